"""A home at one moment, with its prices, sun, load and weather by the quarter hour."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.home.model import Home
from app.planner.situation import Situation
from app.prices.hours import Hours
from app.prices.series import Interval
from app.timing import DAY, MINUTE, QUARTER, ceil_quarter, day_name, floor_quarter, local_day, minutes_between, span

Floats = NDArray[np.float64]
TWO_DAYS = 192


@dataclass(frozen=True)
class Case:
    """The first slot is the quarter hour that holds `now`. `solar` and `load` are in kW, and `outdoor` in °C."""

    home: Home
    now: datetime
    prices: Floats
    export_prices: Floats
    solar: Floats
    load: Floats
    outdoor: Floats

    def situation(self) -> Situation:
        names = ("prices", "export_prices", "solar", "load", "outdoor")
        prices, exported, solar, load, outdoor = (self.series(getattr(self, name)) for name in names)
        return Situation(self.home, self.now, prices, export_prices=exported, solar=solar, load=load, outdoor=outdoor)

    def series(self, values: Floats) -> list[Interval]:
        first = int(self.start.timestamp())
        return [Interval(first + 900 * n, first + 900 * n + 900, value) for n, value in enumerate(values.tolist())]

    def first(self, slots: int) -> "Case":
        arrays = (self.prices, self.export_prices, self.solar, self.load, self.outdoor)
        return Case(self.home, self.now, *(values[:slots] for values in arrays))

    @property
    def start(self) -> datetime:
        return floor_quarter(self.now)

    @property
    def slots(self) -> int:
        return len(self.prices)

    @cached_property
    def hours(self) -> Floats:
        """How long each slot lasts."""
        return np.array([(self.start + QUARTER - self.now).total_seconds() / 3600, *[0.25] * (self.slots - 1)])

    @cached_property
    def clock(self) -> list[datetime]:
        """What the wall clock shows at the start of each slot."""
        zone = self.home.zone
        return [(self.start + slot * QUARTER).astimezone(zone).replace(tzinfo=None) for slot in range(self.slots)]

    @cached_property
    def room(self) -> Floats:
        """The power that the load leaves under the limit."""
        limits = ((limit, limit.kw) for limit in self.home.limits or ())
        return np.maximum(self.by_hours(self.home.power_limit_kw or np.inf, limits) - self.load, 0)

    def by_hours(self, default: float, bands: Iterable[tuple[Hours, float]]) -> Floats:
        """The bands' edges are taken to lie on quarter hours."""
        values = np.full(self.slots, default, dtype=float)
        for hours, value in bands:
            values[[_holds(hours, wall) for wall in self.clock]] = value
        return values

    def slot_of(self, moment: datetime) -> int:
        return (moment - self.start) // QUARTER

    def window(self, device: Device) -> range:
        """The slots of its next window: the one that is open if the job still fits, else the following one."""
        zone = self.home.zone
        days = (local_day(self.now, zone) + offset * DAY for offset in range(-1, 8))
        for day in (day for day in days if day_name(day) in device.days):
            opens, closes = span(day, *device.hours_on(day_name(day)), zone)
            first = ceil_quarter(max(opens, self.now))
            if opens >= self.now or first + device.length <= closes:
                # A charge need not wait for the next quarter hour.
                is_open = device.nature.can_pause and opens <= self.now
                return range(0 if is_open else self.slot_of(first), self.slot_of(closes))
        raise ValueError(f"{device.id} has no window")


def _holds(hours: Hours, wall: datetime) -> bool:
    began = datetime.combine(wall.date() - DAY * (wall.time() < hours.between[0]), hours.between[0])
    is_inside = wall - began < minutes_between(*hours.between) * MINUTE
    return is_inside and day_name(began) in hours.days and wall.month in (hours.months or [wall.month])
