"""What is settled before the search begins: what has run, what must run on, and what is wanted at once.

In order of their claim on the power limit: programmes under way, which nothing can stop; charges that are on, to
the end of this quarter hour; and jobs that are to start as soon as they can. All else is left to the search.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

from app.home.device import Device
from app.jobs.facts import State
from app.jobs.life import life
from app.jobs.model import Job
from app.jobs.progress import ON_TIME, Progress
from app.jobs.runs import Run, joined
from app.messages import Message, _, clock
from app.planner.board import Board
from app.planner.departure import Departure
from app.planner.schedules import Floats
from app.planner.situation import Situation
from app.timing import EARLIEST, LATEST, MINUTE, QUARTER, Horizon, ceil_quarter

# A programme that is still drawing when its time is up gets this much more, again and again.
OVERRUN = 5 * MINUTE


@dataclass(frozen=True)
class Commitment:
    """`runs` are past and to come. `rest` is what the search has to place."""

    progress: Progress
    runs: tuple[Run, ...]
    rest: Device | None
    why: Message | None = None
    # What it draws though it was told to stop. Others must leave room for that.
    stray: tuple[Run, ...] = ()
    # Of a flexible charge that is on. Its power until then is still to be chosen.
    stays_on_until: datetime | None = None
    # Of a car whose departure is, or was, unknown.
    departure: Departure | None = None

    @property
    def job(self) -> Job:
        return self.progress.job

    def risk(self, horizon: Horizon) -> Floats | float:
        """For each kWh that is put off until a slot, of the car having left by then."""
        departure = self.departure
        return departure.risk.over(horizon) if departure and departure.is_open_ended else 0

    def adding(self, runs: Sequence[Run]) -> Self:
        whole = joined([*self.runs, *runs])
        return replace(self, runs=whole, rest=self.progress.rest(*whole))


def commit(jobs: Sequence[Job], situation: Situation, beside: Sequence[Commitment] = ()) -> list[Commitment]:
    """For open jobs. Of those that a device has waiting, only the first is planned."""
    now, board = situation.now, Board(situation)
    for other in beside:
        board.take(other.job.device.id, *other.runs)
    found: dict[str, Commitment] = {}
    for progress in sorted((life(job, now) for job in jobs), key=lambda progress: _claim(progress, now)):
        ran = progress.runs(now)
        so_far = Commitment(progress, ran, rest := progress.rest(*ran))
        if rest and progress.job.may_be_told(progress.device) and not progress.hurried_at:
            so_far = replace(so_far, departure=Departure(progress.job, rest, Board(situation)))
        if progress.is_on and not progress.device.nature.can_pause:
            settled = _running_on(so_far, now)
        elif progress.job.has_its_timer_set(now) and not progress.hurried_at:
            settled = replace(so_far, runs=progress.job.runs, rest=None)
        elif progress.device.is_flexible:
            settled = _left_to_flow(so_far, now)
        elif so_far.rest and (start := _rush_from(progress, found, jobs, now)):
            settled = _rushed(so_far, start, board)
        elif progress.is_on:
            settled = _overrunning(so_far, now) or _kept_on(so_far, board)
        else:
            settled = _kept_on(so_far, board) if _starts_at_once(so_far, now) else so_far
        board.take(progress.device.id, *settled.runs, *settled.stray)
        found[progress.job.id] = settled
    placing: dict[str, Job] = {}
    for job in jobs:
        if found[job.id].rest:
            placing.setdefault(job.device.id, job)
    return [found[job.id] for job in jobs if found[job.id].runs or placing.get(job.device.id, job) is job]


def _claim(progress: Progress, now: datetime) -> tuple[object, ...]:
    is_fixed = (progress.is_on and not progress.device.nature.can_pause) or progress.job.has_its_timer_set(now)
    promised = min((call.start for call in progress.job.calls if call.end > now), default=LATEST)
    # Of two that were switched on by hand, the earlier gives way.
    by_hand = progress.hurried_at if progress.is_on and progress.started_by_hand else None
    return not is_fixed, now - (by_hand or EARLIEST), not progress.is_on, promised if progress.hurried_at else LATEST


def _running_on(so_far: Commitment, now: datetime) -> Commitment:
    progress = so_far.progress
    if progress.state is not State.METERED:
        return replace(so_far, runs=progress.runs(progress.fills_at), rest=None)
    assert progress.current
    if so_far.rest and so_far.rest.length > MINUTE:
        return replace(so_far.adding([Run.of(so_far.rest, now)]), rest=None)
    overrun = Run(start=now, end=now + OVERRUN, profile_kw=progress.current.run.profile_kw)
    return replace(so_far.adding([overrun]), rest=None, why=_("It is running longer than usual."))


def _overrunning(so_far: Commitment, now: datetime) -> Commitment | None:
    """A charge that still draws after it was told to stop, and is not to be kept on."""
    progress, rest = so_far.progress, so_far.rest
    job, current = progress.job, progress.current
    assert current
    told_off = max((call.end for call in job.calls if call.start <= now), default=None)
    if not (progress.state is State.METERED and any(current.run.profile_kw) and told_off and told_off <= now):
        return None
    stray = current.run.model_copy(update={"start": now, "end": ceil_quarter(now) + QUARTER})
    is_ignoring_us = (progress.last_end or now) > told_off + ON_TIME
    if rest and rest.length < MINUTE:
        rest = None
    # Unless this is a planned pause, it draws less than we thought, and needs longer.
    if not rest or is_ignoring_us or any(call.start > now for call in job.calls):
        return replace(so_far, rest=rest, stray=(stray,) if is_ignoring_us else ())
    return None


def _long_enough(so_far: Commitment, now: datetime) -> datetime:
    began = so_far.runs[-1].start if so_far.runs and so_far.runs[-1].end == now else now
    return ceil_quarter(max(now, began + (so_far.progress.device.min_run_minutes or 0) * MINUTE))


def _left_to_flow(so_far: Commitment, now: datetime) -> Commitment:
    staying_on = replace(so_far, stays_on_until=_long_enough(so_far, now))
    if so_far.progress.is_on:
        return _overrunning(so_far, now) or staying_on
    return staying_on if _starts_at_once(so_far, now) else so_far


def _starts_at_once(so_far: Commitment, now: datetime) -> bool:
    return now != ceil_quarter(now) and so_far.departure is not None and so_far.departure.starts_at_once


def _kept_on(so_far: Commitment, board: Board) -> Commitment:
    """A charge stays on for its shortest run and to the end of the quarter hour, unless that breaks a rule."""
    job, rest, now = so_far.job, so_far.rest, board.beliefs.now
    if not rest:
        return so_far
    shortest = (rest.min_run_minutes or 0) * MINUTE
    full, long_enough = now + rest.length, _long_enough(so_far, now)
    barred = board.barred_from(rest.id, board.nevers(rest.id))
    # Too little for a run of its own is added to this one, unless it is needed to keep the longest gap.
    leaves_a_gap = rest.max_gap_minutes and job.closes - full > rest.max_gap_minutes * MINUTE
    ends_now = full - long_enough < shortest and not leaves_a_gap
    for end in (full if ends_now else long_enough, ceil_quarter(now)):
        run = Run.of(rest, now, min(end, full, job.closes))
        if run.end > now and board.allows(run, barred):
            return so_far.adding([run])
    return so_far


def _rush_from(progress: Progress, found: dict[str, Commitment], jobs: Sequence[Job], now: datetime) -> datetime | None:
    """A request that is too late for its deadline still waits for the job that it follows."""
    job = progress.job
    if progress.hurried_at or not progress.is_late:
        return progress.hurried_at and now
    start = now if progress.has_begun else max(now, job.opens, job.start_from or now)
    if not any(lead.id == job.follows for lead in jobs):
        return start
    lead = found.get(job.follows or "")
    return max(start, lead.runs[-1].end) if lead and lead.runs and not lead.rest else None


def _rushed(so_far: Commitment, start: datetime, board: Board) -> Commitment:
    """The household's own "now" overrules hours that are "never". A deadline does not."""
    progress, rest, job = so_far.progress, so_far.rest, so_far.job
    assert rest
    is_wanted = progress.hurried_at is not None
    rules = board.nevers(rest.id, and_the_night=not is_wanted)
    if not rest.nature.can_pause:
        runs = board.first_whole(
            rest, start, board.barred_from(rest.id, [r for r in rules if r.devices or not is_wanted])
        )
    else:
        barred, runs = board.barred_from(rest.id, rules, progress.hurried_at), ()
        if progress.is_on and progress.hurried_at and (quarter := ceil_quarter(progress.hurried_at + MINUTE)) > start:
            # It has just been switched on, whatever the limit says.
            runs, start = (Run.of(rest, start, min(quarter, start + rest.length)),), quarter
        if left := progress.rest(*so_far.runs, *runs):
            last_end = max((run.end for run in (*so_far.runs, *runs)), default=None)
            runs += board.first_parts(job, left, start, barred, last_end, runs_over=True)
    if not runs:
        return so_far
    settled, end = so_far.adding(runs), clock(runs[-1].end)
    if settled.rest:
        why = None
    elif not is_wanted:
        why = _(
            "It can’t finish by {deadline}, so it starts as soon as it can, and will be done at {end}.",
            deadline=clock(job.closes),
            end=end,
        )
    elif progress.is_on or runs[0].start == board.beliefs.now:
        why = _("It was started by hand, and will be done at {end}.", end=end)
    elif any(rule.devices for rule in rules) or not board.beliefs.home.power_limit_kw:
        why = _("It starts as soon as nothing is in its way, and will be done at {end}.", end=end)
    else:
        why = _("It starts as soon as the power limit allows, and will be done at {end}.", end=end)
    return replace(settled, rest=None, why=why)
