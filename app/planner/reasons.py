"""Why a job is where it is, and what the best other time would cost. Every other job is taken to stay put."""

import numpy as np

import solver
from app.home.words import Words
from app.jobs.model import Alternative, Reasons
from app.messages import Message, Value, _, clock, listed, money, ngettext, the
from app.planner.compile import Term, along
from app.planner.placement import Placement
from app.planner.schedules import Floats
from app.questions import wording
from app.questions.delays import LongerWait
from app.questions.leeway import Leeway
from app.timing import HOUR

MOST_NAMED = 2


def explain(placement: Placement, index: int, words: Words) -> Reasons:
    terms = [term for term in placement.compiled.terms if index in term.scope]
    costs, variable = placement.energy_costs(index), placement.compiled.variables[index]
    is_delayed = variable.device.delay_button
    return Reasons(
        guesses=guesses(placement, index),
        why=_why_later(placement, terms, index, _why(placement, terms, index, costs, words)),
        alternative=_alternative(placement, index, costs),
        set_at=variable.ready if is_delayed else None,
        delay_hours=(variable.start_of(placement.assignment[index]) - variable.ready) // HOUR if is_delayed else None,
    )


def guesses(placement: Placement, index: int) -> tuple[str, ...]:
    """The unasked preferences that a job pays, the one that it lies in most first."""
    unasked = (term for term in placement.compiled.terms if index in term.scope and term.cost is None)
    guessed = [term for term in unasked if term.is_paid_by(placement.assignment)]
    return tuple(
        term.preference.id for term in sorted(guessed, key=lambda term: -_slots_inside(placement, term, index))
    )


def _slots_inside(placement: Placement, term: Term, index: int) -> int:
    minutes = placement.compiled.variables[index].minutes[placement.assignment[index]]
    return 0 if term.hours is None else int((minutes > term.hours).sum())


def _why_later(placement: Placement, terms: list[Term], index: int, why: Message) -> Message:
    """Adds to `why` that the job uses a leeway, if it does."""
    compiled, variable = placement.compiled, placement.compiled.variables[index]
    job, end = variable.job, variable.runs(placement.assignment[index])[-1].end
    if job.usual_closes and compiled.grants.is_overdue(job):
        return _(
            "It can’t finish by {deadline}, so it starts as soon as it can, and will be done at {end}.",
            deadline=clock(job.usual_closes),
            end=clock(end),
        )
    paid = (term.preference for term in terms if term.scope[-1] == index and term.is_paid_by(placement.assignment))
    # Of two steps, the further one says it all.
    for leeway in {each.kind: each for each in paid if isinstance(each, Leeway)}.values():
        when = leeway.when(compiled.beliefs.home)
        if isinstance(leeway, LongerWait):
            why = _("{why} It waits longer than usual, since you said it could start {when}.", why=why, when=when)
        elif job.usual_closes:
            usual = clock(job.usual_closes)
            why = _("{why} It ends after {time}, since you said it could be {done}.", why=why, time=usual, done=when)
        else:
            why = _("{why} It runs outside its hours, since you said it could be {done}.", why=why, done=when)
    return why


def _why(placement: Placement, terms: list[Term], index: int, costs: Floats, words: Words) -> Message:
    variable, chosen = placement.compiled.variables[index], placement.assignment[index]
    if len(costs) == 2:
        return _("It is the only time that fits its window.")
    cheapest = int(costs[:-1].argmin())
    missed = costs.item(chosen) - costs.item(cheapest)
    if words.is_visible(missed):
        less, objection = money(missed), _objection(placement, terms, index, cheapest)
        if variable.schedules.pauses[cheapest]:
            return _("Another split would cost {amount} less, but {objection}.", amount=less, objection=objection)
        return _(
            "Starting at {time} would cost {amount} less, but {objection}.",
            time=clock(variable.start_of(cheapest)),
            amount=less,
            objection=objection,
        )
    if not words.is_visible(costs[:-1].max() - costs[cheapest]):
        return _("The price is about the same all through its window.")
    if placement.compiled.beliefs.home.has_a_battery:
        return _("It is the cheapest time in its window, counting the battery.")
    if placement.energy[index] @ (placement.compiled.supply.solar_gain > 0) > 0:
        return _("It is the cheapest time in its window, counting the sun.")
    return _("It is the cheapest time in its window.")


