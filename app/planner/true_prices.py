"""What energy costs a job in a home with stores, as far as the linear program can tell."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from app.planner.energy_prices import Supply
from app.planner.outlook import Outlook
from app.planner.schedules import Floats
from app.timing import Horizon

# Energy that comes from a store is worth about what it is in the hours around.
NEARBY_SLOTS = 8
SAME_PRICE = 1e-3


@dataclass(frozen=True)
class TruePrices:
    """`prices` are for one more kWh. Jobs can have `spare` kWh in a slot before they need the grid.

    Up to `free_kw`, they raise no peak fee.
    """

    horizon: Horizon
    prices: Floats
    spare: Floats
    free_kw: Floats | None = None

    @classmethod
    def of(cls, outlook: Outlook) -> Self:
        free_kw = None if outlook.free_kw is None else np.array(outlook.free_kw)
        return cls(outlook.horizon, np.array(outlook.prices), np.array(outlook.spare_kwh), free_kw)

    def applied_to(self, plain: Supply) -> Supply:
        def own(values: Floats, elsewhere: Floats) -> Floats:
            return plain.horizon.taking(values, self.horizon, elsewhere)

        grid, true = plain.curve.prices, own(self.prices, plain.curve.prices)
        around = np.lib.stride_tricks.sliding_window_view(
            np.pad(self.prices, NEARBY_SLOTS, "edge"), 2 * NEARBY_SLOTS + 1
        )
        # Where the jobs have used up the spare energy, its price doesn't show.
        hidden = own(around.min(axis=1), plain.surplus_prices)
        hidden = np.where(plain.surplus > 0, np.minimum(hidden, plain.surplus_prices), hidden)
        cheap, dear = np.where(true < grid - SAME_PRICE * abs(grid), true, hidden), np.maximum(grid, true)
        room = plain.room if self.free_kw is None else np.minimum(plain.room, own(self.free_kw, plain.room))
        return Supply(
            replace(plain.curve, prices=dear),
            surplus=np.where(cheap < dear, own(self.spare, plain.surplus), 0),
            surplus_prices=cheap,
            room=room,
            spares_a_peak=bool((room < plain.room).any()),
        )
