"""Exact minima of fully priced tables: what the heuristics and strategies are built on.

Variables are numbered in search order, and a scope runs from its deepest variable to its shallowest.
Elimination serves problems whose messages fit in memory, and branching serves the rest.
"""

from collections.abc import Sequence

from solver.minimise.branching import Branching
from solver.minimise.elimination import Elimination
from solver.minimise.interface import Child, Factor, Minimiser, Solution, assigned_cost, barring
from solver.minimise.order import Order, choose_order
from solver.work import Work

__all__ = ["Child", "Factor", "Minimiser", "Order", "Solution", "assigned_cost", "barring", "choose_order", "minimiser"]


def minimiser(domains: Sequence[int], factors: list[Factor], order: Order, work: Work) -> Minimiser:
    return (Elimination if order.eliminable else Branching)(domains, factors, work)
