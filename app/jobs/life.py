"""A job's life: every move that it can make, in one table.

A job's state is never stored as the truth. It is found by taking the job's facts in the order in which they
happened, together with the events that the plan and the clock add, and looking each one up in the table. So a fact
may arrive late, twice or out of order. An event that has no row in the table changes nothing.
"""

from collections.abc import Callable, Iterator, Set
from datetime import datetime

from app.jobs.draws import Draw
from app.jobs.facts import OFF, OPEN, SIGHTINGS, Event, Fact, State, made_by
from app.jobs.model import Job
from app.jobs.progress import ON_TIME, Progress
from app.jobs.runs import Run
from app.timing import EARLIEST, HOUR, MINUTE

S, E, P = State, Event, Progress
Effect = Callable[[Progress, Fact], None]

UNMETERED = {S.ASSUMED, S.REPORTED}
GIVEN_UP = {S.SHORT, S.MISSED, S.SKIPPED, S.UNPLUGGED}
SAME = None

# From these states, on this event, do this, and go there.
_MOVES: list[tuple[Set[State], Event, Effect, State | None]] = [
    # The plan and the clock.
    (OFF, E.DUE, P.assume, S.ASSUMED),
    (OFF, E.CALLED, P.assume, S.CALLED),
    ({S.CALLED}, E.UNANSWERED, P.give_up_waiting, S.PAUSED),
    (UNMETERED, E.RELEASED, P.stop, S.PAUSED),
    (UNMETERED, E.FILLED, P.stop, S.ELAPSED),
    ({S.METERED}, E.READINGS_LOST, P.go_on_unmeasured, S.REPORTED),
    (OFF | {S.UNPLUGGED}, E.CLOSED, P.nothing, S.SHORT),
    # Reports and readings.
    (OFF | GIVEN_UP | {S.CALLED, S.ASSUMED, S.ELAPSED}, E.STARTED, P.see_start, S.REPORTED),
    ({S.REPORTED}, E.STARTED, P.see_it_run_on, SAME),
    (OPEN | GIVEN_UP | {S.ELAPSED}, E.MEASURED, P.measure, S.METERED),
    ({S.ELAPSED, S.SHORT}, E.MEASURED_NOTHING, P.forget_what_was_assumed, S.SHORT),
    (UNMETERED | {S.METERED}, E.STOPPED, P.see_stop, S.PAUSED),
    (OFF | {S.CALLED, S.ELAPSED}, E.STOPPED, P.see_late_stop, S.PAUSED),
    ({S.SHORT, S.MISSED}, E.STOPPED, P.see_late_stop, S.SHORT),
    ({S.CANCELLED}, E.STOPPED, P.see_late_stop, SAME),
    (UNMETERED | {S.METERED}, E.FINISHED, P.see_finish, S.DONE),
    (OFF | {S.CALLED, S.ELAPSED, S.SHORT, S.MISSED}, E.FINISHED, P.see_late_finish, S.DONE),
    (UNMETERED | {S.METERED}, E.UNPLUGGED, P.cut_off, S.UNPLUGGED),
    (OFF | {S.CALLED}, E.UNPLUGGED, P.give_up_waiting, S.UNPLUGGED),
    ({S.UNPLUGGED}, E.PLUGGED_IN, P.nothing, S.PAUSED),
    (OFF | {S.ELAPSED}, E.LEVEL_STAYED, P.take_back, S.PAUSED),
    ({S.ASSUMED}, E.LEVEL_STAYED, P.take_back, SAME),
    (set(State), E.LEVEL_READ, P.take_level, SAME),
    # The household.
    (OPEN, E.REQUESTED, P.take_wish, SAME),
    (OPEN, E.CHANGED, P.take_wish, SAME),
    ({S.SKIPPED}, E.CHANGED, P.take_wish, S.WAITING),
    (OPEN, E.TOLD, P.calm_down, SAME),
    (OPEN, E.EDITED, P.take_edit, SAME),
    (OFF | {S.SKIPPED, S.UNPLUGGED}, E.HURRIED, P.hurry, S.PAUSED),
    ({S.WAITING, S.CALLED}, E.SKIPPED, P.give_up_waiting, S.SKIPPED),
    (UNMETERED | {S.METERED}, E.CANCELLED, P.break_off, S.CANCELLED),
    (OFF | {S.CALLED, S.UNPLUGGED}, E.CANCELLED, P.give_up_waiting, S.CANCELLED),
    ({S.ELAPSED, S.DONE, S.MISSED, S.SKIPPED, S.CANCELLED}, E.VOUCHED, P.vouch, S.DONE),
    ({S.SHORT, S.UNPLUGGED}, E.VOUCHED, P.vouch, SAME),
    (set(State) - OPEN, E.DENIED, P.forget_everything, S.CANCELLED),
]
TRANSITIONS = {(state, event): (effect, to) for states, event, effect, to in _MOVES for state in states}

# Past its usual length, a programme is over once it has drawn nothing, or sent nothing, for this long.
LAST_PAUSE, LAST_READING = 5 * MINUTE, HOUR


def life(job: Job, now: datetime, until: datetime | None = None) -> Progress:
    """The job as it is now. With `until`, as it was then, by what is known now."""
    progress = Progress(job, job.device)
    for fact in sorted(_events(job, now, until), key=lambda fact: fact.at):
        _pass_time(progress, fact.at, before=fact.event)
        _apply(progress, fact)
    _pass_time(progress, until or now)
    return progress


