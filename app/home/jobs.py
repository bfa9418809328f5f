"""Which job each device has next."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

import numpy as np

from app.home.beliefs import Beliefs
from app.home.model import Device
from app.home.plan import Job
from app.home.schedules import first_minutes_of, schedules_of
from app.timing import DAY, MINUTE, Horizon, ceil_quarter, instant, is_skipped, local_day, minutes_between, span


def next_jobs(beliefs: Beliefs, earlier: Sequence[Job]) -> list[Job]:
    """One job for each device. A job that has started stays as it is, and its window gets no second one."""
    return [
        _next_job(device, beliefs, [j for j in earlier if j.device == device.id]) for device in beliefs.home.devices
    ]


def _next_job(device: Device, beliefs: Beliefs, earlier: Sequence[Job]) -> Job:
    zone, now = beliefs.home.zone, beliefs.now
    started = [job for job in earlier if job.has_started(now)]
    for job in started:
        if not job.has_ended(now):
            return job
    done = {job.day for job in started}
    return next(
        job
        for job in _windows(device, zone, local_day(now, zone) - DAY)
        if job.day not in done and (job.opens >= now or _still_fits(job, device, beliefs))
    )


def _windows(device: Device, zone: ZoneInfo, first: date) -> Iterator[Job]:
    for day in (first + offset * DAY for offset in count()):
        opens, closes = span(day, device.earliest_start, device.finish_by, zone)
        yield Job(device=device.id, day=day, opens=opens, closes=_with_room(device, day, zone, opens, closes))


def _with_room(device: Device, day: date, zone: ZoneInfo, opens: datetime, closes: datetime) -> datetime:
    """Where the clocks skip an edge of the window, the job may end late enough to run as on any other day."""
    usual_length = minutes_between(device.earliest_start, device.finish_by) * MINUTE
    wall = datetime.combine(day, device.earliest_start)
    if is_skipped(wall, zone) or is_skipped(wall + usual_length, zone):
        return max(closes, min(ceil_quarter(opens) + device.duration * MINUTE, opens + usual_length))
    return closes


def _still_fits(job: Job, device: Device, beliefs: Beliefs) -> bool:
    """A noisy device that has only a forbidden or unasked night left waits for its next window."""
    if ceil_quarter(beliefs.now) + device.duration * MINUTE > job.closes:
        return False
    guards = [p for p in beliefs.preferences if p.device == device.id and beliefs.guards_the_night(p)]
    if not guards:
        return True
    horizon = Horizon.covering(beliefs.now, job.closes)
    nights = np.min([first_minutes_of(guard, horizon, beliefs.home.zone) for guard in guards], axis=0)
    return not schedules_of(job, device, horizon, beliefs.now).touching(nights)[:-1].all()


def usual_start(job: Job, device: Device, zone: ZoneInfo) -> datetime | None:
    """The usual time on the day that puts it inside the window, or nearest to it."""
    if device.usual_start is None:
        return None
    days = (job.day, job.day + DAY, job.day - DAY)
    return min(
        (instant(day, device.usual_start, zone) for day in days),
        key=lambda start: max(job.opens - start, start - job.closes + MINUTE, timedelta()),
    )
