"""From a home, its prices and its answers to a plan. Server, command line and simulation all plan here."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from app.home.model import Home
from app.home.words import Words
from app.jobs.model import Job, Plan, Question, Unplanned
from app.planner.agenda import next_jobs, usual_start
from app.planner.asking import next_question
from app.planner.compile import Compiled
from app.planner.costing import costed
from app.planner.energy_prices import Supply
from app.planner.obstacles import why_left_out
from app.planner.placement import Placement
from app.planner.reasons import explain
from app.planner.schedules import Floats, Load
from app.planner.solving import place
from app.planner.variables import Variable
from app.prices.curve import Curve, by_slot, price_curve
from app.prices.series import Interval
from app.questions.beliefs import Beliefs, Memory
from app.timing import DAY, HOUR, MINUTE, Horizon, local_day, midnight

# Euros per kWh, for a home with no prices at all. Its plan is marked provisional.
LAST_RESORT_PRICE = 0.25
# Finding how much later a job could end takes a search of its own, so only the first few get one.
MAX_FIXES = 3
MAX_EXTENSION = 12 * HOUR


@dataclass(frozen=True)
class Situation:
    """`earlier` holds the jobs of the last few days' plans. `solar` is the forecast in kW."""

    home: Home
    now: datetime
    prices: Sequence[Interval] = ()
    memory: Memory = field(default_factory=Memory)
    earlier: Sequence[Job] = ()
    solar: Sequence[Interval] = ()

    @property
    def beliefs(self) -> Beliefs:
        return Beliefs(self.home, self.memory, self.now)

    def curve(self, horizon: Horizon) -> Curve:
        home = self.home
        return price_curve(horizon, home.zone, self.prices, home.tariff, home.fees, LAST_RESORT_PRICE * home.scale)

    def supply(self, horizon: Horizon) -> Supply:
        """Where there is no forecast, no sun is counted on."""
        surplus = np.maximum(np.nan_to_num(by_slot(self.solar, horizon)) - self.home.base_load_kw, 0) / 4
        return Supply(self.curve(horizon), surplus, self.home.export_price)

    def finished_energy(self, horizon: Horizon) -> Floats:
        finished = (job for job in self.earlier if job.has_ended(self.now) and job.runs[-1].end > horizon.start)
        loads = (Load.of(job.runs, self.home.device(job.device), horizon).energy for job in finished)
        return sum(loads, np.zeros(horizon.slots))


@dataclass(frozen=True)
class Outcome:
    """`valid_until` is when the passing of time alone calls for a new plan."""

    plan: Plan
    jobs: list[Job]
    valid_until: datetime


class _Found(NamedTuple):
    jobs: Sequence[Job] = ()
    unplanned: Sequence[Unplanned] = ()
    preference_cost: float = 0
    proven: bool = True
    question: Question | None = None


def make_plan(situation: Situation) -> Outcome:
    began, beliefs = time.perf_counter(), situation.beliefs
    upcoming = next_jobs(beliefs, situation.earlier)
    wanted = [job for job in upcoming if not job.skipped]
    found = _search(situation, beliefs, wanted) if wanted else _Found()
    runs = sorted((run for job in found.jobs for run in job.runs), key=lambda run: run.start)
    savings = [job.saving for job in found.jobs if job.saving is not None]
    plan = Plan(
        runs=runs,
        unplanned=list(found.unplanned),
        currency=situation.home.currency,
        energy_cost=round(sum(run.energy_cost for run in runs), 9),
        preference_cost=found.preference_cost,
        saving=round(sum(savings), 9) if savings else None,
        provisional=any(run.provisional for run in runs),
        proven=found.proven,
        solve_seconds=round(time.perf_counter() - began, 6),
        made_at=situation.now,
        question=found.question,
    )
    jobs = [*found.jobs, *(job for job in upcoming if job.skipped)]
    return Outcome(plan, jobs, _valid_until(jobs, beliefs))


