"""All the parts behind one meter, solved for whatever the jobs draw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from app.planner.flows.charge import ChargeFlow
from app.planner.flows.grid import Grid, Meter
from app.planner.flows.part import Part
from app.planner.flows.peak import PeakFee
from app.planner.flows.program import Floats, Program
from app.planner.flows.rounding import settle

# In kW. Where nothing flows, one more kWh costs more than one less saves, and the duals could be either.
A_LITTLE_MORE = 1e-4


@dataclass(frozen=True)
class Solution:
    """`cost` has the penalties in it, and serves only to compare. `power` has a row for each part.

    `prices` are what one more kWh would cost. Up to `free_kw`, more import raises no peak fee.
    """

    cost: float
    power: Floats
    net: Floats
    prices: Floats
    free_kw: Floats
    is_overloaded: bool
    values: Floats


class Flows:
    def __init__(self, grid: Grid, parts: Sequence[Part], fees: Sequence[PeakFee] = ()) -> None:
        self.grid, self.parts, self._fees = grid, parts, fees
        self._program = Program()
        self._meter = Meter(self._program, grid)
        # A charge has to know every source.
        for part in sorted(parts, key=lambda part: isinstance(part, ChargeFlow)):
            part.join(self._meter)
        for fee in fees:
            fee.join(self._meter)
        self._terms = self._program.terms.copy()

    def relaxed(self, mean_kw: ArrayLike = 0, highest_kw: ArrayLike = 0) -> Solution:
        """Quick, but it may break the rules in `rounding`. The arguments are what the jobs draw in each step."""
        return self._relaxed(np.add(mean_kw, A_LITTLE_MORE), highest_kw)

    def _relaxed(self, mean_kw: ArrayLike, highest_kw: ArrayLike) -> Solution:
        program = self._program
        program.terms[:] = self._terms
        self._meter.carry(mean_kw, highest_kw)
        for part in self.parts:
            part.adapt(self._meter)
        if not program.solve():
            # Only parts that are to stay on can ask for more than there is.
            program.low[:] = self._terms[0]
            program.solve()
        for fee in self._fees:
            if fee.is_beyond(program):
                fee.stay_in_step_of(program, fee.figure(program))
                program.solve()
        return self._solution(mean_kw)

    def solved(self, mean_kw: ArrayLike = 0, highest_kw: ArrayLike = 0) -> Solution:
        """A solution that keeps every rule."""
        # Once steps have been closed by force, the duals no longer say what energy is worth.
        prices = self.relaxed(mean_kw, highest_kw).prices
        relaxed, program = self._relaxed(mean_kw, highest_kw), self._program
        for fee in self._fees:
            before = program.terms.copy()
            if fee.step_up(program) and program.solve() and self._cost < relaxed.cost:
                relaxed = self._solution(mean_kw)
            else:
                program.terms[:] = before
                program.solve()
        settle(program, self._meter.rules, self._terms[0])
        return replace(self._solution(mean_kw), prices=prices)

    @property
    def _cost(self) -> float:
        return self._program.objective + sum(fee.step_fee(self._program) for fee in self._fees)

    def _solution(self, mean_kw: ArrayLike) -> Solution:
        program, steps = self._program, self._meter.steps
        power = np.array([part.power(program.values) for part in self.parts]).reshape(-1, steps)
        free_kw = np.full(steps, np.inf)
        for fee in self._fees:
            free_kw = np.where(fee.periods >= 0, fee.free_kw(program) - fee.margin, free_kw)
        net = self.grid.load + np.asarray(mean_kw) + power.sum(axis=0)
        is_overloaded = bool(program.values[self._meter.overload].max() > 1e-4)
        return Solution(self._cost, power, net, self._meter.prices, free_kw, is_overloaded, program.values)
