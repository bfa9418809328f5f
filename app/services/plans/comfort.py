"""Adds up what the answers about comfort save, as the plans that use them are carried out."""

from datetime import datetime

from sqlmodel import Session

from app.planner.situation import Situation
from app.store import questions
from app.store.tables import AnswerRow
from app.timing import EARLIEST, HOUR

# A plan with stores is renewed every hour. If one lasted much longer, the server was down and told the stores nothing.
FOLLOWED_FOR = 2 * HOUR


def note(session: Session, planned: Situation) -> None:
    """Before a new plan takes the place of `planned.outlook`."""
    if not (outlook := planned.outlook):
        return
    end = min(planned.now, outlook.start + FOLLOWED_FOR)
    for widened in filter(None, (course.widened for course in outlook.courses)):
        for day in widened.days:
            if not (saved := day.saved(widened.counted_until, end)):
                continue
            # The plan may be from before the answer or the currency was changed.
            answer = session.get(AnswerRow, (planned.home.id, day.key))
            if answer and max(answer.answered_at, answer.saved_since or EARLIEST) <= outlook.start:
                answer.saved += saved


def start_again(session: Session, home_id: str, now: datetime) -> None:
    """In another currency."""
    for answer in questions.answers(session, home_id):
        answer.saved, answer.saved_since = 0, now
