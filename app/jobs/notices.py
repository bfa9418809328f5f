"""What the household is told about a job that was missed, or got less than it needed."""

from collections.abc import Sequence
from datetime import datetime

from app.jobs.facts import Event, State
from app.jobs.model import Job
from app.messages import Message, _, clock, energy, the
from app.timing import DAY

NEWS_FOR = DAY


def notice(job: Job) -> Message | None:
    if job.is_left_over:
        return None  # The job before it has said so.
    device, deadline = the(job.device.name), clock(job.closes)
    plug = job.last(Event.UNPLUGGED, Event.PLUGGED_IN, Event.STARTED, Event.MEASURED)
    was_unplugged = plug is not None and plug.event is Event.UNPLUGGED
    if job.state is State.MISSED:
        if was_unplugged:
            # A car that was plugged in and left again has taken its request back.
            is_owed = job.origin == "schedule"
            return _("{device} wasn’t plugged in, so it didn’t charge.", device=device) if is_owed else None
        if job.calls:
            return _("{device} was to be done by {time}, but it never started.", device=device, time=deadline)
        return _("{device} didn’t run: no time was found for it before {time}.", device=device, time=deadline)
    if job.state not in (State.SHORT, State.UNPLUGGED) or not job.runs or not job.is_owed:
        return None
    if not job.device.nature.can_pause:
        return _(
            "{device} stopped at {time}, before its programme was over.", device=device, time=clock(job.runs[-1].end)
        )
    got, needed = energy(job.energy_kwh), energy(job.needed_kwh)
    if was_unplugged:
        return _("{device} was unplugged with {got} of {needed}.", device=device, got=got, needed=needed)
    return _("{device} got only {got} of {needed} by {time}.", device=device, got=got, needed=needed, time=deadline)


def is_news(job: Job, jobs: Sequence[Job], now: datetime) -> bool:
    """It has a notice, which holds for a day, or until the device is asked for or has run again."""
    left = job.last(Event.UNPLUGGED) if job.is_open_ended(job.device) else None
    if job.is_open or (left.at if left else job.closes) + NEWS_FOR <= now or not notice(job):
        return False
    later = (other for other in jobs if other.device.id == job.device.id and other.opens > job.opens)
    return not any(other.has_run or (other.origin != "schedule" and not other.is_a_follow_up) for other in later)
