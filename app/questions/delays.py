"""The leeway that a job could be given: a later deadline, or a longer wait after another device.

A device gets a few at most. An evening deadline may move to the next morning. A morning deadline may move at weekends,
first by a few hours and then into the afternoon. A device that follows another may wait longer.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.home.device import Device
from app.home.model import Home
from app.jobs.facts import Event
from app.jobs.leads import latest_start_after
from app.jobs.model import Job, Window
from app.jobs.windows import window_on
from app.messages import Message, _, clock, duration, the, weekdays
from app.questions.leeway import Leeway
from app.timing import (
    DAY,
    MINUTES_PER_DAY,
    WEEK,
    WEEKEND,
    DayName,
    Days,
    ceil_quarter,
    day_name,
    instant,
    local_day,
    minute_of_day,
    minutes_between,
    span,
)

# A deadline is a morning one from the first of these to the second, and an evening one from the third to the first.
SMALL_HOURS_END, MORNING_END, EVENING = time(3), time(10), time(17)
# Weekend prices are lowest in the early afternoon.
NEXT_MORNING, LATE_MORNING, AFTERNOON = time(7), time(9), time(15)
# In minutes. Less is not worth a question.
LEAST_STEP = 120
LONGER_WAIT, LONG_ENOUGH_WAIT = 180, 720


class Due(NamedTuple):
    """Of the window that `opens_on` one day. `room` is the minutes from it until the schedule's next window."""

    opens_on: DayName
    falls_on: DayName
    at: time
    room: float

    @property
    def is_in_the_evening(self) -> bool:
        return not SMALL_HOURS_END < self.at < EVENING


@dataclass(frozen=True)
class LaterEnd(Leeway):
    """Moves these `deadlines` to `until`. `days` is nothing if they are all that the device has.

    A further step begins where the one before it ends, which is `since`.
    """

    kind = "deadline"
    deadlines: tuple[Due, ...]
    days: Days | None
    until: time
    since: time | None = None

    @property
    def is_overnight(self) -> bool:
        return self.deadlines[0].is_in_the_evening

    @property
    def name(self) -> str:
        return "by-morning" if self.is_overnight else "by-afternoon-weekends" if self.since else "later-weekends"

    @property
    def terms(self) -> tuple[str, ...]:
        times = (*sorted({deadline.at for deadline in self.deadlines}), self.until)
        return (*(f"{each:%H:%M}" for each in times), *(self.days or ()))

    def when(self, home: Home) -> Message:
        until = clock(self.until)
        if not self.days:
            return _("done by {time} the next morning", time=until)
        if self.is_overnight:
            return _("done by {time} the next morning {days}", time=until, days=weekdays(self.days))
        return _("done by {time} {days}", time=until, days=weekdays(self.days))

    def question(self, home: Home) -> Message:
        return _("Could {device} be {done}?", device=the(home.name_of(self.device)), done=self.when(home))

    def moved(self, closes: datetime, zone: ZoneInfo) -> datetime | None:
        """Nothing, if that is not one of its deadlines."""
        local = closes.astimezone(zone)
        is_one = any((each.falls_on, each.at) == (day_name(local), local.time()) for each in self.deadlines)
        return span(local.date(), local.time(), self.until, zone)[1] if is_one else None

    def night_within(self, job: Job, zone: ZoneInfo) -> Window | None:
        """For a job that is due only on the day after: the hours that this opens before its device's own begin."""
        if not self.is_overnight or job.origin == "hand" or any(fact.opens or fact.closes for fact in job.facts):
            return None
        since = job.facts[0].at if job.origin == "request" else job.opens
        for day in (local_day(since, zone) - DAY, local_day(since, zone)):
            closes, opens = window_on(day, job.device, zone).closes, window_on(day + DAY, job.device, zone).opens
            later = self.moved(closes, zone)
            if later and max(closes, since) < min(later, opens) and opens < (job.usual_closes or job.closes):
                return Window(closes, min(later, opens))
        return None

    def is_used_by(self, job: Job, jobs: Sequence[Job], home: Home) -> bool:
        if job.device.id != self.device or not job.runs or job.last(Event.HURRIED):
            return False
        if not (usual := job.usual_closes):
            night = self.night_within(job, home.zone)
            return night is not None and any(night.overlaps(Window(run.start, run.end)) for run in job.runs)
        since = instant(local_day(usual, home.zone), self.since, home.zone) if self.since else due_at(job)
        return self.moved(usual, home.zone) is not None and job.runs[-1].end > since


