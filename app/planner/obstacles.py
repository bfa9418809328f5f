"""Why a job was left out, and what would make room for it."""

from collections.abc import Callable
from datetime import datetime

import solver
from app.home.words import Words, listed, sentence
from app.planner.placement import Placement
from app.planner.reasons import crowding
from app.timing import MINUTE, ceil_quarter


def why_left_out(placement: Placement, index: int, words: Words, earliest_end: Callable[[], datetime | None]) -> str:
    """`earliest_end` searches for when the job could end if its deadline were lifted and no other job dropped."""
    compiled = placement.compiled
    variable, home = compiled.variables[index], compiled.beliefs.home
    job, rest, the_device = variable.job, variable.rest, words.the(variable.device.id)
    assert rest
    needed = max(rest.profile) + home.base_load_kw
    if home.power_limit_kw and needed > home.power_limit_kw + 1e-9:
        return (
            f"{sentence(the_device)} draws {words.power(needed)} with the base load, which is over the limit of "
            f"{words.power(home.power_limit_kw)}. A lower power or a higher limit would fix it."
        )
    for order in compiled.orders:
        if order.scope[1] == index and order.scope[0] in placement.left_out:
            leader = words.the(compiled.variables[order.scope[0]].device.id)
            return (
                f"{sentence(the_device)} runs after {leader}, which is not planned. Making room for that would fix it."
            )

    causes = _causes(placement, index, words)
    end = earliest_end()
    if end and end > job.closes:
        later = ceil_quarter(end)
        fix = (
            f"Allowing {words.duration((later - job.closes) / MINUTE)} more, until {words.clock(later)}, would fix it."
        )
    else:
        fix = "Easing that, or a wider window, would fix it."
    return f"{sentence(the_device)} can’t finish by {words.clock(job.closes)}: {listed(causes)}. {fix}"


def _causes(placement: Placement, index: int, words: Words) -> list[str]:
    compiled = placement.compiled
    variable, home = compiled.variables[index], compiled.beliefs.home
    assert variable.rest
    if not variable.schedules.left_out:
        available = max((variable.job.closes - variable.ready) / MINUTE, 0)
        if available >= variable.rest.duration:
            return ["the longest wait that it allows is over before it could start"]
        return [f"it needs {words.duration(variable.rest.duration)}, and only {words.duration(available)} is free"]

    causes = []
    others = crowding(placement, index, list(range(variable.schedules.left_out)))
    if others and home.power_limit_kw:
        names = listed([words.the(device) for device in others])
        causes.append(f"with {names} it would go over the limit of {words.power(home.power_limit_kw)}")
    causes += [
        f"it may never run {words.when(term.preference, variable.device.id)}"
        for term in compiled.terms
        if index in term.scope and term.cost == solver.FORBIDDEN
    ]
    for order in compiled.orders:
        if order.scope[1] == index:
            wait = variable.device.max_wait_minutes
            within = "after" if wait is None else f"within {words.duration(wait)} of"
            causes.append(f"it must start {within} {words.the(compiled.variables[order.scope[0]].device.id)}")
    return causes or ["no time was found for it"]
