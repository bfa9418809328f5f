"""Lagrange multipliers: a price for each column that makes the variables, choosing alone, nearly share it out.

For any prices between zero and the rates, the cheapest priced value of each variable, less the price of all the
room, is a lower bound. Subgradient steps push that bound up.
"""

import numpy as np

from solver.minimise.packing.task import Task
from solver.model import Costs
from solver.work import Work

# Each step keeps this much of the last one's direction, which damps the zigzag between rival columns.
MOMENTUM = 0.7
PATIENCE = 4


def column_prices(task: Task, start: Costs, steps: int, work: Work) -> Costs:
    own, sizes = task.own, np.array(task.sizes)
    # Padded into a rectangle with repeats of each variable's last value, so that one argmin serves them all.
    grid = task.starts[:, None] + np.minimum(np.arange(sizes.max()), sizes[:, None] - 1)
    each = np.arange(len(sizes))
    regrets = own - task.least(own)[task.owner]
    regrets = regrets[(regrets > 0) & (regrets < np.inf)]
    # How far a step hopes to raise the bound. It starts near the cost of moving a value, and shrinks on failure.
    reach = 0.06 * len(sizes) * float(np.median(regrets)) if len(regrets) else 0.0

    prices, best, best_bound, stalled = start, start, -np.inf, 0
    direction = np.zeros_like(start)
    for _ in range(steps):
        work.spend(22 + task.use.size // 6000)
        priced = own + task.use @ prices
        chosen = grid[each, priced[grid].argmin(axis=1)]
        bound = priced[chosen].sum() - prices @ task.room
        if bound > best_bound:
            best, best_bound, stalled = prices, bound, 0
        elif (stalled := stalled + 1) == PATIENCE:
            reach, stalled = reach * 0.6, 0
        direction = MOMENTUM * direction + (1 - MOMENTUM) * (task.use[chosen].sum(axis=0) - task.room)
        useful = np.where(direction < 0, prices > 0, prices < task.rate) * direction
        if not (length := useful @ useful) > 1e-12:
            break
        prices = np.minimum(np.maximum(prices + reach / max(length, 0.25) * useful, 0), task.rate)
    return best
