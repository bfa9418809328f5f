"""Which few variables to re-solve while the others stay as they are."""

import random
from collections.abc import Sequence

import numpy as np

from solver.minimise.packing.task import Task
from solver.model import Assignment, Costs

SIZES = (4, 6, 8)
MAX_IN_THE_WAY = 5


def any_few(task: Task, assignment: Assignment, rng: random.Random) -> list[int]:
    """Half the time at random, and half the time those whose columns lie near one another."""
    size = SIZES[int(rng.random() * len(SIZES))]
    distance = np.array([rng.random() for _ in task.sizes])
    if rng.random() < 0.5:
        drawn = task.use[task.starts + assignment] > 0
        first_column = drawn.argmax(axis=1)
        distance = (0.3 + distance) * abs(first_column - first_column[int(rng.random() * len(task.sizes))])
    return _with_links(task, distance.argsort(kind="stable").tolist(), size)


def in_the_way(task: Task, assignment: Assignment, moved: Sequence[int], prices: Costs) -> list[int]:
    """`moved`, then whatever draws on the columns that they would like to move to, or are leaving."""
    drawn = task.use[task.starts + assignment]
    priced = task.own + task.use @ prices
    wanted = sum(task.use[task.starts[v] + priced[task.spans[v]].argmin()] + drawn[v] / 4 for v in moved)
    rivals = np.argsort(-(drawn @ wanted), kind="stable").tolist()
    return _with_links(task, [*moved, *rivals], max(MAX_IN_THE_WAY, len(moved)))


def _with_links(task: Task, candidates: list[int], size: int) -> list[int]:
    """The first candidate can often move only if those that share a table with it move too."""
    linked = [variable for link in task.links if candidates[0] in link.scope for variable in link.scope]
    return list(dict.fromkeys([*candidates[:2], *linked[:4], *candidates]))[:size]
