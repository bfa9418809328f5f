"""What each answer has saved so far: by the jobs that are over, and by a house or a tank."""

from datetime import datetime
from typing import NamedTuple

from sqlmodel import Session

from app.services.context import Context
from app.services.plans import plans
from app.services.plans.situation import home_of
from app.store import homes, jobs, questions


class Saving(NamedTuple):
    amount: float
    since: datetime


def saved(session: Session, home_id: str) -> dict[str, float]:
    """By the key of each answer that has saved anything, in the home's currency."""
    return {key: saving.amount for key, saving in _savings(session, home_id).items()}


def so_far(ctx: Context, home_id: str) -> dict[str, Saving]:
    """With the jobs that have ended since the last plan."""
    plans.current_or_last(ctx, home_id)
    with ctx.db.read() as session:
        return _savings(session, home_id)


def _savings(session: Session, home_id: str) -> dict[str, Saving]:
    """Jobs from before a change of currency are left out, as in the history. A changed answer keeps what it saved."""
    currency = home_of(homes.get(session, home_id)).currency
    found = {key: Saving(amount, first) for key, amount, first in jobs.credited(session, home_id, currency)}
    for answer in questions.answers(session, home_id):
        by_jobs = found.get(answer.key, Saving(0, answer.answered_at))
        found[answer.key] = Saving(by_jobs.amount + answer.saved, min(by_jobs.since, answer.answered_at))
    return {key: Saving(round(amount, 6), since) for key, (amount, since) in found.items() if amount > 0}
