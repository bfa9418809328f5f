"""What energy costs in each slot, once solar is counted.

The surplus is what the forecast leaves after the base load. Using it costs the export price that is given up,
and the rest comes from the grid. Devices that run together share the surplus in proportion to their energy, so
it is counted once. Solar never raises the power limit: a cloud must not trip the fuse.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.planner.schedules import Floats
from app.prices.curve import Curve
from app.timing import Horizon


@dataclass(frozen=True)
class Supply:
    """`surplus` is in kWh for each slot."""

    curve: Curve
    surplus: Floats
    export_price: float

    @property
    def horizon(self) -> Horizon:
        return self.curve.horizon

    def over(self, part: Horizon) -> Self:
        first = self.horizon.slot_of(part.start)
        return type(self)(self.curve.over(part), self.surplus[first : first + part.slots], self.export_price)

    def after(self, energy: Floats) -> Self:
        """What is left once `energy` has taken its surplus."""
        return type(self)(self.curve, np.maximum(self.surplus - energy, 0), self.export_price)

    @property
    def solar_gain(self) -> Floats:
        """What a kWh of surplus saves against the grid. Negative where exporting pays more than importing costs."""
        return np.where(self.surplus > 0, self.curve.prices - self.export_price, 0)

    def by_slot(self, energy: Floats) -> Floats:
        """For each row of `energy`, as if nothing else ran."""
        return energy * self.curve.prices - np.minimum(energy, self.surplus) * self.solar_gain

    def cost(self, energy: Floats) -> Floats:
        return self.by_slot(energy).sum(axis=-1) if self.surplus.any() else energy @ self.curve.prices

    def shared(self, total: Floats) -> tuple[Floats, Floats]:
        """When all devices together draw `total`: the solar share of each slot, and the price of a kWh there."""
        share = np.minimum(self.surplus, total) / np.where(total > 0, total, 1)
        return share, self.curve.prices - share * self.solar_gain
