"""Geometry for the SVG charts. Positions are percentages, so a chart fits any width and its text keeps its size."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.home.words import Words
from app.planner.energy_prices import Supply
from app.prices.curve import Curve
from app.services.plans.history import PERIODS, Period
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
    supply: Supply
    words: Words

    @property
    def curve(self) -> Curve:
        return self.supply.curve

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

    def sun(self) -> str:
        """The outline of the solar surplus, in the same box. Empty if there is none."""
        surplus = self.supply.surplus
        if not surplus.any():
            return ""
        return (
            "M0 100"
            + "".join(f"V{100 - 90 * kwh / surplus.max():.1f}H{slot + 1}" for slot, kwh in enumerate(surplus))
            + "V100Z"
        )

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


class Bar(NamedTuple):
    x: float
    y: float
    height: float
    confirmed: bool


def saving_bars(periods: list[Period]) -> list[Bar]:
    """Confirmed and planned savings, stacked up from zero and losses down, in a box of PERIODS by 100."""
    amounts = np.array([(period.confirmed_saving, period.planned_saving) for period in periods])
    top, bottom = amounts.clip(min=0).sum(axis=1).max(), amounts.clip(max=0).sum(axis=1).min()
    scale, bars = 100 / (top - bottom or 1), []
    for place, (confirmed, planned) in enumerate(amounts.tolist(), PERIODS - len(periods)):
        for base, amount, is_confirmed in (
            (0, confirmed, True),
            (confirmed * (confirmed * planned > 0), planned, False),
        ):
            bars.append(Bar(place + 0.15, (top - max(base, base + amount)) * scale, abs(amount) * scale, is_confirmed))
    return bars
