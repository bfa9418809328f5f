"""`value`: ask only while an answer is expected to gain more than its bother. A "?" may be left unasked.

An unknown matters through its *threshold*: the cost at which the best solution that uses it ties with the best
that avoids it. Unasked, we pay min(assumed, threshold); asked, we expect to pay E[min(cost, threshold)]. The
difference is the gain.

Judged one at a time, unknowns look less useful than they are: a rival solution may need two or three good
answers, and no single one would make it win. So thresholds are found with every other unknown priced at what it
would come to if it too were asked and kept only when below its mean. That gains nearly as much as an exact
look two questions ahead, and takes one pass over the problem instead of two for each candidate.
"""

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.inquiry import Inquiry
from solver.minimise import Minimiser, Solution
from solver.model import FORBIDDEN, Unknown
from solver.protocol import Search, Weighing

# No question counts as bothering less than this share of the mean, which stops free ones being asked for crumbs.
LEAST_BOTHER = 0.05
NEGLIGIBLE = 1e-9


class _Candidate(NamedTuple):
    """`rivals` are the cells of its table that the best solution does not stand for: its own, or all the others."""

    promise: float
    unknown: Unknown
    hurdle: float
    in_best: bool
    table: int
    rivals: NDArray[np.bool_]


def value(inquiry: Inquiry) -> Search:
    if inquiry.problem.unknowns:
        ahead = inquiry.minimiser(inquiry.answered_or(_price_looking_ahead))
        while solution := ahead.best():
            inquiry.best = solution.assignment
            if not (unknown := _most_worth_asking(inquiry, ahead, solution)):
                break
            yield from inquiry.ask(unknown)
            inquiry.weighings.clear()
    return inquiry.settle()


def _price_looking_ahead(unknown: Unknown) -> float:
    prior = unknown.prior
    return min(unknown.assumed, prior.mean - prior.shortfall(prior.mean) + unknown.bother)


def gain(unknown: Unknown, threshold: float) -> float:
    if threshold >= max(unknown.assumed, unknown.prior.high):
        return unknown.caution
    return unknown.prior.shortfall(threshold) - max(threshold - unknown.assumed, 0)


def _most_worth_asking(inquiry: Inquiry, engine: Minimiser, best: Solution) -> Unknown | None:
    """The unknown that gains most for its bother. Bounds spare most candidates a search of their own."""
    chosen, to_beat, note = None, 1.0, inquiry.weighings.append
    for candidate in sorted(_candidates(inquiry, engine, best), key=lambda candidate: -candidate.promise):
        unknown, hurdle, is_beaten = candidate.unknown, candidate.hurdle, candidate.promise <= to_beat
        if is_beaten or inquiry.work.must_stop():
            inquiry.pruned += 1
            note(Weighing(unknown, candidate.promise * hurdle, hurdle, "bound" if is_beaten else "limit"))
            continue
        inquiry.expanded += 1
        price = _price_looking_ahead(unknown)
        if candidate.in_best:
            below = best.cost - price + max(unknown.assumed, unknown.prior.high)
        else:
            below = best.cost + price - unknown.prior.reservation(to_beat * hurdle)
        margin = engine.least_within(candidate.table, candidate.rivals, below) - best.cost
        if margin == FORBIDDEN and not candidate.in_best:
            note(Weighing(unknown, to_beat * hurdle, hurdle, "cutoff"))
            continue
        gained = gain(unknown, price + margin if candidate.in_best else price - margin)
        note(Weighing(unknown, gained, hurdle, "search"))
        if (worth := gained / hurdle) > to_beat:
            chosen, to_beat = unknown, worth
    return chosen


def _candidates(inquiry: Inquiry, engine: Minimiser, best: Solution) -> Iterator[_Candidate]:
    """Each open unknown, with an upper bound on its gain as a multiple of what the gain must exceed."""
    least = LEAST_BOTHER * fmean(unknown.bother for unknown in inquiry.problem.unknowns)
    # Equation 3, with the total that asking is expected to leave as the f-value.
    slack = best.cost - inquiry.options.cutoff(best.cost)
    for index, table in enumerate(inquiry.problem.tables):
        if table.asks is None:
            continue
        used = table.unknown_at(best.assignment)
        for number, unknown in enumerate(table.unknowns):
            if unknown.id in inquiry.answers:
                continue
            inquiry.work.spend(15)
            rivals = (table.asks != number) if unknown is used else (table.asks == number)
            margin = max(engine.floors(index).min(where=rivals, initial=FORBIDDEN) - best.cost, 0)
            price = _price_looking_ahead(unknown)
            if unknown is used:
                # The gain peaks where the threshold equals the assumed cost.
                most = gain(unknown, max(price + margin, unknown.assumed))
            else:
                most = gain(unknown, price - margin) if margin < FORBIDDEN else 0
            hurdle = max(unknown.bother, least, NEGLIGIBLE) + slack
            yield _Candidate(most / hurdle, unknown, hurdle, unknown is used, index, rivals)
