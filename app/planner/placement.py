"""A compiled home with a value for every variable, and what moving one job alone would do."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import solver
from app.planner.compile import Compiled, along
from app.planner.energy_prices import Supply
from app.planner.schedules import ROUNDING, Floats, Mask


@dataclass(frozen=True)
class Placement:
    compiled: Compiled
    assignment: solver.Assignment
    proven: bool

    @cached_property
    def power(self) -> Floats:
        """A row for each variable."""
        return np.array([v.schedules.power[x] for v, x in zip(self.compiled.variables, self.assignment, strict=True)])

    @cached_property
    def energy(self) -> Floats:
        return np.array([v.schedules.energy[x] for v, x in zip(self.compiled.variables, self.assignment, strict=True)])

    @property
    def left_out(self) -> list[int]:
        return [i for i, variable in enumerate(self.compiled.variables) if variable.is_left_out(self.assignment[i])]

    @property
    def energy_cost(self) -> float:
        return float(self.compiled.supply.cost(self.energy.sum(axis=0)))

    def room_without(self, *indices: int) -> Floats:
        return np.asarray(
            self.compiled.room - self.power.sum(axis=0) + self.power[list(indices)].sum(axis=0) + ROUNDING
        )

    def supply_without(self, *indices: int) -> Supply:
        return self.compiled.supply.after(self.energy.sum(axis=0) - self.energy[list(indices)].sum(axis=0))

    def fits(self, index: int, *away: int) -> Mask:
        """Which values of a variable stay under the limit, with the variables `away` taken out of the plan."""
        return np.asarray(
            (self.compiled.variables[index].schedules.power <= self.room_without(index, *away)).all(axis=1)
        )

    def energy_costs(self, index: int, *away: int) -> Floats:
        """What each value of a variable would add to the cost of the other jobs' energy."""
        if not self.compiled.supply.surplus.any():
            return self.compiled.energy_costs[index]
        return self.supply_without(index, *away).cost(self.compiled.variables[index].schedules.energy)

    def totals(self, index: int, *away: int) -> Floats:
        """What the search would charge for each value of a variable, give or take a constant."""
        problem = self.compiled.problem
        total = np.where(self.fits(index, *away), 0, solver.FORBIDDEN)
        for table in problem.tables:
            if index in table.scope and not set(away) & set(table.scope):
                total += table.filled(lambda unknown: unknown.assumed)[along(table.scope, index, self.assignment)]
        if (resource := problem.resource) and not resource.is_limit.all():
            others = resource.load(self.assignment) - sum(resource.use[i][self.assignment[i]] for i in (index, *away))
            total += np.maximum(others + resource.use[index] - resource.capacity, 0) @ np.where(
                resource.is_limit, 0, resource.rate
            )
        return total
