"""Finds a good packing quickly, then proves it or improves it."""

import random
from collections.abc import Sequence

import numpy as np

from solver.minimise.interface import Factor, Solution
from solver.minimise.packing import neighbourhoods
from solver.minimise.packing.prices import column_prices
from solver.minimise.packing.sweep import Sweep
from solver.minimise.packing.task import Task, bare_task
from solver.model import FORBIDDEN, Assignment, Costs
from solver.protocol import Options
from solver.resource import Resource
from solver.work import Work

PRICE_STEPS = 60
# Nodes in a batch: few for a quick first solution, and beyond the cache's size more would gain nothing.
NARROW, WIDE = 24, 100
# For re-solving a few variables, many quick tries gain more than a few thorough ones.
NEARBY = 40
# The share of the effort that goes into trying for a proof. Among more variables than `PROVABLE`, one is seldom found.
PROVING, PROVABLE = 0.5, 9
# Neighbourhoods in a row that may fail, for each variable, before the search gives up.
# It has little to gain once it is within twice the tolerance of its bound.
PATIENCE, PATIENCE_NEAR_BOUND = 4, 0.5
ROUNDING = 1e-11


class Packer:
    def __init__(self, domains: Sequence[int], resource: Resource, options: Options, work: Work) -> None:
        self._bare, self._options, self._work = bare_task(domains, resource), options, work
        # Kept between searches, which differ little.
        self._prices = np.zeros_like(resource.capacity)

    def solve(self, factors: Sequence[Factor], below: float, known: Solution | None) -> Solution | None:
        """The best solution found below `below`. `known`, if given, is one."""
        task, work, tolerance = self._bare.costing(factors), self._work, self._options.tolerance
        if not task.least(task.own).sum() < (known.cost - tolerance if known else below):
            return known
        effort = min(self._options.effort or work.left, work.left)
        stop_at = work.left - effort
        steps = PRICE_STEPS // 3 if self._prices.any() else PRICE_STEPS
        self._prices = column_prices(task, self._prices, steps, work)

        best, proving = known, int(PROVING * effort) // (1 if len(task.sizes) <= PROVABLE else 5)
        for width, budget in ((NARROW, 0), (WIDE, proving)):
            order = self._hungriest_first(task)
            found, finished = self._sweep(
                task, order, best.cost - tolerance if best else below, width, budget, tolerance
            )
            best = Solution(found[0], tuple(found[1][v] for v in task.variables)) if found else best
            if finished:
                return best
            if best and work.left <= stop_at:
                break
        work.cut_short = True
        return best and self._improve(task, best, stop_at)

    def repair(
        self, factors: Sequence[Factor], near: Assignment, moved: Sequence[int], below: float
    ) -> Solution | None:
        """Moves some variables of a solution, and only those in their way. Quick, and seldom far from the best."""
        task = self._bare.costing(factors)
        free = neighbourhoods.in_the_way(task, near, moved, self._prices)
        self._work.cut_short |= len(free) < len(near)
        return self._resolve(task, near, free, below, NARROW, None)

    def regrets(self, factors: Sequence[Factor]) -> tuple[float, list[Costs]]:
        """A lower bound, and for each variable what each of its values would add to that bound."""
        task = self._bare.costing(factors)
        priced = task.own + task.use @ self._prices
        least = task.least(priced)
        return float(least.sum() - self._prices @ task.room), [
            priced[span] - low for span, low in zip(task.spans, least, strict=True)
        ]

    def _improve(self, task: Task, best: Solution, stop_at: int) -> Solution:
        rng, failures, tolerance = random.Random(self._options.seed), 0, self._options.tolerance
        bound = task.least(task.own + task.use @ self._prices).sum() - self._prices @ task.room
        while self._work.left > stop_at and best.cost > bound + tolerance:
            if failures >= len(task.sizes) * (PATIENCE if best.cost > bound + 2 * tolerance else PATIENCE_NEAR_BOUND):
                break
            free = neighbourhoods.any_few(task, best.assignment, rng)
            found = self._resolve(task, best.assignment, free, best.cost * (1 - ROUNDING), NEARBY, rng)
            best, failures = (found, 0) if found else (best, failures + 1)
        return best

    def _resolve(
        self, task: Task, assignment: Assignment, free: list[int], below: float, width: int, rng: random.Random | None
    ) -> Solution | None:
        part = task.freeing(free, assignment)
        found, _ = self._sweep(part, self._hungriest_first(part, rng), below, width, 0, 0)
        return found and Solution(found[0], tuple(found[1].get(v, value) for v, value in enumerate(assignment)))

    def _hungriest_first(self, task: Task, rng: random.Random | None = None) -> list[int]:
        """Big loads have the fewest gaps to fit in. With `rng`, the order is shaken so that each try differs."""
        appetite = np.maximum.reduceat(task.limited.amounts.sum(axis=0) + task.charged.amounts.sum(axis=0), task.starts)
        if rng:
            appetite = appetite * [1 + 2 * rng.random() for _ in task.sizes]
        return sorted(range(len(appetite)), key=lambda variable: -appetite[variable])

    def _sweep(
        self, task: Task, order: list[int], below: float, width: int, steps: int, tolerance: float
    ) -> tuple[tuple[float, dict[int, int]] | None, bool]:
        """The cost and values of the best solution found, and whether the search finished."""
        self._work.spend(250 + task.use.size // 150)
        priced = task.alone(self._prices)
        least = task.least(priced)
        bound = task.paid + least.sum() - self._prices @ task.room
        if not bound < below:
            return None, True
        # A value that alone would lift the bound past the cutoff need never be looked at again.
        narrow = task.narrowed(order, (priced <= (least + (below - bound))[task.owner]) & (priced < FORBIDDEN))
        sweep = Sweep(narrow, self._prices, below, tolerance, self._work)
        finished = sweep.run(width, steps)
        if not sweep.best:
            return None, finished
        values = narrow.values[narrow.starts + sweep.best.assignment].tolist()
        return (sweep.best.cost, dict(zip(narrow.variables, values, strict=True))), finished
