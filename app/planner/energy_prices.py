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
    # The room is less than the limit leaves, so that no peak fee rises.
    spares_a_peak: bool = False

    @property
    def horizon(self) -> Horizon:
        return self.curve.horizon

    def over(self, part: Horizon) -> Self:
        first = self.horizon.slot_of(part.start)
        slots = slice(first, first + part.slots)
        arrays = self.surplus[slots], self.surplus_prices[slots], self.room[slots]
        return type(self)(self.curve.over(part), *arrays, self.spares_a_peak)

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

    def shared(self, total: Floats, discounts: Floats) -> tuple[Floats, Floats]:
        """When all jobs together draw `total`: the solar share of each slot, and the price of a kWh there.

        `discounts` are what a battery takes off the grid's price. They count where they beat the sun.
        """
        share = np.minimum(self.surplus, total) / np.where(total > 0, total, 1)
        gain = share * self.solar_gain
        return share, self.curve.prices - np.where(discounts > 0, np.maximum(gain, discounts), gain)