def _search(situation: Situation, beliefs: Beliefs, jobs: list[Job]) -> _Found:
    """The plan is the best on what is known so far, whichever strategy picks the question."""
    home, words = situation.home, Words(situation.home, situation.now)
    supply = situation.supply(_widest_horizon(jobs, situation))
    placement = place(_compile(situation, beliefs, jobs, supply))
    placed = [_placed(placement, index, words) for index in range(len(jobs))]
    unplanned = []
    for rank, index in enumerate(placement.left_out):
        fix = partial(_earliest_end, situation, placement, placed, index, supply) if rank < MAX_FIXES else lambda: None
        unplanned.append(Unplanned(device=jobs[index].device, reason=words.say(why_left_out(placement, index, fix))))
    paid = [term.cost or 0 for term in placement.compiled.terms if term.is_paid_by(placement.assignment)]
    return _Found(
        jobs=costed(placed, situation.finished_energy(supply.horizon), supply, home),
        unplanned=unplanned,
        # A job that was started by hand may lie in a "never".
        preference_cost=sum(cost for cost in paid if cost < np.inf),
        proven=placement.proven,
        question=next_question(placement),
    )


def _horizon(jobs: Sequence[Job], now: datetime) -> Horizon:
    committed = [run for job in jobs for run in job.committed_runs(now)]
    start = min(
        *(max(job.opens, now) for job in jobs), *(run.start for run in committed), max(job.closes for job in jobs)
    )
    return Horizon.covering(start, max([job.closes for job in jobs] + [run.end for run in committed]))


def _widest_horizon(jobs: Sequence[Job], situation: Situation) -> Horizon:
    """Also covers the usual times, which may lie outside the windows, and a deadline that is lifted."""
    home, horizon = situation.home, _horizon(jobs, situation.now)
    moments = [horizon.start, horizon.end + MAX_EXTENSION]
    for job in jobs:
        if (device := home.device(job.device)) and (start := usual_start(job, device, home.zone)):
            moments += [start, start + device.needing(job.energy_kwh).length]
    return Horizon.covering(min(moments), max(moments))


def _compile(situation: Situation, beliefs: Beliefs, jobs: Sequence[Job], supply: Supply) -> Compiled:
    horizon, devices = _horizon(jobs, situation.now), {device.id: device for device in situation.home.devices}
    variables = [Variable.of(job, devices[job.device], horizon, situation.now) for job in jobs]
    taken = situation.finished_energy(horizon) + sum(
        variable.load.energy for variable in variables if variable.committed
    )
    return Compiled(variables, supply.over(horizon).after(taken), beliefs)


def _placed(placement: Placement, index: int, words: Words) -> Job:
    variable, value = placement.compiled.variables[index], placement.assignment[index]
    job, device = variable.job, variable.device
    if not variable.rest:
        return job.but(runs=variable.committed)
    runs, locked_from = variable.schedules.runs(value, device.id, variable.horizon), None
    details = explain(placement, index, words)._asdict() if runs else {}
    if runs and device.delay_button:
        hours = (runs[0].start - variable.ready) // HOUR
        action = f"set the delay to {hours} h" if hours else "start it with no delay"
        details |= {"delay_hours": hours, "instruction": f"At {words.clock(variable.ready)}, {action}."}
        # Once the button has been pressed, no new plan can move the run.
        locked_from = variable.ready + MINUTE / 60
    return job.but(
        name=device.name,
        energy_kwh=device.energy_kwh,
        runs=(*variable.committed, *(run.model_copy(update=details) for run in runs)),
        short=bool(variable.committed) and not runs,
        locked_from=locked_from,
    )


def _earliest_end(
    situation: Situation, placement: Placement, placed: list[Job], index: int, supply: Supply
) -> datetime | None:
    """Plans again with one job's deadline lifted, and the others that were left out set aside."""
    kept = [other for other in range(len(placed)) if other == index or other not in placement.left_out]
    jobs = [placed[other].but(closes=placed[other].closes + MAX_EXTENSION * (other == index)) for other in kept]
    hurried = kept.index(index)
    trial = place(replace(_compile(situation, placement.compiled.beliefs, jobs, supply), hurried=hurried), share=0.3)
    if trial.left_out:
        return None
    variable = trial.compiled.variables[hurried]
    return variable.horizon.start + variable.ends.item(trial.assignment[hurried]) * MINUTE


def _valid_until(jobs: Sequence[Job], beliefs: Beliefs) -> datetime:
    zone, now = beliefs.home.zone, beliefs.now
    ends = [job.runs[-1].end if job.runs and not job.short else job.closes for job in jobs]
    changes = [midnight(local_day(now, zone) + DAY, zone), beliefs.next_change(), *ends]
    return min(change for change in changes if change and change > now)
