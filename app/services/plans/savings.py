"""What each answer has saved so far: by the jobs that are over, and by a house or a tank."""

from datetime import datetime
from typing import NamedTuple

from sqlmodel import Session

from app.services.context import Context
from app.services.plans import plans
from app.services.plans.situation import home_of
from app.store import homes, jobs, questions
from app.timing import DAY

# By then, no report can change a job any more, and the history no longer offers to.
SETTLED_AFTER = 90 * DAY
SUMS_KEPT = 256

_old: dict[tuple[str, str, datetime], list[tuple[str, float, datetime]]] = {}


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
    by_stores = [
        (answer.key, answer.saved, answer.saved_since or answer.answered_at)
        for answer in questions.answers(session, home_id)
    ]
    found: dict[str, Saving] = {}
    for key, amount, since in (*_by_jobs(session, home_id, currency), *by_stores):
        earlier = found.get(key, Saving(0, since))
        found[key] = Saving(round(earlier.amount + amount, 6), min(earlier.since, since))
    return {key: saving for key, saving in found.items() if saving.amount > 0}


def _by_jobs(session: Session, home_id: str, currency: str) -> list[tuple[str, float, datetime]]:
    """Years of old jobs are added up only once a month."""
    if not (last := jobs.last_close(session, home_id)):
        return []
    month = (last - SETTLED_AFTER).replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    if (old := _old.get(key := (home_id, currency, month))) is None:
        if len(_old) >= SUMS_KEPT:
            _old.clear()
        old = _old[key] = jobs.credited(session, home_id, currency, before=month)
    return old + jobs.credited(session, home_id, currency, since=month)
