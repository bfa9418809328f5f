"""From a home, its prices and its answers to a plan. Server, command line and simulation all plan here."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import solver
from app.home.asking import next_question
from app.home.beliefs import Beliefs, Memory
from app.home.compile import Compiled
from app.home.jobs import next_jobs, usual_start
from app.home.model import Home
from app.home.obstacles import why_left_out
from app.home.plan import Job, Plan, Question, Unplanned
from app.home.reasons import explain
from app.home.schedules import Schedules
from app.prices.curve import Curve, price_curve
from app.prices.series import Interval
from app.timing import DAY, Horizon, floor_quarter, local_day, midnight

WORK_LIMIT = 1_000_000
# Euros per kWh, for a home with no prices at all. Its plan is marked provisional.
LAST_RESORT_PRICE = 0.25


@dataclass(frozen=True)
class Situation:
    """`earlier` holds the jobs of the last few days' plans."""

    home: Home
    now: datetime
    prices: Sequence[Interval] = ()
    memory: Memory = field(default_factory=Memory)
    earlier: Sequence[Job] = ()

    def curve(self, horizon: Horizon) -> Curve:
        home = self.home
        return price_curve(horizon, home.zone, self.prices, home.tariff, LAST_RESORT_PRICE * home.scale)


@dataclass(frozen=True)
class Outcome:
    """`valid_until` is when the passing of time alone calls for a new plan."""

    plan: Plan
    jobs: list[Job]
    valid_until: datetime


def make_plan(situation: Situation) -> Outcome:
    began = time.perf_counter()
    home, now = situation.home, situation.now
    beliefs = Beliefs(home, situation.memory, now)
    jobs = next_jobs(beliefs, situation.earlier)
    found = _search(situation, beliefs, jobs) if jobs else _Found()
    runs = sorted((run for job in found.jobs for run in job.runs), key=lambda run: run.start)
    savings = [job.saving for job in found.jobs if job.saving is not None]
    plan = Plan(
        runs=runs,
        unplanned=list(found.unplanned),
        currency=home.currency,
        energy_cost=round(sum(run.energy_cost for run in runs), 9),
        preference_cost=found.preference_cost,
        saving=round(sum(savings), 9) if savings else None,
        provisional=any(run.provisional for run in runs),
        proven=found.proven,
        solve_seconds=round(time.perf_counter() - began, 6),
        made_at=now,
        question=found.question,
    )
    return Outcome(plan, list(found.jobs), _valid_until(found.jobs, beliefs))


class _Found(NamedTuple):
    jobs: Sequence[Job] = ()
    unplanned: Sequence[Unplanned] = ()
    preference_cost: float = 0
    proven: bool = True
    question: Question | None = None


def _search(situation: Situation, beliefs: Beliefs, jobs: Sequence[Job]) -> _Found:
    """The plan is the best on what is known so far, whichever strategy picks the question."""
    home, now = situation.home, situation.now
    start = min(job.runs[0].start if job.has_started(now) else max(job.opens, now) for job in jobs)
    horizon = Horizon.covering(start, max(job.closes for job in jobs))
    # Usual times can lie up to a day outside the windows.
    curve = situation.curve(Horizon.covering(horizon.start - 2 * DAY, horizon.end + 2 * DAY))
    compiled = Compiled(jobs, curve.over(horizon), beliefs)
    options = solver.Options(w=home.w, epsilon=home.epsilon, work_limit=WORK_LIMIT)
    result = solver.cheapest(compiled.problem, options=options)
    assignment = result.assignment
    assert assignment, "leaving every job out is always allowed"
    return _Found(
        jobs=[_placed(compiled, assignment, index, curve) for index in range(len(jobs))],
        unplanned=[
            Unplanned(device=jobs[index].device, reason=why_left_out(compiled, assignment, index))
            for index in compiled.left_out(assignment)
        ],
        preference_cost=sum(term.cost or 0 for term in compiled.terms if term.is_paid_by(assignment)),
        proven=result.proven,
        question=next_question(compiled, options),
    )


def _placed(compiled: Compiled, assignment: solver.Assignment, index: int, curve: Curve) -> Job:
    variable = compiled.variables[index]
    job, device = variable.job, variable.device
    if variable.fixed:
        return job
    usual_cost = None
    if start := usual_start(job, device, compiled.home.zone):
        usual = Schedules.of_cycle(device, [curve.horizon.slot_of(floor_quarter(start))], curve.horizon.slots)
        usual_cost = round(float(usual.energy[0] @ curve.prices), 9)
    runs = variable.schedules.runs(assignment[index], device.id, compiled.curve)
    if runs:
        reasons = explain(compiled, assignment, index)
        runs = tuple(run.model_copy(update=reasons._asdict()) for run in runs)
    return job.model_copy(update={"runs": runs, "usual_cost": usual_cost})


def _valid_until(jobs: Sequence[Job], beliefs: Beliefs) -> datetime:
    zone, now = beliefs.home.zone, beliefs.now
    ends = [job.runs[-1].end if job.runs else job.closes for job in jobs]
    changes = [midnight(local_day(now, zone) + DAY, zone), beliefs.next_change(), *ends]
    return min(change for change in changes if change and change > now)
