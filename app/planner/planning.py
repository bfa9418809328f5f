"""From a situation to a plan. Server, command line and simulation all plan here."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import numpy as np

from app.home.words import Words
from app.jobs.facts import Event, State
from app.jobs.life import over_at
from app.jobs.model import Job, Reasons
from app.jobs.notices import is_news
from app.jobs.runs import joined
from app.jobs.windows import usual_start
from app.jobs.wishes import in_line
from app.planner.agenda import agenda
from app.planner.asking import next_question
from app.planner.calls import calls_for
from app.planner.commitments import commit
from app.planner.costing import costed
from app.planner.obstacles import why_left_out, why_short
from app.planner.placing import MAX_FIXES, Placer
from app.planner.plan import Plan, Summary, shown
from app.planner.prospects import question_ahead
from app.planner.reasons import explain
from app.planner.situation import Situation
from app.timing import DAY, MINUTE, local_day, midnight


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
    began, now = time.perf_counter(), situation.now
    jobs = [_with_usual_start(job, situation) for job in agenda(situation)]
    over, line = [job for job in jobs if not job.is_open], in_line(jobs, now)
    placer = Placer(situation, commit([job for job in line if job.is_open], situation.beliefs), over)
    placed = {job.id: job for job in _placed(placer)} if placer.commitments else {}
    jobs = [placed.get(job.id) or _set_aside(job, now) if job.is_open else job for job in jobs]
    settled = [job for job in jobs if not job.is_open and job.is_priced]
    fresh = {job.id: job for job in costed([j for j in jobs if j.is_open or not j.is_priced], settled, situation)}
    jobs = [fresh.get(job.id, job) for job in jobs]

    question = next_question(placer.best) if placed else None
    terms = placer.best.compiled.terms if placed else []
    paid = [term.cost or 0 for term in terms if term.is_paid_by(placer.best.assignment)]
    covered = {*placed, *(job.id for job in line if not job.is_open), *(j.id for j in over if is_news(j, jobs, now))}
    summary = Summary(
        jobs=[job for job in jobs if job.id in covered],
        # A job that was started by hand may lie in a "never".
        preference_cost=sum(cost for cost in paid if cost < np.inf),
        proven=placer.best.proven if placed else True,
        question=question or (question_ahead(situation, jobs) if asks_ahead else None),
        solve_seconds=round(time.perf_counter() - began, 6),
        made_at=now,
    )
    changes = [*_changes(jobs, situation), situation.beliefs.next_change()]
    valid_until = min(moment for moment in changes if moment and moment > now)
    return Outcome(summary, jobs, valid_until, Words(situation.home, now))


def _with_usual_start(job: Job, situation: Situation) -> Job:
    """It is fixed once the job has begun, so that a later edit changes no saving."""
    device = situation.devices.get(job.device.id)
    if not device or not job.is_open or (job.usual_start and job.state is not State.WAITING):
        return job
    return job.but(usual_start=usual_start(job, device, situation.home.zone))


def _set_aside(job: Job, now: datetime) -> Job:
    """It waits behind another job of its device."""
    return job.but(runs=(), calls=tuple(call for call in job.calls if call.end <= now), reasons=Reasons())


def _placed(placer: Placer) -> Iterator[Job]:
    placement, situation = placer.best, placer.situation
    words, left_out = Words(situation.home, situation.now), placer.first.left_out
    for index, (variable, value) in enumerate(zip(placement.compiled.variables, placement.assignment, strict=True)):
        commitment, new = variable.commitment, variable.runs(value)
        job, progress, runs = commitment.job, commitment.progress, joined([*commitment.runs, *new])
        if new:
            reasons = explain(placement, index, words)
        elif not (rest := progress.rest(*runs)) or (runs and (not rest.nature.can_pause or rest.length < MINUTE)):
            kept = job.reasons.model_copy(update={"obstacle": None})
            reasons = Reasons(why=commitment.why) if commitment.why else kept
        elif runs and runs[-1].end > situation.now:
            reasons = Reasons(obstacle=why_short(placer.first, index, runs))
        else:
            has_a_fix = placer.is_small and index in left_out[:MAX_FIXES]
            fix = partial(placer.earliest_end, index) if has_a_fix else lambda: None
            reasons = Reasons(obstacle=why_left_out(placer.first if index in left_out else placement, index, fix))
        if variable.is_left_out(value) and not reasons.obstacle:
            reasons = Reasons(obstacle=why_left_out(placement, index, lambda: None))
        yield job.but(runs=runs, reasons=reasons, calls=calls_for(progress, runs, situation))


def _changes(jobs: Sequence[Job], situation: Situation) -> Iterator[datetime | None]:
    """The moments at which a job may pass into another state, though nothing is reported."""
    zone = situation.home.zone
    yield midnight(local_day(situation.now, zone) + DAY, zone)
    for job in jobs:
        if job.state in (State.SKIPPED, State.UNPLUGGED) or job.is_open:
            yield job.closes
        if not job.is_open:
            continue
        record = situation.record(job.device.id)
        yield job.runs[-1].end if job.runs else None
        yield from (
            call.word_by and min(call.word_by, call.end) for call in job.calls if _awaits(job, call.start, situation)
        )
        yield job.opens if record.unplugged_at else None
        yield job.runs[0].start if record.full_since and job.runs else None
        if job.state is State.METERED and (measured := job.last(Event.MEASURED)) and measured.draw:
            yield over_at(measured.draw, job)
            yield from (run.end - MINUTE for run in job.runs)


def _awaits(job: Job, start: datetime, situation: Situation) -> bool:
    return start >= situation.now or job.state is State.CALLED
