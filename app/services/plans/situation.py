"""Loads what the planner needs to know about a home."""

from dataclasses import replace
from datetime import datetime

from sqlmodel import Session

from app.home.model import Home
from app.jobs.habits import Record
from app.jobs.model import Job
from app.money import scale_of
from app.planner.situation import Situation
from app.prices.curve import LOOK_BACK
from app.prices.series import Interval
from app.questions.beliefs import Memory, Reply
from app.store import jobs, questions
from app.store.series import prices, solar
from app.store.tables import AnswerRow, HomeRow, JobRow
from app.timing import DAY

RECENT_JOBS = 3 * DAY
RECENT_REPLIES = 120 * DAY
PRICES_AROUND = 12 * DAY


def home_of(row: HomeRow) -> Home:
    return Home.model_validate({**row.document, "id": row.id})


def job_of(row: JobRow) -> Job:
    return Job.model_validate(row.document)


def load(session: Session, row: HomeRow, now: datetime) -> Situation:
    home, replies = home_of(row), questions.replied_since(session, row.id, now - RECENT_REPLIES)
    memory = Memory(
        answers={answer.key: _worth(answer, home) for answer in questions.answers(session, row.id)},
        replies=[
            Reply(q.replied_at, q.key, q.state == "deferred")
            for q in replies
            if q.replied_at and q.state != "corrected"
        ],
        curious_until=row.curious_until,
    )
    since = now - RECENT_JOBS
    rows = [*jobs.still_open(session, row.id, since), *jobs.closing(session, row.id, since)]
    return replace(
        with_prices(session, home, min([now, *(job.closes for job in rows if job.is_open)]), now),
        memory=memory,
        jobs=[job_of(job) for job in rows if job.device],
        former=[job_of(job) for job in rows if not job.device],
        records=records(session, row.id),
    )


def records(session: Session, home_id: str) -> dict[str, Record]:
    """By device id. A device of which nothing has been seen has none."""
    return {device.id: Record.model_validate(device.document) for device in jobs.devices(session, home_id)}


def with_prices(session: Session, home: Home, since: datetime, now: datetime) -> Situation:
    """Enough to cost the jobs of this span, and nothing else."""
    first, last = int((since - PRICES_AROUND).timestamp()), int((now + PRICES_AROUND).timestamp())
    sun = [Interval(*stored) for stored in solar.between(session, home.id, first, last)]
    # Where the series has ended, or not begun, its nearest week serves for estimates.
    week = int(LOOK_BACK.total_seconds())
    if ended := prices.last_end_before(session, home.id, int(now.timestamp())):
        first = min(first, ended - week)
    elif extent := prices.extent(session, home.id):
        last = max(last, extent[0] + week)
    return Situation(home, now, [Interval(*i) for i in prices.between(session, home.id, first, last)], solar=sun)


def _worth(answer: AnswerRow, home: Home) -> float:
    """An answer keeps its currency. In another one it counts for about as much."""
    return answer.cost if answer.currency == home.currency else answer.cost / scale_of(answer.currency) * home.scale
