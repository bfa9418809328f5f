"""The paper's heuristics (section 6).

A heuristic is given a node, as the values on the path to it, and a mask of its untried children. It returns
the child with the least f-value (section 6.4), or nothing if no f-value is below the cutoff. The f-values
here leave out the bother so far, which is the same for every node.
"""

import random
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from solver.inquiry import Inquiry
from solver.minimise import Child, assigned_cost, barring
from solver.model import Costs, Unknown

Heuristic = Callable[[Sequence[int], NDArray[np.bool_], float], Child | None]


def luc(inquiry: Inquiry) -> Heuristic:
    """Least unknown cost, equation 2: g + min(φ·L + E)."""

    def to_come(unknown: Unknown) -> float:
        return 0 if unknown.id in inquiry.answers else _least_to_pay(inquiry, unknown)

    g = _g_values(inquiry)
    h = inquiry.minimiser(lambda table: table.unknown_part(to_come), with_resource=False)
    return lambda path, untried, below: h.best_child(path, g(path, untried), below)


def lkc(inquiry: Inquiry) -> Heuristic:
    """Least known cost, equation 4: min g̃, where an unknown counts for nothing."""
    return _best_leaf(inquiry, lambda unknown: 0)


def com(inquiry: Inquiry) -> Heuristic:
    """Their combination, equation 5: min(g̃ + φ·L + E)."""
    return _best_leaf(inquiry, lambda unknown: _least_to_pay(inquiry, unknown))


def rnd(inquiry: Inquiry) -> Heuristic:
    """The baseline of section 9: children in random order, pruned by their g-values alone."""
    g, rng = _g_values(inquiry), random.Random(inquiry.options.seed)

    def any_child(path: Sequence[int], untried: NDArray[np.bool_], below: float) -> Child | None:
        costs = g(path, untried)
        values = np.flatnonzero(costs < below).tolist()
        if not values:
            return None
        # Only `random()` is promised to repeat across Python versions, and a replay may run on a newer one.
        value = values[int(rng.random() * len(values))]
        return Child(costs.item(value), value)

    return any_child


def _least_to_pay(inquiry: Inquiry, unknown: Unknown) -> float:
    return inquiry.problem.lower_bound + unknown.bother


def _best_leaf(inquiry: Inquiry, estimate: Callable[[Unknown], float]) -> Heuristic:
    f = inquiry.minimiser(inquiry.answered_or(estimate))
    return lambda path, untried, below: f.best_child(path, barring(~untried, inquiry.problem.dtype), below)


def _g_values(inquiry: Inquiry) -> Callable[[Sequence[int], NDArray[np.bool_]], Costs]:
    """The known and elicited cost of each untried child of a node (definition 5.5)."""
    factors, dtype = inquiry.factors(inquiry.answered_or(lambda unknown: 0)), inquiry.problem.dtype
    resource = inquiry.problem.resource

    def g(path: Sequence[int], untried: NDArray[np.bool_]) -> Costs:
        costs = assigned_cost(factors, path, barring(~untried, dtype), inquiry.work)
        if not resource:
            return costs
        inquiry.work.spend(resource.use[len(path)].size // 200)
        return costs + resource.cost(resource.load(path) + resource.use[len(path)])

    return g
