"""Searches a compiled home for its best placement, within a budget that grows with the home."""

from dataclasses import replace

import numpy as np

import solver
from app.planner.cheapest_split import can_split
from app.planner.compile import Compiled
from app.planner.drafts import Drafts, Layout
from app.planner.placement import Placement
from app.planner.schedules import Mask
from app.planner.splitting import with_fitting_splits, with_lone_splits
from app.planner.variables import Variable
from app.timing import MINUTE

# Steps, of roughly a microsecond: for one search of n jobs, and for one search of any size.
EFFORT_PER_JOB_SQUARED = 500
MIN_EFFORT, MAX_EFFORT = 64_000, 1_500_000
# Of the cost of the energy, for homes of 8 and 12 jobs. In larger ones, the last fraction is dear to find.
TOLERANCES = (0.001, 0.005)
# The same for rebuilding a plan that has charges, and the share of it that is left when no job is new.
REBUILDING_PER_JOB_SQUARED = 9_000
MIN_REBUILDING, MAX_REBUILDING = 150_000, 650_000
REBUILDING_AGAIN = 0.08
# Among this many jobs, the best plan often lies far from the next best. So a mostly new plan gets more effort.
CROWDED, THOROUGH = range(8, 21), 3
# Shares of a search's effort, for the searches before and after rebuilding.
BEFORE, AFTER = 0.05, 0.2


def options_for(compiled: Compiled, start: solver.Assignment | None, share: float = 1) -> solver.Options:
    """`share` is of the effort that a plan gets."""
    home = compiled.beliefs.home
    jobs = sum(variable.rest is not None for variable in compiled.variables)
    effort = int(share * min(max(EFFORT_PER_JOB_SQUARED * jobs**2, MIN_EFFORT), MAX_EFFORT))
    least = sum(costs[:-1].min() for costs in compiled.energy_costs if len(costs) > 1)
    return solver.Options(
        w=home.w,
        epsilon=home.epsilon,
        work_limit=max(6 * effort, 300_000),
        start=start,
        effort=effort,
        tolerance=float(np.interp(jobs, (8, 12), TOLERANCES)) * abs(least),
    )


def place(compiled: Compiled, share: float = 1) -> Placement:
    variables = [_with_last_split(variable) for variable in compiled.variables]
    compiled = replace(compiled, variables=variables)
    before = tuple(v.schedules.left_out if v.value_before is None else v.value_before for v in variables)
    if not any(v.rest and can_split(v.rest) and v.schedules.left_out for v in variables):
        return _search(Placement(compiled, before, proven=False), share)

    best = _search(with_lone_splits(Placement(compiled, before, proven=False)), share * BEFORE)
    problem = best.compiled.problem
    if not problem.resource and all(len(table.scope) == 1 for table in problem.tables):
        return best  # Nothing is in a charge's way, so its best split is among those offered.
    return replace(_search(with_fitting_splits(best, _rebuilding_effort(best, share)), share * AFTER), proven=False)


def _rebuilding_effort(placement: Placement, share: float) -> float:
    """A small share gets much less than its part, since such a plan is only a trial."""
    compiled = placement.compiled
    jobs = [index for index, variable in enumerate(compiled.variables) if variable.schedules.left_out]
    news = sum(_is_new(compiled.variables[index], compiled.supply.curve.estimated) for index in jobs) / len(jobs)
    whole = min(max(REBUILDING_PER_JOB_SQUARED * len(jobs) ** 2, MIN_REBUILDING), MAX_REBUILDING)
    is_real = share == 1 and not any(_is_trial(compiled.variables[index]) for index in jobs)
    if is_real and news > 0.5 and len(jobs) in CROWDED:
        whole *= THOROUGH
    return 0 if _is_unhindered(placement) else share**2 * max(news, REBUILDING_AGAIN) * whole


def _is_unhindered(placement: Placement) -> bool:
    """Whether the plan costs no more than its jobs would if each were alone."""
    layout = Layout(compiled := placement.compiled)
    alone = sum((own + costs).min() for own, costs in zip(layout.own, compiled.energy_costs, strict=True))
    return bool(Drafts.of(placement, layout).costs()[0] <= alone + options_for(compiled, None).tolerance)


def _is_trial(variable: Variable) -> bool:
    """It stands for a request that nobody has made, and only serves to find a question."""
    return variable.device.on_request and variable.job.origin == "schedule"


def _is_new(variable: Variable, estimated: Mask) -> bool:
    """It was never planned, or only on estimates that real prices have since replaced."""
    job = variable.job
    if any(run.provisional for run in job.runs):
        return not estimated[variable.planned_before].any()
    return not job.runs and not job.reasons.obstacle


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
    pauses = 15 * (np.diff(slots) - 1)
    if variable.resting[slots[0]] or ((pauses > 0) & (pauses < (rest.min_rest_minutes or 0))).any():
        return variable
    return replace(variable, splits=slots[None])


def _search(start: Placement, share: float) -> Placement:
    compiled = start.compiled
    result = solver.cheapest(compiled.problem, options=options_for(compiled, start.assignment, share))
    # With every job left out nothing can be violated, so there is a placement even if the work ran out first.
    assignment = result.assignment or tuple(variable.schedules.left_out for variable in compiled.variables)
    return Placement(compiled, assignment, result.proven)