@dataclass(frozen=True)
class LongerWait(Leeway):
    """In minutes."""

    kind = "wait"
    leader: str
    usual: int

    @property
    def longest(self) -> int:
        return 60 * math.ceil((self.usual + LONGER_WAIT) / 60)

    @property
    def name(self) -> str:
        return "longer-wait"

    @property
    def terms(self) -> tuple[str, ...]:
        return self.leader, str(self.usual), str(self.longest)

    def when(self, home: Home) -> Message:
        return _("up to {wait} after {leader}", wait=duration(self.longest), leader=the(home.name_of(self.leader)))

    def question(self, home: Home) -> Message:
        return _("Could {device} start {when}?", device=the(home.name_of(self.device)), when=self.when(home))

    def as_usual(self, device: Device) -> Device:
        return device.model_copy(update={"max_wait_minutes": self.usual})

    def applied_to(self, device: Device) -> Device:
        return device.model_copy(update={"max_wait_minutes": self.longest})

    def is_used_by(self, job: Job, jobs: Sequence[Job], home: Home) -> bool:
        """`jobs` hold the one that it followed."""
        lead = next((lead for lead in jobs if lead.id == job.follows and lead.runs), None)
        if job.device.id != self.device or job.device.max_wait_minutes != self.longest or not (job.runs and lead):
            return False
        return not job.last(Event.HURRIED) and job.runs[0].start > latest_start_after(lead.runs[-1].end, self.usual)


Delay = LaterEnd | LongerWait


def due_at(job: Job) -> datetime:
    """When it would have had to end with no leeway. A request that came too late would have started at once."""
    usual = job.usual_closes or job.closes
    if job.origin != "request":
        return usual
    return max(usual, ceil_quarter(job.opens) + job.device.needing(job.needed_kwh).length)


def delays(home: Home) -> list[Leeway]:
    return [delay for device in home.appliances for delay in _delays_of(device)]


@lru_cache(maxsize=1024)
def _delays_of(device: Device) -> list[Delay]:
    found: list[Delay] = []
    # The linear program can't weigh a cost that is paid once, and a longest gap would have to be kept for longer.
    if not (device.is_flexible or device.max_gap_minutes or any(map(device.is_open_ended, WEEK))):
        deadlines = list(_deadlines(device))
        found += [*_overnight(device.id, deadlines), *_at_weekends(device.id, deadlines)]
    wait = device.max_wait_minutes
    if device.after and wait is not None and wait < LONG_ENOUGH_WAIT and not device.nature.can_pause:
        found.append(LongerWait(device.id, device.after, wait))
    return found


def _deadlines(device: Device) -> Iterator[Due]:
    days = WEEK if device.on_request else device.days
    opens = [MINUTES_PER_DAY * WEEK.index(day) + minute_of_day(device.hours_on(day)[0]) for day in days]
    for day, start, following in zip(days, opens, [*opens[1:], opens[0] + 7 * MINUTES_PER_DAY], strict=True):
        end = start + minutes_between(*(hours := device.hours_on(day)))
        yield Due(day, WEEK[end // MINUTES_PER_DAY % 7], hours[1], math.inf if device.on_request else following - end)


def _overnight(device_id: str, deadlines: list[Due]) -> Iterator[LaterEnd]:
    evenings = (each for each in deadlines if each.is_in_the_evening and each.room >= LEAST_STEP)
    if moving := tuple(each for each in evenings if SMALL_HOURS_END < _reach(each, NEXT_MORNING) <= NEXT_MORNING):
        days = None if len(moving) == len(deadlines) else tuple(each.opens_on for each in moving)
        yield LaterEnd(device_id, moving, days, min(_reach(each, NEXT_MORNING) for each in moving))


def _at_weekends(device_id: str, deadlines: list[Due]) -> Iterator[LaterEnd]:
    weekend = [each for each in deadlines if each.falls_on in WEEKEND]
    moving = tuple(each for each in weekend if SMALL_HOURS_END < each.at <= MORNING_END and each.room >= LEAST_STEP)
    if not moving:
        return
    days = WEEKEND if len(moving) == len(weekend) else tuple(each.falls_on for each in moving)
    latest = max(each.at for each in moving)
    first, second = (
        min(_reach(each, goal) for each in moving)
        for goal in (max(LATE_MORNING, _after(latest, LEAST_STEP)), AFTERNOON)
    )
    if first > latest:
        yield LaterEnd(device_id, moving, days, first)
        if second >= _after(first, LEAST_STEP):
            yield LaterEnd(device_id, moving, days, second, since=first)


def _reach(deadline: Due, goal: time) -> time:
    """How far it can move towards that time. A window never runs into the next."""
    return _after(deadline.at, int(min(minutes_between(deadline.at, goal), deadline.room)))


def _after(wall: time, minutes: int) -> time:
    return time(*divmod((minute_of_day(wall) + minutes) % MINUTES_PER_DAY, 60))
