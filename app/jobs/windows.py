"""When a device's jobs may run, by its days and hours or by a request, and which window a job stands for."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from app.home.device import Device
from app.home.model import Home
from app.jobs.facts import Event, Fact
from app.jobs.model import Job, Origin, Window
from app.timing import DAY, MINUTE, ceil_quarter, day_name, instant, is_skipped, local_day, minutes_between, span

DAYS_AHEAD = 8
# How far a charge with no deadline looks. One that has a job every day is done before the next.
LONGEST_STAY, LONGEST_DAILY_STAY = 2 * DAY, DAY


def window_on(day: date, device: Device, zone: ZoneInfo) -> Window:
    """Where the clocks skip an edge of the window, the job may end late enough to run as on any other day."""
    hours = device.hours_on(day_name(day))
    opens, closes = span(day, *hours, zone)
    usual_length, wall = minutes_between(*hours) * MINUTE, datetime.combine(day, hours[0])
    if closes - opens < usual_length and (is_skipped(wall, zone) or is_skipped(wall + usual_length, zone)):
        closes = max(closes, min(ceil_quarter(opens) + device.length, opens + usual_length))
    return Window(opens, closes)


def scheduled(device: Device, home: Home, since: datetime) -> Iterator[Window]:
    """The device's windows that close after `since`. A holiday takes those that open in it."""
    first = local_day(since, home.zone) - DAY
    for day in (first + offset * DAY for offset in range(DAYS_AHEAD + 2)):
        if day_name(day) in device.days and not home.is_paused(day):
            window = window_on(day, device, home.zone)
            if window.closes > since:
                yield window


def requested(device: Device, zone: ZoneInfo, request: Fact) -> Window:
    """A request made outside the device's hours waits for them, if its deadline allows."""
    start, today = request.opens or request.at, local_day(request.at, zone)
    if device.is_open_ended(day_name(_day_of(start, device, zone))):
        stay = max(
            LONGEST_STAY if device.on_request else LONGEST_DAILY_STAY, 2 * device.needing(request.energy_kwh).length
        )
        return Window(start, request.closes or min([ceil_quarter(start + stay), *_deadlines(device, zone, start)]))
    closes = request.closes or _next_deadline(device, zone, start)
    if request.opens:
        return Window(request.opens, closes)
    windows = (window_on(today + offset * DAY, device, zone) for offset in (-1, 0, 1))
    opens = max(next(window.opens for window in windows if window.closes > request.at), request.at)
    fits = ceil_quarter(opens) + device.needing(request.energy_kwh).length <= closes
    return Window(opens if fits else request.at, closes)


def _deadlines(device: Device, zone: ZoneInfo, since: datetime) -> Iterator[datetime]:
    """Of the coming days that have one."""
    days = (local_day(since, zone) + offset * DAY for offset in range(3))
    ends = (window_on(day, device, zone).closes for day in days if not device.is_open_ended(day_name(day)))
    return (end for end in ends if end > since)


def _day_of(moment: datetime, device: Device, zone: ZoneInfo) -> date:
    """Where only some days have a deadline, that is the day of the window that holds the moment, or comes next."""
    today = local_day(moment, zone)
    if device.finish_by != "?" or not device.windows:
        return today
    return next(day for day in (today - DAY, today, today + DAY) if window_on(day, device, zone).closes > moment)


def _next_deadline(device: Device, zone: ZoneInfo, moment: datetime) -> datetime:
    days = (local_day(moment, zone) + offset * DAY for offset in (-1, 0, 1))
    return next(end for day in days if (end := span(day, *device.hours_on(day_name(day)), zone)[1]) > moment)


def is_same_turn(one: Window, other: Window) -> bool:
    """However its hours are edited, tonight's window stays nearer to what it was than to last night's or the next."""
    return abs(one.middle - other.middle) < DAY / 2


def stands_for(job: Job, window: Window) -> bool:
    """Whether the window has had its job in this one."""
    if job.last(Event.REQUESTED) and job.opens <= window.middle < job.closes:
        return True
    if not job.turn or _was_a_boost(job):
        return False
    ran_in_it = job.has_run and window.opens <= job.runs[0].start < window.closes
    return is_same_turn(job.turn, window) or (ran_in_it and job.turn.overlaps(window))


def _was_a_boost(job: Job) -> bool:
    """A little energy, before the window opened, is not that window's job."""
    is_little = job.has_run and job.device.nature.can_pause and job.energy_kwh < job.needed_kwh / 2
    return is_little and job.origin == "schedule" and job.runs[-1].end < job.opens


def usual_start(job: Job, device: Device, zone: ZoneInfo) -> datetime | None:
    """When it would have run without us: on the spot if it was asked for, else at the usual time nearest its window."""
    if job.origin == "hand":
        return job.opens
    if job.origin == "request":
        return job.facts[0].opens or job.facts[0].at
    if device.usual_start is None:
        return None
    return min(
        (instant(day, device.usual_start, zone) for day in (job.day, job.day + DAY, job.day - DAY)),
        key=lambda start: max(job.opens - start, start - job.closes + MINUTE, timedelta()),
    )


def new_job(device: Device, home: Home, origin: Origin, window: Window, name: str, others: Sequence[Job]) -> Job:
    """`name` tells it from the device's other jobs, and gets a number if it doesn't."""
    taken = {job.id for job in others}
    ids = (f"{device.id}/{name}{f'+{number}' * (number > 1)}" for number in count(1))
    return Job(
        id=next(job_id for job_id in ids if job_id not in taken),
        device=device,
        currency=home.currency,
        origin=origin,
        day=local_day(window.opens, home.zone) if origin == "schedule" else _day_of(window.opens, device, home.zone),
        opens=window.opens,
        closes=window.closes,
    )


def stamp(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%S.%fZ}"


def occurrences(near: datetime, when: time | datetime, zone: ZoneInfo) -> list[datetime]:
    if isinstance(when, datetime):
        return [when]
    return [instant(local_day(near, zone) + offset * DAY, when, zone) for offset in (-1, 0, 1, 2)]


def first_after(moment: datetime, when: time | datetime, zone: ZoneInfo) -> datetime:
    found = occurrences(moment, when, zone)
    return next((occurrence for occurrence in found if occurrence > moment), found[-1])
