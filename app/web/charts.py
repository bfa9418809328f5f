"""Geometry for the SVG charts. Positions are percentages, so a chart fits any width and its text keeps its size."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.home.words import Words
from app.prices.curve import Curve
from app.timing import HOUR


class Tick(NamedTuple):
    x: str
    label: str
    minor: bool


class Stretch(NamedTuple):
    """Part of a price curve, in a box that is one unit wide per slot and 100 high."""

    line: str
    area: str
    estimated: bool


@dataclass(frozen=True)
class PriceChart:
    curve: Curve
    words: Words

    @property
    def low(self) -> float:
        return float(self.curve.prices.min())

    @property
    def high(self) -> float:
        return float(self.curve.prices.max())

    def _percent(self, moment: datetime) -> float:
        horizon = self.curve.horizon
        return min(max(100 * ((moment - horizon.start) / (horizon.end - horizon.start)), 0), 100)

    def x(self, moment: datetime) -> str:
        return f"{self._percent(moment):.2f}%"

    def width(self, start: datetime, end: datetime) -> str:
        return f"{self._percent(end) - self._percent(start):.2f}%"

    def stretches(self) -> list[Stretch]:
        prices, estimated = self.curve.prices, self.curve.estimated
        spread = self.high - self.low
        heights = 85 - 78 * (prices - self.low) / spread if spread > 1e-9 else np.full(len(prices), 50.0)
        cuts = [0, *(np.flatnonzero(np.diff(estimated)) + 1).tolist(), len(prices)]
        stretches = []
        for first, stop in pairwise(cuts):
            steps = "".join(f"V{heights[slot]:.1f}H{slot + 1}" for slot in range(first, stop))
            line = f"M{first} {heights[max(first - 1, 0)]:.1f}{steps}"
            stretches.append(Stretch(line, f"M{first} 100{steps}V100Z", bool(estimated[first])))
        return stretches

    def ticks(self) -> list[Tick]:
        """About eight, of which a phone shows every other one."""
        horizon, zone = self.curve.horizon, self.words.home.zone
        step = next((hours for hours in (3, 6, 12) if (horizon.end - horizon.start) / HOUR <= 10 * hours), 24)
        ticks = []
        for moment in map(horizon.at, range(horizon.slots)):
            local = moment.astimezone(zone)
            if local.minute == 0 and local.hour % step == 0 and 4 < self._percent(moment) < 96:
                label = self.words.clock(moment) if local.hour else f"{local:%a}"
                ticks.append(Tick(self.x(moment), label, local.hour % (2 * step) != 0))
        return ticks
