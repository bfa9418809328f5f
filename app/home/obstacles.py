"""Why a job was left out, and what would make room for it."""

from collections.abc import Sequence

import solver
from app.home.compile import Compiled
from app.home.words import Words, listed, sentence
from app.timing import MINUTE


def why_left_out(compiled: Compiled, assignment: Sequence[int], index: int) -> str:
    variable, words = compiled.variables[index], Words(compiled.home, compiled.now)
    job, the_device = variable.job, words.the(variable.device.id)
    if variable.schedules.left_out == 0:
        return sentence(
            f"{the_device} needs {words.duration(variable.device.duration)} from a quarter hour, but its window "
            f"({words.hours(job.opens, job.closes)}) has {words.duration((job.closes - job.opens) // MINUTE)}. "
            "A wider window would fix it."
        )
    ruled_out = [
        words.when(term.preference, job.device)
        for term in compiled.terms
        if index in term.scope and term.cost == solver.FORBIDDEN
    ]
    return (
        f"No time is left for {the_device} before {words.clock(job.closes)}: it may never run {listed(ruled_out)}. "
        "Changing that, or a wider window, would fix it."
    )
