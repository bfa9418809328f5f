"""What measured cycles say about some hours: how often they were used, and what allowing them brings.

It is worked out by the minute from the cycles and the prices alone, as a check on the planner.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.home.day_parts import DAY_PARTS, NIGHT
from app.home.device import Device
from app.home.model import Home
from app.prices.series import Interval
from app.timing import DAY, MINUTE, WEEK, WEEKDAYS, WEEKEND, Days

Seconds = NDArray[np.float64]


class Cycle(NamedTuple):
    appliance: str
    start: datetime
    minutes: int
    kwh: float

    @property
    def end(self) -> datetime:
        return self.start + self.minutes * MINUTE


class Hours(NamedTuple):
    """What a question is about. `days` are those on which the hours begin."""

    appliance: str
    start: time
    end: time
    days: Days

    def near(self, moment: datetime, zone: ZoneInfo) -> Iterator[tuple[float, float]]:
        """From the day before to two days after, in seconds since 1970."""
        for day in (moment.astimezone(zone).date() + offset * DAY for offset in range(-1, 3)):
            if WEEK[day.weekday()] in self.days:
                last = day if self.end > self.start else day + DAY
                yield (
                    datetime.combine(day, self.start, zone).timestamp(),
                    datetime.combine(last, self.end, zone).timestamp(),
                )


def times_used(hours: Hours, cycles: Sequence[Cycle], zone: ZoneInfo, *, any_overlap: bool = False) -> int:
    """By cycles that start in them, or with `any_overlap` also those that run on into them."""

    def is_a_use(cycle: Cycle) -> bool:
        start, end, spans = cycle.start.timestamp(), cycle.end.timestamp(), list(hours.near(cycle.start, zone))
        return any(start < last and (first < end if any_overlap else first <= start) for first, last in spans)

    return sum(is_a_use(cycle) for cycle in cycles if cycle.appliance == hours.appliance)


@dataclass(frozen=True)
class Truth:
    home: Home
    prices: Sequence[Interval]
    cycles: Sequence[Cycle]
    monitored: Sequence[date]

    def a_month(self, hours: Hours, agreed: Sequence[Hours], seen: Sequence[Cycle], now: datetime, days: int) -> float:
        """What allowing them saves in 30 days, on the cycles of the next monitored `days`.

        The other hours stay as they are now: allowed if they were agreed, used three times, or hold the usual start.
        """
        zone, device = self.home.zone, self.home.device(hours.appliance)
        assert device
        assert device.usual_start
        closed = [
            each
            for part in DAY_PARTS
            for kind in ([WEEK] if part is NIGHT else [WEEKDAYS, WEEKEND])
            if (each := Hours(device.id, *part.between, kind)) not in agreed
            and not part.holds(device.usual_start)
            and times_used(each, seen, zone) < 3
        ]
        first = bisect_left(self.monitored, now.astimezone(zone).date())
        judged = set(self.monitored[first : first + days])
        coming = (c for c in self.cycles if c.appliance == device.id and c.start >= now)
        savings = (self._saving(c, device, closed, hours) for c in coming if c.start.astimezone(zone).date() in judged)
        return sum(savings) * 30 / len(judged)

    def _saving(self, cycle: Cycle, device: Device, closed: Sequence[Hours], opened: Hours) -> float:
        """It takes the cheapest of the starts that touch the fewest closed hours, and the night last of all."""
        starts, length = self._starts(cycle, device), 60 * cycle.minutes
        costs = (np.interp(starts + length, *self._so_far) - np.interp(starts, *self._so_far)) * cycle.kwh / length
        is_on_the_spot = starts < cycle.start.timestamp() + 900

        def offence(hours: Hours) -> Seconds:
            touches = np.any(
                [(starts < b) & (starts + length > a) for a, b in hours.near(cycle.start, self.home.zone)]
                or [starts < 0],
                axis=0,
            )
            return np.asarray(10.0 * touches if hours.start == NIGHT.between[0] else touches & ~is_on_the_spot)

        offences = {hours: offence(hours) for hours in closed}
        before = sum(offences.values(), np.zeros(len(starts)))
        after = before - offences.get(opened, 0)
        return float(costs[before == before.min()].min() - costs[after == after.min()].min())

    def _starts(self, cycle: Cycle, device: Device) -> Seconds:
        """The quarter hours from its loading at which it ends by the device's next deadline, or else the first."""
        loaded = cycle.start.timestamp()
        window = Hours(device.id, *device.hours_on("mon"), WEEK)
        opens, closes = next(span for span in window.near(cycle.start, self.home.zone) if span[1] > loaded)
        first = -(-max(opens, loaded) // 900) * 900
        return np.arange(first, max(closes - 60 * cycle.minutes, first) + 1, 900)

    @cached_property
    def _so_far(self) -> tuple[Seconds, Seconds]:
        """The price with its fee and tax, added up over time."""
        fees = self.home.fees
        assert fees
        starts, ends, spot = np.array(self.prices).T
        paid = (spot + fees.grid_fee) * (1 + fees.vat_percent / 100) * (ends - starts)
        return np.append(starts[0], ends), np.append(0, np.cumsum(paid))
