"""Wall-clock times, instants and quarter hours.

Instants are kept in UTC, because Python adds to and compares zoned datetimes by the wall clock, which is wrong
across a clock change. A wall-clock time that is repeated means its first pass; one that is skipped means the
moment the clocks jump.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from typing import Annotated, Literal, Self, get_args
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import (
    AfterValidator,
    AwareDatetime,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    WithJsonSchema,
)

from app.messages import _

Clock = Callable[[], datetime]

MINUTE = timedelta(minutes=1)
QUARTER = timedelta(minutes=15)
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)
MINUTES_PER_DAY = 24 * 60
EARLIEST, LATEST = datetime(1990, 1, 1, tzinfo=UTC), datetime(2200, 1, 1, tzinfo=UTC)

DayName = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEK: tuple[DayName, ...] = get_args(DayName)
WEEKDAYS, WEEKEND = WEEK[:5], WEEK[5:]


def system_clock() -> datetime:
    return datetime.now(UTC)


def clock_from(start: datetime) -> Clock:
    """A clock that is set to `start` now, and runs on."""
    offset = start - system_clock()
    return lambda: system_clock() + offset


def steadied(clock: Clock) -> Clock:
    """Stands still through a small step back, as when the time is synchronised. A device would be switched twice."""
    latest = EARLIEST

    def now() -> datetime:
        nonlocal latest
        moment = clock()
        if not latest - 5 * MINUTE < moment < latest:
            latest = moment
        return latest

    return now


def _read_wall_time(value: object) -> time:
    if isinstance(value, time):
        return value
    if isinstance(value, str) and (match := re.fullmatch(r"([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)(:00)?", value.strip())):
        return time(int(match[1]) % 24, int(match[2]))
    raise ValueError(_("should be a time of day such as 07:30"))


@cache
def zone_names() -> dict[str, str]:
    """The IANA names, by their lower case."""
    return {name.lower(): name for name in sorted(available_timezones() - {"localtime", "Factory"})}


def zone_name(name: str) -> str:
    if known := zone_names().get(name.strip().lower()):
        return known
    raise ValueError(_("should be a time zone such as Europe/Berlin"))


def _in_utc(moment: datetime) -> datetime:
    if not EARLIEST <= moment < LATEST:
        raise ValueError(_("should be between the years {first} and {last}", first=EARLIEST.year, last=LATEST.year))
    return moment.astimezone(UTC)


def _day_name(value: object) -> object:
    names = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    word = value.strip().lower() if isinstance(value, str) else value
    return WEEK[names.index(word)] if word in names else word


WallTime = Annotated[
    time,
    PlainValidator(_read_wall_time),
    PlainSerializer(lambda value: f"{value:%H:%M}", when_used="json"),
    WithJsonSchema({"type": "string", "pattern": r"^([01]\d|2[0-3]):[0-5]\d$", "examples": ["07:00"]}),
]
ZoneName = Annotated[str, AfterValidator(zone_name), Field(examples=["Europe/Berlin"])]
Instant = Annotated[AwareDatetime, AfterValidator(_in_utc)]
Days = Annotated[
    tuple[Annotated[DayName, BeforeValidator(_day_name)], ...],
    Field(min_length=1),
    AfterValidator(lambda days: tuple(day for day in WEEK if day in days)),
]


def day_name(day: date) -> DayName:
    return WEEK[day.weekday()]


def minute_of_day(wall: time) -> int:
    return wall.hour * 60 + wall.minute


def minutes_between(start: time, end: time) -> int:
    """By the wall clock. An end that is not later than the start is on the next day."""
    return (minute_of_day(end) - minute_of_day(start)) % MINUTES_PER_DAY or MINUTES_PER_DAY


def is_skipped(wall: datetime, zone: ZoneInfo) -> bool:
    return wall.replace(tzinfo=zone).astimezone(UTC).astimezone(zone).replace(tzinfo=None) != wall


def instant(day: date, wall: time, zone: ZoneInfo) -> datetime:
    local = datetime.combine(day, wall)
    while is_skipped(local, zone):
        local += MINUTE
    return local.replace(tzinfo=zone).astimezone(UTC)


def local_day(moment: datetime, zone: ZoneInfo) -> date:
    return moment.astimezone(zone).date()


def midnight(day: date, zone: ZoneInfo) -> datetime:
    return instant(day, time(), zone)


def span(day: date, start: time, end: time, zone: ZoneInfo) -> tuple[datetime, datetime]:
    """The hours that begin on `day`."""
    return instant(day, start, zone), instant(day if end > start else day + DAY, end, zone)


def floor_quarter(moment: datetime) -> datetime:
    return moment - (moment - EARLIEST) % QUARTER


def ceil_quarter(moment: datetime) -> datetime:
    return moment + (EARLIEST - moment) % QUARTER


@dataclass(frozen=True)
class Horizon:
    """A stretch of whole quarter hours, called slots."""

    start: datetime
    slots: int

    @classmethod
    def covering(cls, start: datetime, end: datetime) -> Self:
        first = floor_quarter(start)
        return cls(first, max(1, (ceil_quarter(end) - first) // QUARTER))

    @property
    def end(self) -> datetime:
        return self.at(self.slots)

    def at(self, slot: int) -> datetime:
        return self.start + slot * QUARTER

    def slot_of(self, moment: datetime) -> int:
        return (moment - self.start) // QUARTER

    def minute_of(self, moment: datetime) -> int:
        return (moment - self.start) // MINUTE

    def edges(self) -> NDArray[np.int64]:
        """The start of every slot and the end of the last, in seconds since 1970."""
        return int(self.start.timestamp()) + 900 * np.arange(self.slots + 1)

    def days(self, zone: ZoneInfo) -> list[date]:
        """The local day of each slot."""
        weekdays, first = self.minute_of_week(zone) // MINUTES_PER_DAY, np.datetime64(local_day(self.start, zone))
        # A clock that goes back over midnight makes a step of -1.
        return list((first + ((np.diff(weekdays, prepend=weekdays[0]) + 1) % 7 - 1).cumsum()).tolist())

    def taking(self, values: NDArray[np.float64], source: "Horizon", fill: ArrayLike = 0) -> NDArray[np.float64]:
        """Values by slot of another horizon, by slot of this one. Where that doesn't reach, they are `fill`."""
        slots = source.slot_of(self.start) + np.arange(self.slots)
        return np.where((slots >= 0) & (slots < source.slots), values.take(slots, axis=-1, mode="clip"), fill)

    def minute_of_week(self, zone: ZoneInfo) -> NDArray[np.int64]:
        """What the wall clock shows at the start of each slot, in minutes since Monday 00:00."""
        minutes = np.empty(self.slots, dtype=np.int64)
        for first in range(0, self.slots, 96):
            slots = range(first, min(first + 96, self.slots))
            opening, closing = self._shown(slots[0], zone), self._shown(slots[-1], zone)
            steady = (opening + 15 * np.arange(len(slots))) % (7 * MINUTES_PER_DAY)
            minutes[first : slots.stop] = steady if steady[-1] == closing else [self._shown(s, zone) for s in slots]
        return minutes

    def _shown(self, slot: int, zone: ZoneInfo) -> int:
        local = self.at(slot).astimezone(zone)
        return local.weekday() * MINUTES_PER_DAY + minute_of_day(local.time())


def back_off(first: timedelta, longest: timedelta, earlier_failures: int) -> timedelta:
    """The pause before a retry, which doubles with each failure."""
    return min(first * (1 << min(earlier_failures, 10)), longest)
