"""Exact minima by bucket elimination (Dechter, 1999).

A variable's bucket holds the factors whose deepest variable it is. Minimising the bucket over that variable
gives a message, a factor for a shallower bucket. The best completion of a path is then a sum of look-ups:
the assigned tables, plus the messages that reach them from below.

A new price makes only the messages above its bucket stale, and they are recomputed only when next read.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from solver.minimise.interface import Child, Factor, Solution, assigned_cost
from solver.model import FORBIDDEN, Costs
from solver.work import Work

CELLS_PER_STEP = 200


@dataclass
class _Bucket:
    scope: tuple[int, ...]
    message: Factor
    factors: list[Factor] = field(default_factory=list)
    stale: bool = True


class Elimination:
    def __init__(self, domains: Sequence[int], factors: list[Factor], work: Work) -> None:
        self._domains = domains
        self._tables = factors
        self._work = work
        held: list[list[Factor]] = [[] for _ in domains]
        for factor in factors:
            held[factor.scope[0]].append(factor)
        self._buckets: list[_Bucket] = []
        for depth in reversed(range(len(domains))):
            scope = tuple(sorted({depth}.union(*(factor.scope for factor in held[depth])), reverse=True))
            message = Factor(scope[1:], np.zeros(()))
            if message.scope:
                held[message.scope[0]].append(message)
            # Small factors first, so that the running sum reaches its full size late.
            self._buckets.append(_Bucket(scope, message, sorted(held[depth], key=lambda f: len(f.scope))))
        self._buckets.reverse()
        self._floors: dict[Factor, Costs] = {}

    def reprice(self, index: int, costs: Costs) -> None:
        factor = self._tables[index]
        factor.costs = costs
        self._floors.clear()
        while factor.scope:
            bucket = self._buckets[factor.scope[0]]
            bucket.stale = True
            factor = bucket.message

    def best(self, below: float = FORBIDDEN) -> Solution | None:
        cost = self._optimum()
        if not cost < below:
            return None
        path: list[int] = []
        for size, bucket in zip(self._domains, self._buckets, strict=True):
            path.append(int(assigned_cost(bucket.factors, path, np.zeros(size, dtype=int), self._work).argmin()))
        return Solution(cost, tuple(path))

    def best_child(self, path: Sequence[int], extra: Costs, below: float) -> Child | None:
        depth = len(path)
        self._refresh(depth + 1)
        from_below = [bucket.message for bucket in self._buckets[depth + 1 :]]
        costs = assigned_cost([*self._tables, *from_below], path, extra, self._work)
        value = int(costs.argmin())
        return Child(costs.item(value), value) if costs[value] < below else None

    def floors(self, index: int) -> Costs:
        if not self._floors:
            self._pass_down()
        return self._floors[self._tables[index]]

    def least_within(self, index: int, cells: NDArray[np.bool_], below: float) -> float:
        least = float(self.floors(index).min(where=cells, initial=FORBIDDEN))
        return least if least < below else FORBIDDEN

    def _pass_down(self) -> None:
        """Sends each bucket the best of everything outside it, which makes its sum exact in every cell."""
        optimum = self._optimum()
        for bucket in self._buckets:
            sent = bucket.message.costs
            whole = self._floors.pop(bucket.message, np.asarray(optimum))
            # Where the message forbids a cell the bucket does too, so nothing need be taken away there.
            outside = Factor(bucket.message.scope, whole - np.where(sent < FORBIDDEN, sent, 0))
            # The widest first, so that a narrower factor can often be read off a table that is already small.
            reduced = [(bucket.scope, self._sum(bucket.scope, [*bucket.factors, outside]))]
            for factor in reversed(bucket.factors):
                scope, costs = next(table for table in reversed(reduced) if set(factor.scope) <= set(table[0]))
                self._work.spend(10 + costs.size // CELLS_PER_STEP)
                self._floors[factor] = _minimum_onto(factor.scope, scope, costs)
                reduced.append((factor.scope, self._floors[factor]))

    def _optimum(self) -> float:
        self._refresh(0)
        return sum(bucket.message.at(()) for bucket in self._buckets if not bucket.message.scope)

    def _refresh(self, from_depth: int) -> None:
        for bucket in reversed(self._buckets[from_depth:]):
            if bucket.stale:
                bucket.message.costs = self._sum(bucket.scope, bucket.factors).min(axis=0, keepdims=True)[0, ...]
                bucket.stale = False

    def _sum(self, scope: tuple[int, ...], factors: Sequence[Factor]) -> Costs:
        """The factors added up, with an axis for each variable of `scope`."""
        if not factors:
            return np.zeros(1, dtype=int)
        first, *others = (self._spread(factor, scope) for factor in factors)
        total = sum(others, start=first)
        self._work.spend(5 * len(factors) + total.size // CELLS_PER_STEP)
        return total

    def _spread(self, factor: Factor, scope: tuple[int, ...]) -> Costs:
        return factor.costs.reshape([self._domains[v] if v in factor.scope else 1 for v in scope])


def _minimum_onto(kept: tuple[int, ...], scope: tuple[int, ...], costs: Costs) -> Costs:
    """One axis at a time, outermost first: numpy is many times slower over several short axes at once."""
    axis = 0
    for variable in scope:
        if variable in kept:
            axis += 1
        else:
            costs = costs.min(axis=axis)
    return costs
