"""Why a job is where it is, and what the best other time would cost. Every other job is taken to stay put."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import solver
from app.home.compile import Compiled, Term
from app.home.plan import Alternative
from app.home.schedules import first_minutes_of
from app.home.words import Words


class Reasons(NamedTuple):
    guess: bool
    guesses: tuple[str, ...]
    why: str
    alternative: Alternative | None


def explain(compiled: Compiled, assignment: Sequence[int], index: int) -> Reasons:
    terms = [term for term in compiled.terms if index in term.scope]
    guessed = [term for term in terms if term.cost is None and term.is_paid_by(assignment)]
    guessed.sort(key=lambda term: -_slots_inside(compiled, term, assignment[index]))
    return Reasons(
        guess=bool(guessed),
        guesses=tuple(term.preference.id for term in guessed),
        why=_why(compiled, terms, assignment, index),
        alternative=_alternative(compiled, assignment, index),
    )


def _slots_inside(compiled: Compiled, term: Term, value: int) -> int:
    if not term.preference.between:
        return 0
    hours = first_minutes_of(term.preference, compiled.curve.horizon, compiled.home.zone)
    return int((compiled.variables[term.scope[0]].schedules.minutes[value] > hours).sum())


def _why(compiled: Compiled, terms: Sequence[Term], assignment: Sequence[int], index: int) -> str:
    variable, words = compiled.variables[index], Words(compiled.home, compiled.now)
    costs = variable.energy_costs[:-1]
    if len(costs) == 1:
        return "It is the only time that fits its window."
    cheapest = int(costs.argmin())
    missed = costs[assignment[index]] - costs[cheapest]
    if not words.is_visible(missed):
        flat = not words.is_visible(costs.max() - costs.min())
        return (
            "The price is about the same all through its window." if flat else "It is the cheapest time in its window."
        )
    start = compiled.curve.horizon.at(variable.schedules.starts.item(cheapest))
    in_the_way = [
        term
        for term in terms
        if term.cost != 0 and term.applies_to(index, assignment)[cheapest] and not term.is_paid_by(assignment)
    ]
    in_the_way.sort(key=lambda term: -(term.cost or 0))
    objection = (
        _objection(in_the_way[0], variable.device.id, words) if in_the_way else "this suits the whole plan better"
    )
    return f"Starting at {words.clock(start)} would cost {words.money(missed)} less, but {objection}."


def _objection(term: Term, device_id: str, words: Words) -> str:
    when = words.when(term.preference, device_id)
    if term.cost is None:
        return f"we haven’t asked whether it may run {when}"
    if term.cost == solver.FORBIDDEN:
        return f"you said never {when}"
    return f"running {when} must save {words.money(term.cost)}"


def _alternative(compiled: Compiled, assignment: Sequence[int], index: int) -> Alternative | None:
    """A time that doesn't overlap the chosen one if there is any, since a quarter hour later is no real choice."""
    variable, chosen = compiled.variables[index], assignment[index]
    totals = compiled.totals(index, assignment)
    totals[[chosen, variable.schedules.left_out]] = solver.FORBIDDEN
    minutes = variable.schedules.minutes
    apart = np.where(minutes[:, minutes[chosen] > 0].any(axis=1), solver.FORBIDDEN, totals)
    for candidates in (apart, totals):
        if candidates[other := int(candidates.argmin())] < solver.FORBIDDEN:
            return Alternative(
                start=compiled.curve.horizon.at(variable.schedules.starts.item(other)),
                energy_cost=round(variable.energy_costs.item(other), 9),
                extra_cost=round(variable.energy_costs.item(other) - variable.energy_costs.item(chosen), 9),
            )
    return None
