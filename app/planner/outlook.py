"""What a plan expects of the stores and of the meter. The next plan goes on from it, unless a reading knows more."""

from datetime import date, datetime
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from app.home.stores import Battery, Store
from app.jobs.levels import Level
from app.jobs.model import Window
from app.messages import Message
from app.prices.peaks import DailyPeaks
from app.schema import Model
from app.timing import QUARTER, Horizon, ceil_quarter, floor_quarter

# A battery `follow`s the house, as it does by itself: it takes what would be exported, and covers what would be
# imported. One that `hold`s takes the same, but gives nothing. It may also `charge` or `export` at a given power,
# or, to shave a peak, `discharge` at most a given power into the house.
# A house or a tank is told to `heat` above the low end of its range, to `keep` that low end, or to `rest` until then.
Mode = Literal["follow", "hold", "charge", "discharge", "export", "heat", "keep", "rest"]


class Phase(Model):
    """A stretch in which a store is told one thing. `power_kw` is negative for discharging."""

    start: datetime
    end: datetime
    mode: Mode
    power_kw: float
    set_point_c: float | None = None
    why: Message


class Hygiene(Model):
    """A tank's weekly 60 °C."""

    # When it was last that hot, or when we began to count its week.
    hot_at: datetime
    # When it is to be heated next, and when that last failed.
    attempt: Window | None = None
    failed_at: datetime | None = None


class Widening(Model):
    """One day on which an answer widens a range. `saving` is an estimate, for all of its `spans` together."""

    key: str
    cost: float
    day: date
    spans: tuple[Window, ...]
    saving: float
    # When the level first leaves the owner's range, and what is said of that while it lies ahead.
    used_at: datetime | None = None
    said: Message | None = None

    def saved(self, start: datetime, end: datetime) -> float:
        """The share of the saving that falls between these."""
        within = sum(max((min(end, s.closes) - max(start, s.opens)) / QUARTER, 0) for s in self.spans)
        return self.saving * within / sum((s.closes - s.opens) / QUARTER for s in self.spans) if self.used_at else 0


class Widened(Model):
    """A range as the household's answers leave it, for each slot."""

    low: tuple[float, ...]
    high: tuple[float, ...]
    days: tuple[Widening, ...]
    # What was saved until then has been counted. It is the plan's start, unless the clock was put back.
    counted_until: datetime


class Course(Model):
    """One store's plan. `kw` has a value for each slot, and `levels` one for each of their edges."""

    device: Store
    kw: tuple[float, ...]
    levels: tuple[float, ...]
    phases: tuple[Phase, ...]
    # Why its range can't be held, or what the plan had to guess.
    note: Message | None = None
    # The last one that it took into account, and when its level was last typed in.
    reading: Level | None = None
    typed_at: datetime | None = None
    # At the edges of the last few hours, so that a reading that comes late can be carried on.
    earlier_levels: tuple[float, ...] = ()
    hygiene: Hygiene | None = None
    widened: Widened | None = None

    def is_behind(self, reading: Level) -> bool:
        return reading != self.reading and reading.at >= (self.typed_at or reading.at)


class Outlook(Model):
    """Its first slot is the rest of the quarter hour in which it starts."""

    start: datetime
    grid_kw: tuple[float, ...]
    # See `TruePrices`.
    prices: tuple[float, ...]
    spare_kwh: tuple[float, ...]
    free_kw: tuple[float, ...] | None = None
    courses: tuple[Course, ...] = ()
    # In these, the limit or the peak leaves no room for all that is heated to draw its full power.
    tight_slots: tuple[int, ...] = ()
    # What the stores add to the bill in each slot, and what a higher peak does.
    stores_costs: tuple[float, ...] = ()
    peak_cost: float = 0
    # Of this month's days until `start`.
    peaks: DailyPeaks = Field(default_factory=dict)
    # `grid_kw` of the hour before `start`, which a peak may have begun in.
    earlier_kw: tuple[float, ...] = ()
    # The most by which a peak of this month was above a plan that had a part in it.
    overshoot_kw: float = 0

    @property
    def horizon(self) -> Horizon:
        return Horizon(floor_quarter(self.start), len(self.grid_kw))

    def course(self, device_id: str) -> Course | None:
        return next((course for course in self.courses if course.device.id == device_id), None)

    def level_at(self, course: Course, moment: datetime) -> float:
        return float(self.levels_at(course, moment.timestamp()))

    def levels_at(self, course: Course, seconds: ArrayLike) -> NDArray[np.float64]:
        """Since 1970."""
        edges = self.horizon.edges()
        earlier = edges[0] + QUARTER.total_seconds() * np.arange(-len(course.earlier_levels), 0)
        known = np.append(earlier, np.maximum(edges, self.start.timestamp()))
        return np.asarray(np.interp(np.asarray(seconds, float), known, (*course.earlier_levels, *course.levels)))

    def off_course(self, course: Course, reading: Level) -> float:
        """A thermostat heats at full power, so it may be as far ahead as the end of the quarter hour."""
        expected = self.level_at(course, reading.at)
        ahead = 0 if isinstance(course.device, Battery) else self.level_at(course, ceil_quarter(reading.at)) - expected
        return reading.value - expected - min(max(reading.value - expected, 0), max(ahead, 0))

    def stair(self, course: Course, phase: Phase, moment: datetime) -> tuple[float | None, datetime]:
        """The set point, and until when. It rises in steps where a thermostat's full power would be too much."""
        if phase.mode != "heat":
            return phase.set_point_c, phase.end
        horizon = self.horizon
        if (slot := horizon.slot_of(moment)) in self.tight_slots:
            return round(course.levels[slot + 1], 2), horizon.at(slot + 1)
        return phase.set_point_c, min([phase.end, *(horizon.at(tight) for tight in self.tight_slots if tight > slot)])
