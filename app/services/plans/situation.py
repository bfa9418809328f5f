"""Loads what the planner needs to know about a home."""

from datetime import datetime

from sqlmodel import Session

from app.home.model import Home
from app.jobs.model import Job
from app.planner.planning import Situation
from app.prices.curve import LOOK_BACK
from app.prices.series import Interval
from app.questions.beliefs import Memory, Reply
from app.store import homes, questions
from app.store.series import prices, solar
from app.store.tables import HomeRow
from app.timing import DAY

RECENT_JOBS = 3 * DAY
RECENT_REPLIES = 120 * DAY
PRICES_AROUND = 12 * DAY


def home_of(row: HomeRow) -> Home:
    return Home.model_validate({**row.document, "id": row.id})


def jobs_since(session: Session, home_id: str, since: datetime) -> list[Job]:
    return [Job.model_validate(row.document) for row in homes.jobs_since(session, home_id, since)]


def load(session: Session, row: HomeRow, now: datetime) -> Situation:
    replies = questions.replied_since(session, row.id, now - RECENT_REPLIES)
    memory = Memory(
        answers={answer.key: answer.cost for answer in questions.answers(session, row.id)},
        replies=[
            Reply(q.replied_at, q.key, q.state == "deferred")
            for q in replies
            if q.replied_at and q.state != "corrected"
        ],
        curious_until=row.curious_until,
    )
    earlier = jobs_since(session, row.id, now - RECENT_JOBS)
    sun = solar.between(session, row.id, int((now - RECENT_JOBS).timestamp()), int((now + PRICES_AROUND).timestamp()))
    return Situation(
        home_of(row), now, _prices_near(session, row.id, now), memory, earlier, [Interval(*i) for i in sun]
    )


def _prices_near(session: Session, home_id: str, now: datetime) -> list[Interval]:
    """The days around now. Where the series has ended, or not begun, its nearest week serves for estimates."""
    time, around, week = int(now.timestamp()), int(PRICES_AROUND.total_seconds()), int(LOOK_BACK.total_seconds())
    start, end = time - around, time + around
    if last := prices.last_end_before(session, home_id, time):
        start = min(start, last - week)
    elif extent := prices.extent(session, home_id):
        end = max(end, extent[0] + week)
    return [Interval(*stored) for stored in prices.between(session, home_id, start, end)]
