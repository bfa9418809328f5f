"""Loads what a household has answered, put off and ignored."""

from datetime import datetime

from sqlmodel import Session

from app.home.model import Home
from app.money import scale_of
from app.questions.needed import Needed
from app.questions.patience import Memory, Reply
from app.store import questions
from app.store.tables import AnswerRow, HomeRow, QuestionRow
from app.timing import DAY, HOUR, QUARTER

RECENT_REPLIES = 120 * DAY
# A question that is taken back sooner may not have been seen. Whoever has just plugged a car in is there to see one.
TIME_TO_REPLY, TIME_TO_REPLY_AT_THE_CAR = 6 * HOUR, QUARTER


def load(session: Session, row: HomeRow, home: Home, now: datetime) -> Memory:
    answers, on_show = questions.answers(session, row.id), questions.open_one(session, row.id)
    replies = (_reply(question, home) for question in questions.closed_since(session, row.id, now - RECENT_REPLIES))
    return Memory(
        answers={answer.key: _worth(answer, home) for answer in answers},
        answered_at={answer.key: answer.answered_at for answer in answers},
        replies=list(filter(None, replies)),
        curious_until=row.curious_until,
        open_key=on_show.key if on_show else None,
    )


def _reply(question: QuestionRow, home: Home) -> Reply | None:
    if question.replied_at:
        is_deferred = question.state == "deferred"
        return None if question.state == "corrected" else Reply(question.replied_at, question.key, is_deferred)
    enough = TIME_TO_REPLY_AT_THE_CAR if Needed.in_key(question.key) else TIME_TO_REPLY
    if question.withdrawn_at and question.withdrawn_at >= home.after_quiet_hours(question.asked_at) + enough:
        return Reply(question.withdrawn_at, question.key, deferred=True, ignored=True)
    return None


def _worth(answer: AnswerRow, home: Home) -> float:
    """An answer keeps its currency. In another one it counts for about as much."""
    return answer.cost if answer.currency == home.currency else answer.cost / scale_of(answer.currency) * home.scale
