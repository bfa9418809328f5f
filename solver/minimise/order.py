"""The order in which variables are assigned. The paper leaves it open, so we pick one that keeps messages small."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from solver.model import Assignment

# Cells summed in one pass of elimination: about a tenth of a second, and 130 MB if it were one table.
MAX_CELLS = 1 << 24
MAX_AXES = 32


@dataclass(frozen=True)
class Order:
    variables: tuple[int, ...]
    eliminable: bool

    def restore(self, by_depth: Sequence[int]) -> Assignment:
        return tuple(value for _, value in sorted(zip(self.variables, by_depth, strict=True)))


def choose_order(domains: Sequence[int], scopes: Iterable[Sequence[int]]) -> Order:
    """The reverse of a min-fill elimination order or, where that outgrows memory, most neighbours first."""
    neighbours: list[set[int]] = [set() for _ in domains]
    for scope in scopes:
        for variable in scope:
            neighbours[variable].update(other for other in scope if other != variable)
    by_degree = sorted(range(len(domains)), key=lambda variable: -len(neighbours[variable]))
    eliminated = _min_fill(domains, neighbours)
    return Order(tuple(reversed(eliminated)), True) if eliminated else Order(tuple(by_degree), False)


def _min_fill(domains: Sequence[int], neighbours: list[set[int]]) -> list[int] | None:
    def score(variable: int) -> tuple[float, float, int]:
        around = neighbours[variable]
        if len(around) >= MAX_AXES:
            return math.inf, math.inf, -variable
        cells = domains[variable] * math.prod(domains[other] for other in around)
        fill = sum(len(around - neighbours[other]) - 1 for other in around)
        return (fill if cells <= MAX_CELLS else math.inf), cells, -variable

    scores = {variable: score(variable) for variable in range(len(domains))}
    order = []
    total_cells = 0.0
    while scores:
        variable = min(scores, key=scores.__getitem__)
        total_cells += scores.pop(variable)[1]
        if total_cells > MAX_CELLS:
            return None
        order.append(variable)
        around = neighbours[variable]
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {variable, other}
        for stale in around.union(*(neighbours[other] for other in around)):
            scores[stale] = score(stale)
    return order