def _objection(placement: Placement, terms: list[Term], index: int, value: int) -> Message:
    compiled, assignment = placement.compiled, placement.assignment
    for order in compiled.orders:
        if index in order.scope and not order.allowed[along(order.scope, index, assignment)][value]:
            leader, follower = (the(compiled.variables[i].device.name) for i in order.scope)
            return _("{follower} has to follow {leader}", follower=follower, leader=leader)
    met = [
        t
        for t in terms
        if t.cost != 0 and t.applies[along(t.scope, index, assignment)][value] and not t.is_paid_by(assignment)
    ]
    if len(met) > 1 and all(t.cost and t.cost < solver.FORBIDDEN for t in met):
        return _("your answers together ask it to save {amount}", amount=money(sum(t.cost or 0 for t in met)))
    if met:
        term = max(met, key=lambda term: term.cost or 0)
        when = wording.when(term.preference, compiled.beliefs.home, compiled.variables[index].device.id)
        if isinstance(term.preference, Leeway):
            amount = money(term.cost or 0)
            if isinstance(term.preference, LongerWait):
                return _("a longer wait must save {amount}", amount=amount)
            return _("being {done} must save {amount}", done=when, amount=amount)
        if term.cost is None:
            return _("we haven’t asked whether it may run {when}", when=when)
        if term.cost == solver.FORBIDDEN:
            return _("you said never {when}", when=when)
        return _("running {when} must save {amount}", when=when, amount=money(term.cost))
    if not placement.fits(index)[value]:
        if compiled.supply.spares_a_peak:
            return _("it would raise the month’s peak")
        if not (others := crowding(placement, index, [value])):
            return _("it would go over the power limit")
        return _("with {others} it would go over the power limit", others=named(others))
    if compiled.beliefs.home.stores:
        return _("the home as a whole would gain next to nothing")
    return _("that is too little to change the plan for")


def named(names: list[str]) -> Value:
    """A sentence can hold only so many."""
    if len(names) <= MOST_NAMED + 1:
        return listed(map(the, names))
    rest = ngettext("{count} other device", "{count} other devices", len(names) - MOST_NAMED)
    return listed([*map(the, names[:MOST_NAMED]), rest])


def crowding(placement: Placement, index: int, values: list[int]) -> list[str]:
    """The names of the devices that run in the slots where these values of a variable would go over the limit."""
    variables = placement.compiled.variables
    over = (variables[index].schedules.power[values] > placement.room_without(index)).any(axis=0)
    return [
        variable.device.name
        for other, variable in enumerate(variables)
        if other != index and variable.minutes[placement.assignment[other], over].any()
    ]


def _alternative(placement: Placement, index: int, costs: Floats) -> Alternative | None:
    """A time that doesn't overlap the chosen one if there is any, since a quarter hour later is no real choice."""
    variable, chosen = placement.compiled.variables[index], placement.assignment[index]
    totals = placement.totals(index)
    totals[[chosen, variable.schedules.left_out]] = solver.FORBIDDEN
    minutes = variable.schedules.minutes
    apart = np.where(minutes[:, minutes[chosen] > 0].any(axis=1), solver.FORBIDDEN, totals)
    for candidates in (apart, totals):
        if candidates[other := int(candidates.argmin())] < solver.FORBIDDEN:
            return Alternative(
                start=variable.start_of(other),
                energy_cost=round(costs.item(other), 9),
                extra_cost=round(costs.item(other) - costs.item(chosen), 9),
            )
    return None
