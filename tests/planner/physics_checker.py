"""Checks what a plan states against a replay of its slots, which uses nothing of the planner."""

import numpy as np

from app.bench.whole.physics import Replay
from app.bench.whole.rules import OUT_OF_RANGE, SHORT, SLACK, faults
from app.timing import QUARTER

LEVEL_SLACK = 0.02


def complaints(case, plan):
    replay = Replay.of(case, plan)
    return [*_unexcused(replay, plan), *_misstated(replay, plan)]


def _unexcused(replay, plan):
    excused = {(store.device, OUT_OF_RANGE) for store in plan.stores if store.note}
    excused |= {(job.device, SHORT) for job in plan.unplanned}
    return (fault for fault in faults(replay) if (fault.device, fault.rule) not in excused)


def _misstated(replay, plan):
    case = replay.case
    if [slot.start for slot in plan.slots] != [case.start + number * QUARTER for number in range(case.slots)]:
        yield "the slots are not the quarter hours from now"
    for name, levels in replay.levels.items():
        yield from _differences(f"the level of {name}", [slot.levels[name] for slot in plan.slots], levels, LEVEL_SLACK)
    if case.home.stores:
        limit = case.home.export_limit_kw
        metered = replay.grid_kw.clip(min=-np.inf if limit is None else -limit)
        yield from _differences("the meter", [slot.grid_kw for slot in plan.slots], metered, SLACK)
    if abs(plan.energy_cost - replay.energy_cost) > 0.005:
        yield f"the energy cost is stated as {plan.energy_cost:.4f}, and is {replay.energy_cost:.4f}"


def _differences(what, stated, replayed, slack):
    for slot in np.flatnonzero(abs(np.array(stated) - replayed) > slack)[:1]:
        yield f"{what} in slot {slot} is stated as {stated[slot]:.4f}, and is {replayed[slot]:.4f}"