def reviewed(job: Job, now: datetime) -> Job:
    """Brings up to date what is worked out from the facts. The runs of an open job are the planner's to write."""
    progress = life(job, now)
    request = job.last(E.REQUESTED)
    job = job.but(
        state=progress.state,
        confirmed=progress.is_confirmed,
        needed_kwh=progress.needed_kwh,
        # If it runs after all, it follows no plan.
        credits={} if progress.state is S.MISSED else job.credits,
        chosen_at=request.at if request else progress.started_by_hand,
    )
    if job.is_open:
        return job
    ran = progress.runs(now)
    as_planned = len(ran) == len(job.runs) and all(map(Run.is_like, ran, job.runs))
    calls = made_by(job.calls, now)
    return job.but(calls=calls) if as_planned else job.but(calls=calls, runs=ran, usual_cost=None, is_priced=False)


def over_at(draw: Draw, job: Job) -> datetime:
    """When the device is taken to have stopped or, if it was still drawing, its readings to have."""
    if job.device.nature.can_pause:
        # It may only be pausing, unless it had been told to stop.
        return draw.over_at if draw.kw or _is_called_at(draw.end, job) else draw.end
    due = draw.start + job.device.length
    # Old news must not turn `run_now` true again: a hub would start the programme anew.
    if not _is_called_at(max(due, draw.end) - MINUTE, job):
        return min(draw.over_at, max(due, draw.end + LAST_PAUSE * bool(draw.kw)))
    return min(draw.over_at, max(due, draw.end) + LAST_READING if draw.kw else max(due, draw.end + LAST_PAUSE))


def _is_called_at(moment: datetime, job: Job) -> bool:
    return any(call.start < moment < call.end for call in job.calls)


def _apply(progress: Progress, fact: Fact) -> None:
    is_report = fact.event in (E.STOPPED, E.FINISHED)
    if is_report and progress.state is S.METERED and fact.at < (progress.last_end or EARLIEST):
        return  # The readings know better.
    if move := TRANSITIONS.get((progress.state, fact.event)):
        effect, state = move
        effect(progress, fact)
        progress.state = _by_what_ran(progress, state or progress.state)


def _by_what_ran(progress: Progress, state: State) -> State:
    """The table names the state of a job that is partly done. One with nothing done, or nothing left, has another."""
    if state in (S.SHORT, S.UNPLUGGED) and progress.device.capacity_kwh and progress.has_enough:
        state = S.DONE if state is S.SHORT or progress.past else state
    if not progress.past:
        return {S.PAUSED: S.WAITING, S.SHORT: S.MISSED, S.DONE: S.CANCELLED}.get(state, state)
    if state in (S.PAUSED, S.SHORT, S.UNPLUGGED) and progress.is_filled:
        return S.DONE if progress.past[-1].ended else S.ELAPSED
    return state


def _pass_time(progress: Progress, until: datetime, before: Event | None = None) -> None:
    """A job's time runs out, or its window closes. A report at that very moment goes first."""
    job = progress.job

    def has_come(moment: datetime) -> bool:
        return moment < until or (moment == until and before not in (E.STOPPED, E.FINISHED))

    if progress.state in UNMETERED and has_come(full := progress.fills_at):
        _apply(progress, Fact(event=E.FILLED, at=full))
    # One that is to start as soon as it can may do so after its deadline.
    is_rushed = progress.state in OFF and (progress.hurried_at or progress.is_late)
    deadline = max([job.closes, *(call.end for call in job.calls if is_rushed)])
    if has_come(deadline):
        _apply(progress, Fact(event=E.CLOSED, at=deadline))


def _events(job: Job, now: datetime, until: datetime | None) -> Iterator[Fact]:
    """Of several at one moment: what the household said, the ends of calls, what was seen, and the calls it led to."""
    said = [fact for fact in job.facts if fact.event not in SIGHTINGS and fact.event is not E.CANCELLED]
    seen = [event for fact in job.facts if fact not in said for event in _seen(fact, job, now)]
    starts = [fact.at for fact in seen if fact.event in (E.STARTED, E.MEASURED)]
    ended, made = [], []
    for call in job.calls:
        # A run that is due at this very moment can still be moved, and one that began just before needs no call.
        if call.start < now and not (
            call.follows_suit or any(call.start - ON_TIME <= at <= call.start for at in starts)
        ):
            made.append(Fact(event=E.CALLED if call.word_by else E.DUE, at=call.start))
        if call.word_by and (overdue := min(call.word_by, call.end)) <= now:
            ended.append(Fact(event=E.UNANSWERED, at=overdue))
        if job.device.nature.can_pause and call.end <= now:
            (ended if call.start < call.end else made).append(Fact(event=E.RELEASED, at=call.end))
    read = [Fact(event=E.LEVEL_READ, at=job.level.at)] if job.level else []
    yield from (fact for fact in (*said, *ended, *read, *seen, *made) if not until or fact.at <= until)


def _seen(fact: Fact, job: Job, now: datetime) -> Iterator[Fact]:
    """A start by hand promises nothing, so its stop is its end. Only on request can a stop mean "go on later"."""
    if fact.may_be_a_blip and fact.draw and over_at(fact.draw, job) <= now:
        return
    is_extra = not job.is_owed
    ends_it = fact.event is E.STOPPED and is_extra and not job.device.on_request
    if not ends_it or job.device.nature.can_pause:
        yield fact
    if ends_it:
        yield fact.model_copy(update={"event": E.FINISHED})
    if (draw := fact.draw) and over_at(draw, job) <= now:
        stop = E.STOPPED if job.device.nature.can_pause and not is_extra else E.FINISHED
        yield Fact(event=E.READINGS_LOST if draw.kw else stop, at=draw.end)
