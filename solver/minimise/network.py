"""Factors laid out for branching: the values of all variables side by side in one flat vector."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike, NDArray

from solver.minimise.interface import Factor
from solver.model import Costs

UNASSIGNED = -1


@dataclass(frozen=True)
class _Links:
    """A variable's binary factors: giving it value `v` adds `rows[v]` to the flat vector at `columns`."""

    columns: NDArray[np.intp]
    rows: Costs


class Network:
    def __init__(self, domains: Sequence[int], factors: Sequence[Factor], dtype: DTypeLike) -> None:
        self.starts = np.cumsum([0, *domains[:-1]])
        self.owner = np.repeat(np.arange(len(domains)), domains)
        self.spans = [slice(start, start + size) for start, size in zip(self.starts.tolist(), domains, strict=True)]
        self.unary: Costs = np.zeros(sum(domains), dtype)
        self.degrees = np.ones(len(domains))
        self._wide: list[list[Factor]] = [[] for _ in domains]

        pairs: list[dict[int, Costs]] = [defaultdict(int) for _ in domains]  # type: ignore[arg-type]
        for factor in factors:
            match factor.scope:
                case (only,):
                    self.unary[self.spans[only]] += factor.costs
                case (one, other):
                    pairs[one][other] = pairs[one][other] + factor.costs
                    pairs[other][one] = pairs[one][other].T
                    self.degrees[[one, other]] += 1
                case scope:
                    self.degrees[list(scope)] += 1
                    for variable in scope:
                        self._wide[variable].append(factor)
        self._links = [self._link(tables) if tables else None for tables in pairs]

    def _link(self, tables: dict[int, Costs]) -> _Links:
        columns = np.r_[tuple(self.spans[other] for other in tables)]
        return _Links(columns, np.hstack(list(tables.values())))

    def forward(self, costs: Costs, values: NDArray[np.intp], variable: int) -> Costs:
        """`costs`, plus each factor that assigning `variable` has left with one variable open."""
        costs = costs.copy()
        if links := self._links[variable]:
            costs[links.columns] += links.rows[values[variable]]
        for factor in self._wide[variable]:
            still_open = [other for other in factor.scope if values[other] == UNASSIGNED]
            if len(still_open) == 1:
                cell = tuple(slice(None) if other in still_open else values[other] for other in factor.scope)
                costs[self.spans[still_open[0]]] += factor.costs[cell]
        return costs
