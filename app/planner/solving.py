"""Searches a compiled home for its best placement, within a budget that grows with the home."""

from dataclasses import replace

import numpy as np

import solver
from app.planner.cheapest_split import can_split
from app.planner.compile import Compiled
from app.planner.placement import Placement
from app.planner.splitting import new_splits
from app.planner.variables import Variable
from app.timing import MINUTE

# Steps, of roughly a microsecond: for one search of n jobs, and for one search of any size.
EFFORT_PER_JOB_SQUARED = 1_000
MAX_EFFORT = 1_500_000
# Of the cost of the energy.
TOLERANCE = 0.001
MAX_ROUNDS = 10
DETOURS = 3
# How often one plan may look for new splits of a charge. With many charges, that leaves fewer rounds.
MAX_SPLITTINGS = 200


def options_for(compiled: Compiled, start: solver.Assignment | None, share: float = 1) -> solver.Options:
    """`share` is of the effort that a plan gets."""
    home = compiled.beliefs.home
    jobs = max(sum(variable.rest is not None for variable in compiled.variables), 8)
    effort = int(share * min(EFFORT_PER_JOB_SQUARED * jobs**2, MAX_EFFORT))
    least = sum(costs[:-1].min() for costs in compiled.energy_costs if len(costs) > 1)
    return solver.Options(
        w=home.w,
        epsilon=home.epsilon,
        work_limit=max(6 * effort, 300_000),
        start=start,
        effort=effort,
        tolerance=TOLERANCE * abs(least),
    )


def place(compiled: Compiled, share: float = 1) -> Placement:
    variables = [_with_last_split(variable) for variable in compiled.variables]
    compiled = replace(compiled, variables=variables)
    before = tuple(v.schedules.left_out if v.value_before is None else v.value_before for v in variables)
    charges = [i for i, v in enumerate(variables) if v.rest and can_split(v.rest) and v.schedules.left_out]
    if not charges:
        return _search(compiled, before, share)

    empty = Placement(compiled, tuple(variable.schedules.left_out for variable in variables), proven=True)
    best = _with_more_splits(replace(empty, assignment=before), empty, charges, share) or _search(
        compiled, before, share
    )
    problem = best.compiled.problem
    if not problem.resource and all(len(table.scope) == 1 for table in problem.tables):
        return best  # Nothing is in a charge's way, so its best split is among those offered.

    # New splits refine a placement but seldom leave it, so a first plan also looks around a few others.
    is_first = any(v.rest and (v.value_before is None or v.job.runs[-1].provisional) for v in variables)
    detours = np.argsort(-best.energy.sum(axis=1), kind="stable")[: DETOURS * is_first].tolist()
    around = best
    for _ in range(min(MAX_ROUNDS, int(share * MAX_SPLITTINGS) // len(charges) - 1)):
        found = _with_more_splits(best, around, charges, share) or best
        is_stuck = np.array_equal(found.power, best.power)
        around = best = found
        if is_stuck and not detours:
            break
        if is_stuck:
            around = _detour(best, detours.pop(0), share)
    return replace(best, proven=False)


def _with_more_splits(best: Placement, around: Placement, charges: list[int], share: float) -> Placement | None:
    """Searches on from `best`, with the splits that would suit the placement `around`, if any of them is new."""
    offers = {index: splits for index in charges if len(splits := new_splits(around, index))}
    variables, start = list(best.compiled.variables), list(best.assignment)
    for index, splits in offers.items():
        old = variables[index]
        variables[index] = replace(old, splits=splits if old.splits is None else np.vstack([old.splits, splits]))
        start[index] += len(splits) * old.is_left_out(start[index])
    return _search(replace(best.compiled, variables=variables), tuple(start), share / 3) if offers else None


def _detour(placement: Placement, index: int, share: float) -> Placement:
    """A good placement with one job mostly somewhere else."""
    problem, active = placement.compiled.problem, placement.compiled.variables[index].minutes > 0
    here = active[placement.assignment[index]]
    elsewhere = solver.Table((index,), np.where(active[:, here].sum(axis=1) > here.sum() / 2, solver.FORBIDDEN, 0))
    options = options_for(placement.compiled, None, share / 10)
    result = solver.cheapest(replace(problem, tables=(*problem.tables, elsewhere)), options=options)
    return replace(placement, assignment=result.assignment or placement.assignment)


def _with_last_split(variable: Variable) -> Variable:
    """Lets a charge stay as the last plan split it, if those slots are still inside its window."""
    slots, job, rest = variable.planned_before, variable.job, variable.rest
    if not rest or not rest.nature.can_pause or len(slots) != len(rest.profile) or variable.value_before is not None:
        return variable
    runs = variable.runs_before
    is_carried_on = variable.is_on_until_ready and runs[0].start == variable.ready
    shortest = min((run.minutes for run in runs[is_carried_on:]), default=np.inf)
    end = variable.horizon.at(slots[-1]) + rest.last_minutes * MINUTE
    if end > job.closes or shortest < (rest.min_run_minutes or 0):
        return variable
    return replace(variable, splits=slots[None])


def _search(compiled: Compiled, start: solver.Assignment, share: float) -> Placement:
    result = solver.cheapest(compiled.problem, options=options_for(compiled, start, share))
    # With every job left out nothing can be violated, so there is a placement even if the work ran out first.
    assignment = result.assignment or tuple(variable.schedules.left_out for variable in compiled.variables)
    return Placement(compiled, assignment, result.proven)
