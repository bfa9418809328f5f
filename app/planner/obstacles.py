"""Why a job was left out, and what would make room for it."""

from collections.abc import Callable, Sequence
from datetime import datetime

import solver
from app.jobs.runs import Run
from app.messages import Message, _, clock, duration, energy, listed, power, the
from app.planner.placement import Placement
from app.planner.reasons import crowding, named
from app.questions import wording
from app.timing import MINUTE, ceil_quarter

_NO_ROOM = _("the power limit leaves no room for more")


def why_left_out(placement: Placement, index: int, earliest_end: Callable[[], datetime | None]) -> Message:
    """`earliest_end` searches for when the job could end if its deadline were lifted and no other job dropped."""
    compiled = placement.compiled
    variable, home = compiled.variables[index], compiled.beliefs.home
    job, rest, device = variable.job, variable.rest, the(variable.device.name)
    assert rest
    needed = max(rest.profile) + home.base_load_kw
    if (highest := home.highest_limit_kw) and needed > highest + 1e-9:
        return _(
            "{device} draws {power} with the base load, which is over the limit of {limit}. "
            "A lower power or a higher limit would fix it.",
            device=device,
            power=power(needed),
            limit=power(highest),
        )
    for order in compiled.orders:
        if order.scope[1] == index and order.scope[0] in placement.left_out:
            return _(
                "{device} runs after {leader}, which is not planned. Making room for that would fix it.",
                device=device,
                leader=the(compiled.variables[order.scope[0]].device.name),
            )

    fix = _("Easing that, or a wider window, would fix it.")
    if (end := earliest_end()) and end > job.closes:
        later = ceil_quarter(end)
        more = duration((later - job.closes) / MINUTE)
        fix = _("Allowing {length} more, until {time}, would fix it.", length=more, time=clock(later))
    return _(
        "{device} can’t finish by {time}: {causes}. {fix}",
        device=device,
        time=clock(job.closes),
        causes=listed(_causes(placement, index)),
        fix=fix,
    )


def why_short(placement: Placement, index: int, runs: Sequence[Run]) -> Message:
    """`placement` has the job whole or not at all, and so shows what is in its way."""
    variable = placement.compiled.variables[index]
    return _(
        "{device} gets only {got} of {needed} by {time}: {causes}.",
        device=the(variable.device.name),
        got=energy(sum(run.energy_kwh for run in runs)),
        needed=energy(variable.commitment.progress.needed_kwh),
        time=clock(max(variable.job.closes, runs[-1].end)),
        causes=listed(_causes(placement, index) if variable.rest else _rules(placement, index) or [_NO_ROOM]),
    )


def _rules(placement: Placement, index: int) -> list[Message]:
    beliefs, name = placement.compiled.beliefs, placement.compiled.variables[index].device.id
    rules = (p for p in beliefs.preferences if name in p.about and beliefs.cost(p) == solver.FORBIDDEN)
    return [_("it may never run {when}", when=wording.when(rule, beliefs.home, name)) for rule in rules]


def _causes(placement: Placement, index: int) -> list[Message]:
    compiled = placement.compiled
    variable, home = compiled.variables[index], compiled.beliefs.home
    assert variable.rest
    if not variable.schedules.left_out:
        free, needed = max((variable.job.closes - variable.ready) / MINUTE, 0), variable.rest.duration
        if free >= needed:
            return [_("the longest wait that it allows is over before it could start")]
        return [_("it needs {needed}, and only {free} is free", needed=duration(needed), free=duration(free))]

    causes = []
    others = crowding(placement, index, list(range(variable.schedules.left_out)))
    if home.limits or (not others and (variable.schedules.power > compiled.room).any()):
        causes += [_("it would go over the power limit")] * bool((~placement.fits(index)).any())
    elif others and home.power_limit_kw:
        names, limit = named(others), power(home.power_limit_kw)
        causes.append(_("with {others} it would go over the limit of {limit}", others=names, limit=limit))
    causes += [
        _("it may never run {when}", when=wording.when(term.preference, home, variable.device.id))
        for term in compiled.terms
        if index in term.scope and term.cost == solver.FORBIDDEN
    ]
    for order in compiled.orders:
        if order.scope[1] == index:
            wait, leader = variable.device.max_wait_minutes, the(compiled.variables[order.scope[0]].device.name)
            causes.append(
                _("it must start after {leader}", leader=leader)
                if wait is None
                else _("it must start within {wait} of {leader}", wait=duration(wait), leader=leader)
            )
    return causes or [_("no time was found for it")]
