"""Exact minima by an inner branch and bound, for problems too wide to eliminate."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solver.minimise.descent import Descent
from solver.minimise.interface import Child, Factor, Solution, barring
from solver.minimise.network import Network
from solver.model import FORBIDDEN, Assignment, Costs
from solver.work import Work


class Branching:
    def __init__(self, domains: Sequence[int], factors: list[Factor], work: Work) -> None:
        self._domains = domains
        self._factors = factors
        self._work = work
        self._dtype = np.result_type(float, *{factor.costs.dtype for factor in factors})
        # Successive calls differ little, so the last solution is a good incumbent for the next.
        self._last: Assignment | None = None
        # No assignment costs less. It spares a search wherever the last solution is still allowed.
        self._floor: float = 0

    def reprice(self, index: int, costs: Costs) -> None:
        self._factors[index].costs = costs
        self._floor = 0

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
        return np.full(self._factors[index].costs.shape, self._floor)

    def least_within(self, index: int, cells: NDArray[np.bool_], below: float) -> float:
        last = self._last
        solution = self._solve([Factor(self._factors[index].scope, barring(~cells, self._dtype))], below)
        self._last = last
        return solution.cost if solution else FORBIDDEN

    def _hold(self, variable: int, value: int) -> Factor:
        return Factor((variable,), barring(np.arange(self._domains[variable]) != value, self._dtype))

    def _solve(self, added: list[Factor], below: float) -> Solution | None:
        factors = [*self._factors, *added]
        self._work.spend(len(factors))
        solution = self._priced(self._last, factors, below)
        below = solution.cost if solution else below
        if below > self._floor:
            self._work.spend(10 * len(factors))
            found = Descent(Network(self._domains, factors, self._dtype), below, self._work).run()
            # Summed again in the order used above, so that rounding can't make a solution beat itself.
            solution = self._priced(found and found.assignment, factors, below) or solution
        if solution:
            self._last = solution.assignment
        return solution

    @staticmethod
    def _priced(assignment: Assignment | None, factors: list[Factor], below: float) -> Solution | None:
        if not assignment:
            return None
        cost = sum(factor.at(assignment) for factor in factors)
        return Solution(cost, assignment) if cost < below else None
