"""What each answer saves a job, as it is kept from plan to plan.

A plan sees only what is left of a window. At midnight, a dishwasher that has waited for the night has nowhere else to
go, though without its answer it would have run in the evening. So once a window is open, what was earned is kept, and
falls only if the job gets dearer. Once the job has begun, it stands. `jobs/overruling.py` explains the credits of 0.
"""

from collections.abc import Sequence
from datetime import datetime

from app.home.model import Preference
from app.jobs.overruling import AGAINST, DEPARTURE, WELL_BEFORE
from app.jobs.runs import Run
from app.planner.gains import Gains
from app.planner.placement import Placement
from app.planner.schedules import Load, first_minutes_of
from app.planner.variables import Variable
from app.questions.beliefs import Beliefs
from app.timing import Horizon, ceil_quarter

Credits = dict[str, float]


def credits_of(placement: Placement, index: int) -> Credits:
    """By the key of each answer that bears on the job's place."""
    variable, beliefs = placement.compiled.variables[index], placement.compiled.beliefs
    old, hurried_at = variable.job.credits, variable.commitment.progress.hurried_at
    if not (old or beliefs.memory.answers):
        return {}
    if hurried_at:
        return _hurried(variable, hurried_at, beliefs)
    if _is_settled(variable):
        return dict.fromkeys(old, 0.0) if _has_left_its_plan(variable) else old
    gains = Gains(placement, index)
    borne = {key: 0.0 for key, term in gains.answered if term.cost}
    carried = {key: amount for key, amount in old.items() if not amount or key.startswith(DEPARTURE)}
    earned = {key: amount for key, share in _earned(gains).items() if (amount := round(share, 6)) > 0}
    return borne | carried | earned


def _is_settled(variable: Variable) -> bool:
    """It has begun, or its delay button is set."""
    progress = variable.commitment.progress
    return progress.has_begun or progress.is_on or not (variable.rest or variable.device.nature.can_pause)


def _has_left_its_plan(variable: Variable) -> bool:
    """A programme that we had taken to have run starts only now."""
    planned, real = variable.job.runs, variable.committed
    return bool(planned and real) and not variable.device.nature.can_pause and real[0].start > planned[-1].end


def _earned(gains: Gains) -> Credits:
    """Answers that the place needs together would each claim all of its gain, so they share it."""
    if not (keys := {key for key, _ in gains.used}):
        return {}
    kept = _kept(gains, keys)
    new = {key: _owed_to(key, gains) for key in sorted(keys - kept.keys())}
    if len(new) > 1 and (together := gains.without(new).dearer) is not None:
        new = _at_most(together, new)
    # A place that is still to be had shows if less is at stake than we thought.
    if kept and (other := gains.without(keys)).uses.isdisjoint(kept):
        kept = _at_most((other.dearer or 0) - sum(new.values()), kept)
    return kept | new


def _kept(gains: Gains, keys: set[str]) -> Credits:
    """What the last plan credited to these, if some of the window has gone by."""
    variable = gains.placement.compiled.variables[gains.index]
    job, horizon = variable.job, variable.horizon
    kept = {key: amount for key, amount in job.credits.items() if amount and key in keys}
    if not (kept and job.energy_kwh) or variable.ready <= ceil_quarter(job.opens):
        return {}
    before = Load.of(job.runs, horizon).energy
    is_estimated = gains.placement.compiled.supply.curve.estimated[before > 0].any()
    has_new_prices = any(run.provisional for run in job.runs) and not is_estimated
    cost = job.energy_cost if has_new_prices or job.runs[0].start < horizon.start else float(gains.cost_of(before))
    # A charge may now need more or less.
    growth = float(gains.energy.sum()) / job.energy_kwh
    dearer = max(float(gains.cost_of(gains.energy)) - growth * cost, 0)
    return _at_most(min(growth, 1) * sum(kept.values()) - dearer, kept)


def _owed_to(key: str, gains: Gains) -> float:
    """Without an answer about two jobs, only the one with less to lose would move. They share that."""
    own, placement = gains.without([key]).dearer or 0, gains.placement
    others = [other for used, term in gains.used if used == key for other in term.scope if other != gains.index]
    if not (own and others):
        return own
    partner = placement.compiled.variables[others[0]]
    theirs = None if _is_settled(partner) else Gains(placement, others[0]).without([key])
    if not theirs or theirs.uses:
        return max(own - partner.job.credits.get(key, 0), 0)
    return min(own, theirs.dearer or 0) / 2


def _at_most(total: float, claims: Credits) -> Credits:
    claimed, total = sum(claims.values()), max(total, 0)
    return claims if claimed <= total else {key: amount * total / claimed for key, amount in claims.items()}


def _hurried(variable: Variable, at: datetime, beliefs: Beliefs) -> Credits:
    """A job that was started well before its plan earns nothing.

    That goes against the answers that the plan rested on, unless it runs in their hours all the same. Any start by
    hand goes against a "never" or a price, if it runs in those hours and the plan did not.
    """
    job, answers = variable.job, beliefs.memory.answers
    runs, planned = ([run.since(at) for run in each if run.end > at] for each in (variable.committed, job.runs))
    rules = [p for p in beliefs.preferences if p.device == job.device.id and p.key in answers]
    inside = [rule for rule in rules if _lie_in(runs, rule, beliefs)]
    against = {rule.key for rule in inside if answers[rule.key] and not _lie_in(planned, rule, beliefs)}
    found = {rule.key: 0.0 for rule in rules if answers[rule.key]} | job.credits
    # Whoever starts a device that its hub failed to is only making up for that.
    is_overdue = job.was_called(at) and not any(run.start < at for run in variable.committed)
    if against or not (is_overdue or (planned and planned[0].start - at < WELL_BEFORE)):
        against |= {key for key, amount in found.items() if amount} - {rule.key for rule in inside}
        found = dict.fromkeys(found, 0.0)
    return found | {AGAINST + key: 0.0 for key in sorted(against) if not key.startswith(DEPARTURE)}


def _lie_in(runs: Sequence[Run], rule: Preference, beliefs: Beliefs) -> bool:
    """For the most part."""
    if not runs:
        return False
    horizon = Horizon.covering(runs[0].start, runs[-1].end)
    minutes, first = Load.of(runs, horizon).minutes, first_minutes_of(rule, horizon, beliefs.home.zone)
    return bool(2 * (minutes - first).clip(min=0).sum() >= minutes.sum())
