"""When a car will leave, judged by its driver's past stays and, while those are few, by other drivers'.

The model is a rate of leaving for each quarter hour. The typical driver's rate is scaled by how many departures this
driver made near that time, against how many that rate expected. Stays count for more the more they are like this one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.jobs.stays import Stay
from app.questions import typical_driver as typical
from app.timing import HOUR, MINUTES_PER_DAY, Horizon, minute_of_day

Floats = NDArray[np.float64]
QUARTERS = np.arange(96) / 4

# The figures below were chosen on the same drivers as the typical one.
HALF_LIFE_STAYS = 60
# How far apart two plug-ins may be and still count as alike: in hours, and in the logarithm of their energy.
ALIKE_HOURS, ALIKE_ENERGY = 1.5, 0.4
# What one that is not alike still counts. A weekday morning says little about a Sunday's.
UNLIKE, OTHER_KIND_OF_DAY, OTHER_KIND_OF_MORNING = 0.05, 0.5, 0.1
# First the broad picture, then the detail: the hours over which departures are pooled, and how many the rate so far
# counts for. Mornings are kept more exactly than errands.
POOLING_ON_THE_DAY = ((2, 0.4), (0.6, 0.4))
POOLING_ON_LATER_DAYS = ((2, 0.8), (0.15, 0.3))


def hour_of_week(moment: datetime, zone: ZoneInfo) -> float:
    """Counted from when Monday begins for a driver."""
    local = moment.astimezone(zone)
    return (24 * local.weekday() + minute_of_day(local.time()) / 60 - typical.DAY_BEGINS) % 168


def is_weekend(hours: Floats | float) -> NDArray[np.bool_]:
    return np.greater_equal(np.mod(hours, 168), 120)


@dataclass(frozen=True)
class Departures:
    """For a car that `arrived` and needs `kwh`. `stays` are its earlier ones, oldest first."""

    arrived: datetime
    kwh: float
    stays: Sequence[Stay]
    zone: ZoneInfo

    def still_there(self, horizon: Horizon) -> Floats:
        """The chance of that at each edge of a horizon, at whose start it is."""
        elapsed = np.maximum((horizon.edges()[:-1] + 450 - self.arrived.timestamp()) / 3600, 0)
        quarters = (horizon.minute_of_week(self.zone) - 60 * typical.DAY_BEGINS) % MINUTES_PER_DAY // 15
        # By the clock, which may have changed since.
        days = np.round((self._began % 24 + elapsed - quarters / 4) / 24).astype(int)
        rates = self._on_the_day()[(4 * elapsed).astype(int).clip(max=95)]
        for day in set(days[days > 0].tolist()):
            rates[days == day] = self._on_a_later_day(day)[quarters[days == day]]
        return np.asarray(np.exp(-np.append(0, rates.cumsum())))

    def _on_the_day(self) -> Floats:
        """By the quarter hours since it arrived."""
        began, lasted, weights = self._past
        by_wait = np.take(typical.BY_HOURS_PLUGGED_IN, np.searchsorted(typical.HOURS_PLUGGED_IN, QUARTERS, "right"))
        prior = _by_clock(typical.ON_THE_DAY, self._began + QUARTERS) * by_wait
        by_hour = UNLIKE + _bell(((began - self._began + 12) % 24 - 12) / ALIKE_HOURS)
        by_day = np.where(is_weekend(began) == is_weekend(self._began), 1, OTHER_KIND_OF_DAY)
        return _scaled(prior, lasted, weights * by_hour * by_day, POOLING_ON_THE_DAY)

    def _on_a_later_day(self, day: int) -> Floats:
        """By the quarter hours since that day began. Each morning on which the car was at home is a case."""
        began, lasted, weights = self._past
        weekend = is_weekend(self._began + 24 * day)
        prior = _by_clock(typical.AT_THE_WEEKEND if weekend else typical.ON_A_WEEKDAY, QUARTERS)
        mornings = 24 * (began // 24 + np.array([[1], [2], [3]]))
        stayed = began + lasted - mornings
        weights = weights * np.where(is_weekend(mornings) == weekend, 1, OTHER_KIND_OF_MORNING)
        prior *= typical.AFTER_A_DAY_AT_HOME if day > 1 else 1
        return _scaled(prior, stayed[stayed > 0], weights[stayed > 0], POOLING_ON_LATER_DAYS)

    @cached_property
    def _began(self) -> float:
        return hour_of_week(self.arrived, self.zone)

    @cached_property
    def _past(self) -> tuple[Floats, Floats, Floats]:
        """When each stay began, how many hours it lasted, and its weight. An errand takes less than a day's work."""
        began = np.array([hour_of_week(stay.arrived, self.zone) for stay in self.stays])
        lasted = np.array([(stay.left - stay.arrived) / HOUR for stay in self.stays])
        ratios = np.array([(stay.kwh or self.kwh) / self.kwh for stay in self.stays])
        recency = np.exp2(-np.arange(len(began))[::-1] / HALF_LIFE_STAYS)
        return began, lasted, recency * (UNLIKE + (1 - UNLIKE) * _bell(np.log(ratios) / ALIKE_ENERGY))


def _by_clock(rates: Sequence[float], hours: Floats) -> Floats:
    """For a quarter hour."""
    return np.asarray(np.take(rates, (hours + typical.DAY_BEGINS).astype(int) % 24) / 4)


def _bell(distance: Floats) -> Floats:
    return np.exp(-(distance**2) / 2)


def _scaled(rates: Floats, lasted: Floats, weights: Floats, pooling: Sequence[tuple[float, float]]) -> Floats:
    """`rates` are for the quarter hours of a day, and `lasted` says how far into it each case stayed."""
    left = np.bincount((4 * lasted).astype(int).clip(max=96), weights, 97)
    there = left[::-1].cumsum()[::-1]
    for hours, trust in pooling:
        near = _bell(np.arange(-95, 96) / 4 / hours)
        seen, expected = (np.convolve(counts, near, "valid") for counts in (left[:96], there[:96] * rates))
        rates = rates * (trust + seen) / (trust + expected)
    return rates
