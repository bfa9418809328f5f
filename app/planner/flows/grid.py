"""The meter, and the balance of power behind it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.planner.flows.program import Floats, Indices, Program
from app.planner.flows.rounding import NotBoth, Rule

# For each kWh.
OVERLOAD = 5_000


@dataclass(frozen=True)
class Grid:
    """A value for each step. `load` is the household's own less the sun, and `room` what the limit leaves of it."""

    hours: Floats
    prices: Floats
    export_prices: Floats
    load: Floats
    room: Floats
    export_limit: float = np.inf

    def bill(self, net: Floats) -> Floats:
        """By step, for this power at the meter."""
        exported = np.minimum(-net, self.export_limit)
        return np.asarray(self.hours * np.where(net > 0, net * self.prices, -exported * self.export_prices))


class Meter:
    """The grid's columns, and the rows that every part draws on."""

    def __init__(self, program: Program, grid: Grid) -> None:
        self.program, self.grid, self.steps = program, grid, len(grid.hours)
        self.imported = program.columns(self.steps, cost=grid.hours * grid.prices)
        self.exported = program.columns(self.steps, cost=-grid.hours * grid.export_prices)
        self.lost = program.columns(self.steps)
        self.balance, self._limit = program.rows(self.steps), program.rows(self.steps)
        for columns, sign in ((self.imported, 1), (self.exported, -1), (self.lost, -1)):
            program.enter(self.balance, columns, sign)
        program.balance_by(self.balance, np.where(grid.load < 0, self.exported, self.imported))
        # What the jobs are over the limit, and no battery makes up for.
        self.overload = program.columns(self.steps, cost=OVERLOAD * grid.hours)
        program.enter(self._limit, self.overload, -1)
        # Where it pays to buy and sell at once, the two at least have to share the step.
        self._pays_both = np.flatnonzero(grid.prices < grid.export_prices)
        self._sharing = program.rows(len(self._pays_both), high=1)
        for columns in (self.imported, self.exported):
            program.enter(self._sharing, columns[self._pays_both])
        # The most that the parts can draw, can give, and can give to the grid.
        self.most_drawn, self.most_given, self.most_exported = np.zeros((3, self.steps))
        self.surplus, self.room = (-grid.load).clip(min=0), grid.room
        self.sources = [self.imported]
        self.surcharge = 2 * float(1 + np.abs([grid.prices, grid.export_prices]).max())
        self.rules: list[Rule] = [
            NotBoth(self.imported, columns, (True, True), self.surcharge) for columns in (self.exported, self.lost)
        ]

    def draw(self, columns: Indices) -> None:
        self.program.enter(self.balance, columns, -1)
        self.program.enter(self._limit, columns)
        self.most_drawn += self.program.high[columns]

    def give(self, columns: Indices) -> None:
        self.program.enter(self.balance, columns)
        self.program.enter(self._limit, columns, -1)
        self.sources.append(columns)
        self.most_given += self.program.high[columns]

    def never_with(self, columns: Indices, grid_columns: Indices) -> None:
        self.rules.append(NotBoth(columns, grid_columns, (False, True), self.surcharge))

    def early(self, per_kwh: float) -> Floats:
        """A cost too small to matter, which rises with the time. It settles ties."""
        return np.asarray(per_kwh * self.grid.hours * self.grid.hours.cumsum())

    def carry(self, mean_kw: ArrayLike, highest_kw: ArrayLike) -> None:
        """Sets what the jobs draw in each step."""
        program, grid, both = self.program, self.grid, self._pays_both
        load = grid.load + np.asarray(mean_kw)
        self.surplus, self.room = (-load).clip(min=0), grid.room - np.asarray(highest_kw)
        program.row_bounds[:, self.balance], program.row_bounds[1, self._limit] = load, self.room
        program.high[self.overload] = (-self.room).clip(min=0)
        program.high[self.imported] = (load + self.room.clip(0, self.most_drawn)).clip(min=0)
        program.high[self.exported] = (self.most_exported - load).clip(0, grid.export_limit)
        program.high[self.lost] = (self.surplus - grid.export_limit).clip(min=0)
        if grid.export_limit < np.inf:
            # At a negative price, it would rather lose the sun than export it. It can't, so both cost their mean.
            is_costly = (grid.export_prices < 0) & (self.surplus > grid.export_limit)
            mean = -grid.hours * grid.export_prices * grid.export_limit / self.surplus.clip(min=1e-3)
            program.cost[self.exported[is_costly]] = program.cost[self.lost[is_costly]] = mean[is_costly]
        for columns in (self.imported[both], self.exported[both]) if len(both) else ():
            program.reenter(self._sharing, columns, 1 / program.high[columns].clip(min=1e-3))

    @property
    def prices(self) -> Floats:
        """What one more kWh of load would cost in each step."""
        duals = self.program.duals
        return np.asarray((duals[self.balance] - duals[self._limit]) / self.grid.hours)
