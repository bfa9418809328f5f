"""Minima by an inner branch and bound, for problems that are too wide to eliminate or that share a resource."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from solver.minimise.descent import Descent
from solver.minimise.interface import Child, Factor, Solution, barring
from solver.minimise.network import Network
from solver.minimise.packing import Packer
from solver.model import FORBIDDEN, Assignment, Costs
from solver.protocol import Options
from solver.resource import Resource
from solver.work import Work


class Branching:
    def __init__(
        self, domains: Sequence[int], factors: list[Factor], resource: Resource | None, options: Options, work: Work
    ) -> None:
        self._domains, self._factors, self._resource, self._work = domains, factors, resource, work
        self._dtype = np.result_type(float, *{factor.costs.dtype for factor in factors})
        self._packer = Packer(domains, resource, options, work) if resource else None
        self._is_hurried = options.effort is not None
        # Successive calls differ little, so the last solution is a good incumbent for the next.
        self._last = options.start
        # No assignment costs less. It spares a search wherever the last solution is still allowed.
        self._floor: float = 0
        self._regrets: tuple[float, list[Costs]] | None = None

    def reprice(self, index: int, costs: Costs) -> None:
        self._factors[index].costs = costs
        self._floor, self._regrets = 0, None

    def best(self, below: float = FORBIDDEN) -> Solution | None:
        solution = self._solve([], below)
        self._floor = solution.cost if solution else max(self._floor, below)
        return solution

    def best_child(self, path: Sequence[int], extra: Costs, below: float) -> Child | None:
        if path or extra.any():
            held = [self._hold(variable, value) for variable, value in enumerate(path)]
            solution = self._solve([*held, Factor((len(path),), extra)], below)
        else:
            solution = self.best(below)
        return Child(solution.cost, solution.assignment[len(path)]) if solution else None

    def floors(self, index: int) -> Costs:
        factor = self._factors[index]
        if not self._packer:
            return np.full(factor.costs.shape, self._floor)
        bound, regrets = self._regrets = self._regrets or self._packer.regrets(self._factors)
        cells: Costs = bound + reduce(np.add.outer, (regrets[variable] for variable in factor.scope))
        return np.maximum(cells + factor.costs if len(factor.scope) > 1 else cells, self._floor)

    def least_within(self, index: int, cells: NDArray[np.bool_], below: float) -> float:
        last, only = self._last, Factor(self._factors[index].scope, barring(~cells, self._dtype))
        if self._packer and self._is_hurried and last:
            solution = self._packer.repair([*self._factors, only], last, only.scope, below)
        else:
            solution = self._solve([only], below)
        self._last = last
        return solution.cost if solution else FORBIDDEN

    def _hold(self, variable: int, value: int) -> Factor:
        return Factor((variable,), barring(np.arange(self._domains[variable]) != value, self._dtype))

    def _solve(self, added: list[Factor], below: float) -> Solution | None:
        factors = [*self._factors, *added]
        self._work.spend(len(factors))
        solution = self._priced(self._last, factors, below)
        if (solution.cost if solution else below) > self._floor:
            self._work.spend(10 * len(factors))
            below = solution.cost if solution else below
            if self._packer:
                found = self._packer.solve(factors, below, solution)
            else:
                found = Descent(Network(self._domains, factors, self._dtype), below, self._work).run()
            # Summed again in the order used above, so that rounding can't make a solution beat itself.
            solution = self._priced(found and found.assignment, factors, below) or solution
        if solution:
            self._last = solution.assignment
        return solution

    def _priced(self, assignment: Assignment | None, factors: list[Factor], below: float) -> Solution | None:
        if not assignment:
            return None
        cost = sum(factor.at(assignment) for factor in factors)
        if self._resource:
            cost += float(self._resource.cost(self._resource.load(assignment)))
        return Solution(cost, assignment) if cost < below else None
