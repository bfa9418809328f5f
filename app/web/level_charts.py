"""Geometry for the chart of a store's level, on the time axis of the price chart."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.home.stores import Battery, Heated
from app.planner.joint.heated import range_of
from app.planner.outlook import Course, Outlook
from app.planner.schedules import Floats
from app.web.charts import PriceChart


@dataclass(frozen=True)
class LevelChart:
    """Its paths are in a box that is one unit wide per slot and 100 high."""

    course: Course
    outlook: Outlook
    prices: PriceChart

    @cached_property
    def _points(self) -> tuple[Floats, Floats]:
        """The place and level of each slot's edge, from now on."""
        horizon, now = self.prices.curve.horizon, self.prices.words.now.timestamp()
        known = np.maximum(self.outlook.horizon.edges(), self.outlook.start.timestamp())
        times = np.unique(horizon.edges().clip(min(now, known[-1]), known[-1]))
        return (times - horizon.start.timestamp()) / 900, np.interp(times, known, self.course.levels)

    @cached_property
    def _allowed(self) -> tuple[Floats, Floats]:
        """The lowest and the highest level in each slot."""
        store, horizon, zone = self.course.device, self.prices.curve.horizon, self.prices.words.home.zone
        if isinstance(store, Heated):
            lows, highs = range_of(store, horizon, zone)
            if widened := self.course.widened:
                lows = horizon.taking(np.array(widened.low), self.outlook.horizon, lows)
                highs = horizon.taking(np.array(widened.high), self.outlook.horizon, highs)
            return lows, highs
        assert isinstance(store, Battery)
        return np.full(horizon.slots, store.min_percent), np.full(horizon.slots, store.max_percent)

    @property
    def low(self) -> float:
        return float(self._points[1].min())

    @property
    def high(self) -> float:
        return float(self._points[1].max())

    def _y(self, levels: Floats) -> Floats:
        shown = np.concatenate([self._points[1], *self._allowed])
        bottom, top = (0, 100) if isinstance(self.course.device, Battery) else (shown.min() - 0.1, shown.max() + 0.1)
        return np.interp(levels, (bottom, top), (96, 4))

    def line(self) -> str:
        places, levels = self._points
        return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in zip(places, self._y(levels), strict=True))

    def band(self) -> str:
        """The outline of what is allowed."""
        lows, highs = map(self._y, self._allowed)
        there = "".join(f"V{y:.1f}H{slot + 1}" for slot, y in enumerate(highs))
        back = "".join(f"V{y:.1f}H{slot}" for slot, y in reversed(list(enumerate(lows))))
        return f"M0 {lows[0]:.1f}{there}{back}Z"
