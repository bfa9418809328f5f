"""When a household has gone against plans that rested on its answers.

A job's `credits` name every answer that bore on it, even one that saved nothing. If the household goes against one,
the planner adds that answer's key once more, behind `AGAINST`.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from app.jobs.model import Job
from app.timing import HOUR

Overrulings = dict[str, tuple[datetime, ...]]

AGAINST, DEPARTURE = "against/", "departure/"
# A start that is less than this before the planned one is impatience, or a hub's clock.
WELL_BEFORE = HOUR
# An answer is in doubt if it was gone against this often, in this many of the latest jobs that it bore on.
TIMES, LATEST = 3, 5


def overrulings(jobs: Sequence[Job]) -> Overrulings:
    """By the key of each answer that is in doubt: the starts of all jobs that went against it, oldest first."""
    verdicts = defaultdict[str, list[datetime | None]](list)
    for job in sorted((job for job in jobs if job.has_run and job.credits), key=lambda job: job.runs[0].start):
        for key in job.credits:
            if not key.startswith((AGAINST, DEPARTURE)):
                verdicts[key].append(job.runs[0].start if _went_against(job, key) else None)
    return {
        key: tuple(filter(None, starts))
        for key, starts in verdicts.items()
        if sum(map(bool, starts[-LATEST:])) >= TIMES
    }


def _went_against(job: Job, key: str) -> bool:
    """A run that we heard of only when it was over has kept the credits of a plan that it never followed."""
    was_planned = any(call.start < job.runs[0].start + WELL_BEFORE for call in job.calls)
    return AGAINST + key in job.credits or (job.credits[key] > 0 and not was_planned)
