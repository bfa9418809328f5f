"""What goes into a minimiser and what comes out."""

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from solver.model import FORBIDDEN, Assignment, Costs
from solver.work import Work


class Factor:
    """A table with a number in every cell."""

    __slots__ = ("_cell", "costs", "scope")

    def __init__(self, scope: tuple[int, ...], costs: Costs) -> None:
        self.scope = scope
        self.costs = costs
        self._cell = itemgetter(*scope) if scope else lambda _: ()

    def at(self, path: Sequence[int]) -> float:
        return self.costs.item(self._cell(path))

    def row(self, path: Sequence[int]) -> Costs:
        """The cost of each value of the deepest variable, given the others."""
        cell: list[slice | int] = [path[variable] for variable in self.scope[1:]]
        return self.costs[:, *cell]


class Solution(NamedTuple):
    cost: float
    assignment: Assignment


class Child(NamedTuple):
    cost: float
    value: int


class Minimiser(Protocol):
    def reprice(self, index: int, costs: Costs) -> None:
        """Replaces the costs of one factor."""

    def best(self, below: float = FORBIDDEN) -> Solution | None:
        """The cheapest assignment, if it costs less than `below`."""

    def best_child(self, path: Sequence[int], extra: Costs, below: float) -> Child | None:
        """The next value of the cheapest completion of `path`, with `extra` added for each such value."""

    def floors(self, index: int) -> Costs:
        """For each cell of a factor, a lower bound on the assignments that use it."""

    def least_within(self, index: int, cells: NDArray[np.bool_], below: float) -> float:
        """The cost of the cheapest assignment that uses one of a factor's `cells`, or FORBIDDEN if not `below`."""


def barring(cells: NDArray[np.bool_], dtype: DTypeLike) -> Costs:
    """Costs that forbid `cells`, and leave the others as they are, exact integers included."""
    costs = np.zeros(cells.shape, dtype)
    costs[cells] = FORBIDDEN
    return costs


def assigned_cost(factors: Sequence[Factor], path: Sequence[int], extra: Costs, work: Work) -> Costs:
    """For each value of the next variable, `extra` plus the factors that are then fully assigned."""
    depth = len(path)
    settled: float = 0
    for factor in factors:
        if not factor.scope or factor.scope[0] < depth:
            settled += factor.at(path)
        elif factor.scope[0] == depth:
            extra = extra + factor.row(path)
    work.spend(8 + len(factors) // 3)
    return extra + settled
