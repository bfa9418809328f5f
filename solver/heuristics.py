"""The paper's heuristics (section 6).

A heuristic is given a node, as the values on the path to it, and a mask of its untried children. It returns
the child with the least f-value (section 6.4), or nothing if no f-value is below the cutoff. The f-values
here leave out the bother so far, which is the same for every node.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from solver.inquiry import Inquiry
from solver.minimise import Child, assigned_cost
from solver.model import FORBIDDEN, Costs, Unknown

Heuristic = Callable[[Sequence[int], NDArray[np.bool_], float], Child | None]


def luc(inquiry: Inquiry) -> Heuristic:
    """Least unknown cost, equation 2: g + min(φ·L + E)."""

    def to_come(unknown: Unknown) -> float:
        return 0 if unknown.id in inquiry.answers else _least_to_pay(inquiry, unknown)

    g = _g_values(inquiry)
    h = inquiry.minimiser(lambda table: table.unknown_part(to_come))
    return lambda path, untried, below: h.best_child(path, np.where(untried, g(path), FORBIDDEN), below)


def lkc(inquiry: Inquiry) -> Heuristic:
    """Least known cost, equation 4: min g̃, where an unknown counts for nothing."""
    return _best_leaf(inquiry, lambda unknown: 0)


def com(inquiry: Inquiry) -> Heuristic:
    """Their combination, equation 5: min(g̃ + φ·L + E)."""
    return _best_leaf(inquiry, lambda unknown: _least_to_pay(inquiry, unknown))


def _least_to_pay(inquiry: Inquiry, unknown: Unknown) -> float:
    return inquiry.problem.lower_bound + unknown.bother


def _best_leaf(inquiry: Inquiry, estimate: Callable[[Unknown], float]) -> Heuristic:
    f = inquiry.minimiser(inquiry.answered_or(estimate))
    return lambda path, untried, below: f.best_child(path, np.where(untried, 0, FORBIDDEN), below)


def _g_values(inquiry: Inquiry) -> Callable[[Sequence[int]], Costs]:
    """The known and elicited cost of each child of a node (definition 5.5)."""
    factors = inquiry.factors(inquiry.answered_or(lambda unknown: 0))
    domains = inquiry.problem.domains
    return lambda path: assigned_cost(factors, path, domains[len(path)], inquiry.work)
