"""When the household loads a device, and in which hours it runs it by its own choice."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

from app.home.day_parts import DAY_PARTS, NIGHT, DayPart
from app.jobs.facts import Event, State
from app.jobs.model import Job
from app.jobs.progress import ON_TIME
from app.jobs.runs import Run
from app.timing import DAY, MINUTES_PER_DAY, WEEKDAYS, WEEKEND, Days, day_name, local_day, minute_of_day, span

# Hours that were used this often need no question.
USES_NEEDED = 3
# Some more are kept, in case one is taken back.
USES_KEPT = 2 * USES_NEEDED

# By `hours_name`: the starts of the latest runs in those hours.
Uses = Mapping[str, tuple[datetime, ...]]


def hours_name(part: DayPart, days: Days | None) -> str:
    """Days differ between weekdays and weekends. Sleep does not."""
    return part.name if part is NIGHT else f"{part.name}-{'weekends' if days == WEEKEND else 'weekdays'}"


def loadings(jobs: Sequence[Job], zone: ZoneInfo) -> tuple[int, ...]:
    """In minutes since Monday 00:00."""
    moments = (job.chosen_at.astimezone(zone) for job in jobs if job.has_run and job.chosen_at)
    return tuple(sorted(at.weekday() * MINUTES_PER_DAY + minute_of_day(at.time()) for at in moments))


def uses(jobs: Sequence[Job], earlier: Uses, zone: ZoneInfo) -> Uses:
    """`jobs` are the latest. They decide for the time that they cover, and what was seen before it is kept."""
    since = min((min([job.opens, *(run.start for run in job.runs)]) for job in jobs), default=None)
    found = {name: {at for at in starts if not since or at < since} for name, starts in earlier.items()}
    for job in jobs:
        if run := _own_run(job):
            for name in _hours_of(run.start, run.end, zone):
                found.setdefault(name, set()).add(run.start)
    return {name: tuple(sorted(starts)[-USES_KEPT:]) for name, starts in found.items() if starts}


def _own_run(job: Job) -> Run | None:
    """The first that was asked for with "run now", or that was seen to start while no plan called for it."""
    if not job.has_run or job.state is State.CANCELLED:
        return None
    if hurried := job.last(Event.HURRIED):
        return next((run for run in job.runs if run.end > hurried.at), None)
    if not job.last(Event.STARTED, Event.MEASURED):
        return None
    calls = [call for call in job.calls if not call.follows_suit]
    return next((run for run in job.runs if not any(c.start - ON_TIME <= run.start <= c.end for c in calls)), None)


# The same runs are looked at again after each new one.
@lru_cache(maxsize=1024)
def _hours_of(start: datetime, end: datetime, zone: ZoneInfo) -> list[str]:
    """Those that a run starts in, and those that hold more than half of it.

    An evening's run that goes on past bedtime says little about the small hours, so for the night only a start counts.
    """
    today = local_day(start, zone)
    spans = (
        (day, part, *span(day, *part.between, zone)) for day in (today - DAY, today, today + DAY) for part in DAY_PARTS
    )
    return [
        hours_name(part, WEEKEND if day_name(day) in WEEKEND else WEEKDAYS)
        for day, part, first, last in spans
        if first <= start < last or (part is not NIGHT and min(last, end) - max(first, start) > (end - start) / 2)
    ]
