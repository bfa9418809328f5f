"""Depth-first branch and bound over batches of nodes, so that numpy does the work and not the interpreter.

The first dive is a beam search. What did not fit in the beam waits on the stack, so the search is exact if it is
allowed to finish. Arrays have one column for each node of a batch.

A node has two lower bounds, and takes the higher. Both count each open variable's cheapest value that still
fits. The plain one charges that value what it would add by itself, which is valid because the cost is convex.
The priced one adds the price of what the value draws, and gives back the price of all the room that is left.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.minimise.interface import Factor, Solution
from solver.minimise.packing.draws import Indices
from solver.minimise.packing.task import Task
from solver.model import FORBIDDEN, Costs
from solver.work import Work


class _Batch(NamedTuple):
    paid: Costs
    room: Costs
    values: Indices


class Sweep:
    def __init__(self, task: Task, prices: Costs, below: float, tolerance: float, work: Work) -> None:
        self.best: Solution | None = None
        self._below = below
        self._task, self._prices, self._tolerance, self._work = task, prices, tolerance, work
        self._drawn = (task.use @ prices)[:, None]
        self._needed = task.limited.amounts.astype(np.float32)[..., None]
        self._rates = task.surcharge[task.charged.columns]
        self._links = sorted(map(_deepest_first, task.links), key=lambda link: link.scope[1])

    def run(self, width: int, steps: int) -> bool:
        """Says whether the search finished. It stops at the first backtrack after `steps`."""
        stop_at = self._work.left - steps
        root = _Batch(np.array([self._task.paid]), self._task.room[:, None], np.zeros((0, 1), dtype=np.intp))
        stack, diving = [self._children(root, width)], True
        while stack:
            if not (batch := next(stack[-1], None)):
                stack.pop()
                diving = False
            elif diving or self._work.left > stop_at:
                stack.append(self._children(batch, width))
            else:
                return False
        return True

    def _children(self, batch: _Batch, width: int) -> Iterator[_Batch]:
        task, depth = self._task, len(batch.values)
        first, size = task.starts.item(depth), task.sizes[depth]
        plain, priced = self._open_costs(batch, depth)
        if depth + 1 == len(task.sizes):
            totals = (batch.paid + plain).ravel()
            if totals[cell := int(totals.argmin())] < self._below:
                value, node = divmod(cell, len(batch.paid))
                self.best = Solution(totals.item(cell), (*batch.values[:, node].tolist(), value))
                self._below = self.best.cost - self._tolerance
            return

        cuts = task.starts[depth:] - first
        later_plain, later_priced = (_sum_of_least(costs, cuts[1:]) for costs in (plain, priced))
        later_priced = later_priced - self._prices @ batch.room
        bounds = (batch.paid + np.maximum(plain[:size] + later_plain, priced[:size] + later_priced)).ravel()

        # This frame stays on the stack, so it keeps only the rows of the variable in hand.
        plain = plain[:size].copy()
        del priced
        (cells,) = (bounds < self._below).nonzero()
        cells = cells[bounds[cells].argsort(kind="stable")]
        for start in range(0, len(cells), width):
            chunk = cells[start : start + width]
            values, nodes = np.divmod(chunk[bounds[chunk] < self._below], len(batch.paid))
            if not len(values):
                return
            room = np.maximum(batch.room[:, nodes] - task.use[first + values].T, 0)
            yield _Batch(batch.paid[nodes] + plain[values, nodes], room, np.vstack([batch.values[:, nodes], values]))

    def _open_costs(self, batch: _Batch, depth: int) -> tuple[Costs, Costs]:
        """For every value of every open variable, at every node: its plain cost and its priced cost."""
        task, limited, charged = self._task, self._task.limited, self._task.charged
        rows = slice(task.starts[depth], None)
        room = np.ascontiguousarray(batch.room, dtype=np.float32)
        blocked = (room.take(limited.columns[:, rows], axis=0) < self._needed[:, rows]).any(axis=0)
        plain = np.where(blocked, FORBIDDEN, task.own[rows, None])
        self._work.spend(70 + plain.size * (12 + limited.width + 6 * charged.width) // 2000)
        for link in self._links:
            if link.scope[1] < depth <= link.scope[0]:
                span = task.spans[link.scope[0]]
                cell = (batch.values[variable] for variable in link.scope[1:])
                plain[span.start - rows.start : span.stop - rows.start] += link.costs[:, *cell]
        if not charged.width:
            return plain, plain + self._drawn[rows]
        excess = np.maximum(charged.amounts[:, rows, None] - batch.room[charged.columns[:, rows]], 0)
        plain += np.einsum("kv,kvb->vb", self._rates[:, rows], excess)
        # What lies beyond the room has just been charged in full, so it is not priced as well.
        return plain, plain + self._drawn[rows] - np.einsum(
            "kv,kvb->vb", self._prices[charged.columns[:, rows]], excess
        )


def _sum_of_least(costs: Costs, cuts: Indices) -> Costs | float:
    edges = [*cuts.tolist(), len(costs)]
    return sum(costs[start:stop].min(axis=0) for start, stop in pairwise(edges))


def _deepest_first(link: Factor) -> Factor:
    axes = np.argsort(link.scope)[::-1]
    return Factor(tuple(sorted(link.scope, reverse=True)), link.costs.transpose(axes))
