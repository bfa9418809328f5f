"""From a situation to a plan. Server, command line and simulation all plan here."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial

import numpy as np

from app.home.words import Words
from app.jobs.facts import State
from app.jobs.model import Job, Reasons
from app.jobs.notices import is_news
from app.jobs.runs import Run, joined
from app.jobs.steps import without_later
from app.jobs.windows import usual_start
from app.jobs.wishes import in_line
from app.messages import _
from app.planner.agenda import agenda
from app.planner.asking.choosing import next_asking
from app.planner.asking.search import Asking
from app.planner.calls import calls_for
from app.planner.commitments import commit
from app.planner.costing import costed
from app.planner.credits import credits_of
from app.planner.joint import Joint
from app.planner.obstacles import why_left_out, why_short
from app.planner.placing import MAX_FIXES
from app.planner.plan import Plan, Summary, shown
from app.planner.reasons import explain, guesses
from app.planner.situation import Situation
from app.planner.validity import valid_until
from app.timing import MINUTE


@dataclass(frozen=True)
class Outcome:
    """`jobs` take the place of the situation's. `valid_until` is when time alone calls for a new plan."""

    summary: Summary
    jobs: list[Job]
    valid_until: datetime
    words: Words

    @property
    def plan(self) -> Plan:
        return shown(self.summary, self.words)


def make_plan(situation: Situation, *, asks_ahead: bool = True) -> Outcome:
    """The plan is the best on what is known so far, whichever strategy picks the question.

    With `asks_ahead`, the question may be about a device that has no job yet.
    """
    return _planned(situation, asks_ahead)[0]


def search_behind_the_question(situation: Situation) -> Asking | None:
    return _planned(situation, asks_ahead=True)[1]


def _planned(situation: Situation, asks_ahead: bool) -> tuple[Outcome, Asking | None]:
    began, now = time.perf_counter(), situation.now
    jobs = [_with_usual_start(job, situation) for job in agenda(situation)]
    over, line = [job for job in jobs if not job.is_open], in_line(jobs, now)
    joint = Joint.of(situation, commit([job for job in line if job.is_open], situation), over)
    placed = {job.id: job for job in _placed(joint)} if joint.commitments else {}
    jobs = [placed.get(job.id) or _set_aside(job, now) if job.is_open else job for job in jobs]
    outlook = joint.outlook
    planned = replace(situation, outlook=outlook)
    settled = [job for job in jobs if not job.is_open and job.is_priced]
    fresh = {job.id: job for job in costed([j for j in jobs if j.is_open or not j.is_priced], settled, planned)}
    jobs = [fresh.get(job.id, job) for job in jobs]

    asking = next_asking(planned, jobs, joint.placer.best if placed else None, asks_ahead=asks_ahead)
    terms = joint.placement.compiled.terms if placed else []
    paid = [term.cost or 0 for term in terms if term.is_paid_by(joint.placement.assignment)]
    covered = {*placed, *(job.id for job in line if not job.is_open), *(j.id for j in over if is_news(j, jobs, now))}
    summary = Summary(
        jobs=[job for job in jobs if job.id in covered],
        # A job that was started by hand may lie in a "never".
        preference_cost=sum(cost for cost in paid if cost < np.inf),
        proven=joint.placement.proven if placed else True,
        question=asking and asking.question,
        solve_seconds=round(time.perf_counter() - began, 6),
        made_at=now,
        outlook=outlook,
    )
    return Outcome(summary, jobs, valid_until(jobs, situation, summary.question), Words(situation.home, now)), asking


def _with_usual_start(job: Job, situation: Situation) -> Job:
    """It is fixed once the job has begun, so that a later edit changes no saving."""
    device = situation.devices.get(job.device.id)
    if not device or not job.is_open or (job.usual_start and job.state is not State.WAITING):
        return job
    return job.but(usual_start=usual_start(job, device, situation.home.zone))


def _set_aside(job: Job, now: datetime) -> Job:
    """It waits behind another job of its device."""
    return job.but(runs=(), calls=tuple(call for call in job.calls if call.end <= now), reasons=Reasons())


def _placed(joint: Joint) -> Iterator[Job]:
    placement = joint.placement
    for index, (variable, value) in enumerate(zip(placement.compiled.variables, placement.assignment, strict=True)):
        commitment = variable.commitment
        runs = joined([*commitment.runs, *variable.runs(value)])
        calls = calls_for(commitment.progress, runs, joint.situation)
        job = commitment.job.but(runs=runs, calls=calls, credits=credits_of(placement, index))
        if flowed := joint.flowed.get(index):
            reasons = Reasons(why=flowed.why, obstacle=flowed.obstacle, guesses=guesses(placement, index))
            job = job.but(steps=flowed.steps, reasons=reasons)
        else:
            steps = job.steps and without_later(job.steps, joint.situation.now, variable.device)
            job = job.but(steps=steps, reasons=_reasons(joint, index, runs))
        yield commitment.departure.noted_in(job) if commitment.departure else job


def _reasons(joint: Joint, index: int, runs: Sequence[Run]) -> Reasons:
    placer, situation = joint.placer, joint.situation
    best, first = joint.placement, placer.first
    variable = best.compiled.variables[index]
    if variable.rest and index not in best.left_out:
        return explain(best, index, Words(situation.home, situation.now))
    commitment, rest = variable.commitment, variable.commitment.progress.rest(*runs)
    if not variable.rest and (not rest or not rest.nature.can_pause or rest.length < MINUTE):
        if not runs and variable.device.capacity_kwh:
            return Reasons(why=_("It has all that it needs."))
        # All of it is settled. Unless that is news, the reasons for which it began still stand.
        kept = commitment.job.reasons.model_copy(update={"obstacle": None})
        return Reasons(why=commitment.why) if commitment.why else kept
    if runs and runs[-1].end > situation.now:
        return Reasons(obstacle=why_short(first, index, runs))
    has_a_fix = placer.is_small and index in first.left_out[:MAX_FIXES]
    fix = partial(placer.earliest_end, index) if has_a_fix else lambda: None
    return Reasons(obstacle=why_left_out(first if index in first.left_out else best, index, fix))
