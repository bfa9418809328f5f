"""Minima of fully priced tables: what the heuristics and strategies are built on.

Variables are numbered in search order, and a scope runs from its deepest variable to its shallowest.
Elimination serves problems whose messages fit in memory, and branching serves the rest. Both are exact
unless they run out of work.
"""

from dataclasses import replace

from solver.minimise.branching import Branching
from solver.minimise.elimination import Elimination
from solver.minimise.interface import Child, Factor, Minimiser, Solution, assigned_cost, barring
from solver.minimise.order import Order, choose_order
from solver.model import Problem
from solver.protocol import Options
from solver.work import Work

__all__ = ["Child", "Factor", "Minimiser", "Order", "Solution", "assigned_cost", "barring", "choose_order", "minimiser"]


def minimiser(problem: Problem, factors: list[Factor], order: Order, options: Options, work: Work) -> Minimiser:
    """`problem` gives the domains and the resource, and `factors` take the place of its tables."""
    if order.eliminable and not problem.resource:
        return Elimination(problem.domains, factors, work)
    start = options.start and tuple(options.start[variable] for variable in order.variables)
    return Branching(problem.domains, factors, problem.resource, replace(options, start=start), work)
