"""Jobs that nobody has asked for yet. They are never planned: they say what a tap would cost, and what to ask."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from app.home.device import Device
from app.jobs.facts import Event, Fact
from app.jobs.leads import Leads
from app.jobs.life import life
from app.jobs.model import Job
from app.jobs.runs import Run, joined
from app.jobs.windows import new_job, requested, usual_start
from app.jobs.wishes import in_line
from app.planner.agenda import Ledger
from app.planner.asking import openings
from app.planner.commitments import Commitment, commit
from app.planner.compile import Compiled
from app.planner.costing import costed
from app.planner.grants import Grants
from app.planner.placement import Placement
from app.planner.placing import MAX_JOBS_FOR_FIXES, Placer
from app.planner.postponing import Postponing
from app.planner.situation import Situation
from app.planner.solving import place
from app.planner.true_prices import TruePrices

# In jobs a day. A device that runs less often is asked about when it is loaded, and not ahead.
SELDOM = 1 / 5


class Offer(NamedTuple):
    """What a job would cost if it started now, and if it were requested now. `start` is nothing if it has no room."""

    cost_now: float
    start: datetime | None
    cost: float


def idle_devices(situation: Situation, jobs: Sequence[Job]) -> list[Device]:
    busy = {job.device.id for job in in_line(list(jobs), situation.now) if job.is_open or job.origin == "schedule"}
    return [device for device in situation.devices.values() if device.id not in busy]


def placement_ahead(situation: Situation, jobs: Sequence[Job]) -> Placement | None:
    """With a job in its next whole window for each idle device that runs on request, and could be asked about."""
    beliefs = situation.beliefs
    unasked = {name for p in beliefs.preferences if beliefs.cost(p) is None and beliefs.may_ask(p) for name in p.about}
    unasked |= {leeway.device for leeway in openings.unasked(beliefs)}
    idle = [device for device in idle_devices(situation, jobs) if device.on_request and device.id in unasked]
    idle = [device for device in idle if beliefs.jobs_a_day(device) >= SELDOM or beliefs.patience.is_curious]
    alone = (device.at_full_power.model_copy(update={"after": None, "max_wait_minutes": None}) for device in idle)
    ledgers = (Ledger(situation, device, [], Leads(device, situation.home, situation.now, [])) for device in alone)
    prospects = [
        job.but(usual_start=usual_start(job, job.device, situation.home.zone))
        for ledger in ledgers
        if (job := ledger.next_by_schedule([]))
    ][:MAX_JOBS_FOR_FIXES]
    if not prospects:
        return None
    ids = {job.device.id: job.id for job in prospects}
    tied = [job.but(follows=ids.get(situation.devices[job.device.id].after or "")) for job in prospects]
    return _placer(situation, [*_as_planned(jobs, situation.now), *commit(tied, situation)]).first


def offers(situation: Situation) -> dict[str, Offer]:
    """For each idle device by itself, with the plan's jobs where they are."""
    planned = _as_planned(situation.jobs, situation.now)
    idle = idle_devices(situation, situation.jobs)[:MAX_JOBS_FOR_FIXES]
    return {device.id: _offer(device, planned, situation) for device in idle}


def as_if_requested(device: Device, situation: Situation) -> Job:
    home, request = situation.home, Fact(event=Event.REQUESTED, at=situation.now)
    job = new_job(device, home, "request", requested(device, home.zone, request), "offer", ()).after(request)
    return Postponing(Grants(situation.beliefs), device).postponed(job)


def _offer(device: Device, planned: list[Commitment], situation: Situation) -> Offer:
    now = situation.now
    job = as_if_requested(device := device.at_full_power, situation)
    lead = next((each.job.id for each in planned if each.job.device.id == device.after), None)
    (own,) = commit([job.but(usual_start=now, follows=lead)], situation, beside=planned)
    placement = _placer(situation, [*planned, own]).best
    variable = placement.compiled.variables[-1]
    runs = joined([*variable.committed, *variable.runs(placement.assignment[-1])])
    at_once, at_best = (
        costed([job.but(runs=each)], situation.jobs, situation)[0].energy_cost
        for each in ((Run.of(device, now),), runs)
    )
    is_whole = bool(runs) and not own.progress.rest(*runs)
    return Offer(at_once, runs[0].start if is_whole else None, at_best)


def _as_planned(jobs: Sequence[Job], now: datetime) -> list[Commitment]:
    """A flexible charge would give way."""
    fixed = (job for job in jobs if job.is_open and job.runs and not job.steps)
    return [Commitment(life(job, now), job.runs, None) for job in fixed]


def _placer(situation: Situation, commitments: Sequence[Commitment]) -> Placer:
    """At the prices that the plan's stores lead to, with no new linear program."""
    if not situation.outlook:
        return Placer(situation, commitments)
    true = TruePrices.of(situation.outlook)
    if true.free_kw is not None:
        hungriest = max((max(each.rest.profile) for each in commitments if each.rest), default=0)
        true = replace(true, free_kw=np.maximum(true.free_kw, hungriest))

    def search(plain: Compiled) -> Placement:
        taken = sum(variable.load.energy for variable in plain.variables)
        return place(replace(plain, supply=true.applied_to(plain.supply).after(np.asarray(taken))))

    return Placer(situation, commitments, search=search)
