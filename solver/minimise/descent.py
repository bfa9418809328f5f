"""Branch and bound with forward checking, for factors that are fully priced.

A node holds, for every value of every open variable, what choosing it would add. Each variable's least such
cost is a lower bound on its part of any completion.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.minimise.interface import Solution
from solver.minimise.network import UNASSIGNED, Network
from solver.model import Costs
from solver.work import Work


class _Node(NamedTuple):
    paid: float
    costs: Costs
    values: NDArray[np.intp]


class Descent:
    def __init__(self, network: Network, below: float, work: Work) -> None:
        self._network = network
        self._below = below
        self._work = work
        self._best: Solution | None = None
        # Variables that often end a branch are tried first (dom/wdeg; Boussemart et al., 2004).
        self._blame = network.degrees.copy()

    def run(self) -> Solution | None:
        """The first dive is always finished, so that a spent budget still tends to give a solution."""
        network = self._network
        stack = [self._children(_Node(0, network.unary, np.full(len(network.spans), UNASSIGNED)))]
        while stack:
            if child := next(stack[-1], None):
                stack.append(self._children(child))
                continue
            stack.pop()
            if stack and self._work.must_stop():
                break
        return self._best

    def _children(self, node: _Node) -> Iterator[_Node]:
        network = self._network
        self._work.spend(25 + len(node.costs) // 100)
        (free,) = (node.values == UNASSIGNED).nonzero()
        if not len(free):
            self._best = Solution(node.paid, tuple(node.values.tolist()))
            self._below = node.paid
            return

        least = np.minimum.reduceat(node.costs, network.starts)
        bound = node.paid + least[free].sum()
        if not bound < self._below:
            self._blame[free[least[free].argmax()]] += 1
            return

        viable = node.costs < (least + (self._below - bound))[network.owner]
        choices = np.add.reduceat(viable, network.starts, dtype=np.intp)[free]
        variable = int(free[np.where(choices == 1, 0, choices / self._blame[free]).argmin()])
        own = node.costs[network.spans[variable]]
        for value in own.argsort(kind="stable").tolist():
            if not bound - least[variable] + own[value] < self._below:
                return
            values = node.values.copy()
            values[variable] = value
            yield _Node(node.paid + own.item(value), network.forward(node.costs, values, variable), values)
