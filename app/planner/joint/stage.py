"""The time that the linear program covers, and what it finds there."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from app.planner.flows import Grid
from app.planner.schedules import Floats
from app.planner.situation import Situation
from app.timing import HOUR, Horizon

SLOTS_A_DAY = 96


@dataclass(frozen=True)
class Stage:
    """Its first step is the rest of the present quarter hour."""

    situation: Situation
    horizon: Horizon

    @property
    def scale(self) -> float:
        """The program's unit of money, in the home's currency."""
        return self.situation.home.scale

    def at(self, edge: int) -> datetime:
        return max(self.horizon.at(edge), self.situation.now)

    @cached_property
    def grid(self) -> Grid:
        situation, horizon = self.situation, self.horizon
        hours, limit = np.full(horizon.slots, 0.25), situation.home.export_limit_kw
        # A shorter step would be lost in the solver's tolerances.
        hours[0] = max((horizon.at(1) - situation.now) / HOUR, 1e-4)
        return Grid(
            hours=hours,
            prices=situation.curve(horizon).prices / self.scale,
            export_prices=situation.export_price(horizon) / self.scale,
            load=situation.load_kw(horizon) - self._solar_kw,
            room=situation.room(horizon),
            export_limit=np.inf if limit is None else limit,
        )

    @property
    def _solar_kw(self) -> Floats:
        """Clouds that the meter has just shown are taken to stay for an hour."""
        kw, missing = self.situation.solar_kw(self.horizon), self.situation.house.missing_sun
        if not missing:
            return kw
        return kw * (1 - missing.value * (self.horizon.edges()[:-1] < (missing.at + HOUR).timestamp()))

    @cached_property
    def first_prices(self) -> Floats:
        """Of the first kWh in each step, which is the sun's where it leaves any."""
        return np.where(self.grid.load < 0, self.grid.export_prices, self.grid.prices)

    @cached_property
    def later_price(self) -> float:
        """What a kWh is worth that is left in a store at the end: a bit less than the last day's cheap hours cost."""
        return 0.9 * max(float(np.quantile(self.first_prices[-SLOTS_A_DAY:], 0.2)), 0)
