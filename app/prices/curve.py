"""A price for every quarter hour: from the series where it has one, else from the tariff or an estimate.

A home has one kind of price at a time. While its series is recent, gaps are estimated from that series and not
filled from the tariff, because a spot price next to an all-in tariff would always look like a bargain.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.prices.fees import Fees
from app.prices.series import Interval, moment
from app.prices.tariff import Tariff
from app.timing import DAY, MINUTES_PER_DAY, Horizon

LOOK_BACK = 7 * DAY


@dataclass(frozen=True)
class Curve:
    horizon: Horizon
    prices: NDArray[np.float64]
    estimated: NDArray[np.bool_]

    def over(self, part: Horizon) -> "Curve":
        first = self.horizon.slot_of(part.start)
        slots = slice(first, first + part.slots)
        return Curve(part, self.prices[slots], self.estimated[slots])


def price_curve(
    horizon: Horizon,
    zone: ZoneInfo,
    series: Sequence[Interval],
    tariff: Tariff | None,
    fees: Fees | None,
    last_resort: float,
) -> Curve:
    """`last_resort` is the flat estimate for a home that has no prices of any kind."""
    if tariff and not is_recent(series, horizon):
        return Curve(horizon, tariff.by_slot(horizon, zone), np.zeros(horizon.slots, dtype=bool))
    prices = by_slot(series, horizon)
    missing = np.isnan(prices)
    if missing.any():
        prices[missing] = _estimates(series, horizon, zone, last_resort)[missing]
    return Curve(horizon, fees.on(prices, horizon, zone) if fees else prices, missing)


def is_recent(series: Sequence[Interval], horizon: Horizon) -> bool:
    return bool(_within(series, Horizon.covering(horizon.start - LOOK_BACK, horizon.end)))


def carried_on(series: Sequence[Interval], horizon: Horizon, zone: ZoneInfo) -> NDArray[np.float64]:
    """Any series, with its gaps estimated as those of prices are."""
    return price_curve(horizon, zone, series, None, None, 0).prices


def by_slot(series: Sequence[Interval], horizon: Horizon) -> NDArray[np.float64]:
    """The mean value in each quarter hour, or NaN where the series does not cover all of it."""
    intervals = _within(series, horizon)
    if not intervals:
        return np.full(horizon.slots, np.nan)
    starts, ends, values = np.fromiter(chain.from_iterable(intervals), float).reshape(-1, 3).T
    edges = horizon.edges()
    starts, ends = np.maximum(starts, edges[0]), np.minimum(ends, edges[-1])

    def per_slot(amounts: NDArray[np.float64]) -> NDArray[np.float64]:
        so_far = np.cumsum(amounts)
        knots = np.column_stack([starts, ends]).ravel()
        return np.diff(np.interp(edges, knots, np.column_stack([so_far - amounts, so_far]).ravel())) / 900

    covered = per_slot(ends - starts) > 1 - 1e-6
    return np.where(covered, per_slot((ends - starts) * values).round(10), np.nan)


def _within(series: Sequence[Interval], horizon: Horizon) -> Sequence[Interval]:
    first = bisect_right(series, horizon.start.timestamp(), key=lambda interval: interval.end)
    return series[first : bisect_left(series, horizon.end.timestamp(), key=lambda interval: interval.start)]


def _estimates(series: Sequence[Interval], horizon: Horizon, zone: ZoneInfo, last_resort: float) -> NDArray[np.float64]:
    """The mean at the same time of day, over the nearest week that has prices."""
    if not series:
        return np.full(horizon.slots, last_resort)
    before_end = bisect_left(series, horizon.end.timestamp(), key=lambda interval: interval.start)
    end = min(moment(series[before_end - 1].end), horizon.end) if before_end else moment(series[0].start) + LOOK_BACK
    week = Horizon.covering(end - LOOK_BACK, end)
    seen = by_slot(series, week)
    known = ~np.isnan(seen)
    if not known.any():
        return np.full(horizon.slots, series[max(before_end - 1, 0)].price)

    def quarter_of_day(stretch: Horizon) -> NDArray[np.int64]:
        return stretch.minute_of_week(zone) % MINUTES_PER_DAY // 15

    quarters = quarter_of_day(week)[known]
    counts = np.bincount(quarters, minlength=96)
    means = np.bincount(quarters, seen[known], minlength=96) / np.maximum(counts, 1)
    return np.where(counts > 0, means, seen[known].mean())[quarter_of_day(horizon)]
