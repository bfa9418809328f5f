"""What energy costs in each slot, once solar is counted.

The surplus is what the forecast leaves after the household's own load. Using it costs the export price that is given
up, and the rest comes from the grid. Devices that run together share the surplus in proportion to their energy, so
it is counted once. Solar never raises the power limit: a cloud must not trip the fuse.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.planner.schedules import Floats
from app.prices.curve import Curve
from app.timing import Horizon


@dataclass(frozen=True)
class Supply:
    """For each slot: the `surplus` in kWh, what a kWh of it is worth, and the `room` under the limit in kW."""

    curve: Curve
    surplus: Floats
    surplus_prices: Floats
    room: Floats

    @property
    def horizon(self) -> Horizon:
        return self.curve.horizon

    def over(self, part: Horizon) -> Self:
        first = self.horizon.slot_of(part.start)
        slots = slice(first, first + part.slots)
        return type(self)(self.curve.over(part), self.surplus[slots], self.surplus_prices[slots], self.room[slots])

    def after(self, energy: Floats) -> Self:
        """What is left once `energy` has taken its surplus."""
        return replace(self, surplus=np.maximum(self.surplus - energy, 0))

    @property
    def solar_gain(self) -> Floats:
        """What a kWh of surplus saves against the grid. Negative where exporting pays more than importing costs."""
        return np.where(self.surplus > 0, self.curve.prices - self.surplus_prices, 0)

    def by_slot(self, energy: Floats) -> Floats:
        """For each row of `energy`, as if nothing else ran."""
        return energy * self.curve.prices - np.minimum(energy, self.surplus) * self.solar_gain

    def cost(self, energy: Floats) -> Floats:
        return self.by_slot(energy).sum(axis=-1) if self.surplus.any() else energy @ self.curve.prices

    def shared(self, total: Floats) -> tuple[Floats, Floats]:
        """When all devices together draw `total`: the solar share of each slot, and the price of a kWh there."""
        share = np.minimum(self.surplus, total) / np.where(total > 0, total, 1)
        return share, self.curve.prices - share * self.solar_gain
