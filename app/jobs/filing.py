"""Which job a report or a measured run belongs to.

A hub speaks of a device, not of a job. Each fact goes to the job that it fits best, as the jobs stood when it
happened. When one arrives late, everything that was seen after it is filed again.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from app.home.device import Device
from app.home.model import Home
from app.jobs.facts import OFF, SIGHTINGS, Event, Fact, State
from app.jobs.life import life, reviewed
from app.jobs.model import Job, Window
from app.jobs.progress import LONGEST_OVERRUN, ON_TIME, SOON_AFTER, Progress
from app.jobs.windows import new_job, requested, stamp
from app.timing import DAY, HOUR, MINUTE, QUARTER

# A start this long before a window opens is that window's job.
EARLY = 30 * MINUTE
# A start this soon after a reported end is the first one, overtaken on its way.
OVERTAKEN = MINUTE
# A loaded machine that nobody reported on, and that starts this much later, has been loaded again.
SAME_LOAD = 6 * HOUR
# A programme that is said to be running this soon after its time was up has run over. Later, it is the next load.
STILL_RUNNING = 10 * MINUTE
HALF_A_DAY = 12 * HOUR
MAX_LOOSE = 50

Rule = Callable[[Progress], object]


@dataclass
class Files:
    """One device's jobs. `loose` facts fit none of them, but may once an earlier fact has arrived."""

    device: Device
    home: Home
    now: datetime
    jobs: list[Job]
    loose: list[Fact]

    @property
    def facts(self) -> list[Fact]:
        return [*(fact for job in self.jobs for fact in job.facts), *self.loose]

    def correct(self, old: Sequence[Fact], new: Sequence[Fact]) -> None:
        """Takes the runs that are now found in some readings in the place of those that were found before."""
        kept = [fact.draw for fact in self.facts if fact.draw and fact not in old]
        apart = [f for f in new if f.draw and not any(d.start < f.draw.end and f.at < d.end for d in kept)]
        self.file(apart, [fact for fact in old if fact not in apart])

    def file(self, new: Iterable[Fact], withdrawn: Sequence[Fact] = ()) -> None:
        """`withdrawn` are facts that later readings have corrected."""
        known = self.facts
        arrived = [fact for fact in new if fact not in known]
        if not (arrived or withdrawn):
            return
        since, before = min(fact.at for fact in (*arrived, *withdrawn)), {job.id: job for job in self.jobs}

        def is_refiled(fact: Fact) -> bool:
            return fact.event in SIGHTINGS and (fact.at > since or fact in withdrawn)

        self.jobs = [job.but(facts=tuple(f for f in job.facts if not is_refiled(f))) for job in self.jobs]
        self.loose = [fact for fact in self.loose if not is_refiled(fact)]
        again = [fact for fact in known if is_refiled(fact) and fact not in withdrawn]
        for fact in sorted([*again, *arrived], key=lambda fact: fact.at):
            self._file(fact)
        self.loose = self.loose[-MAX_LOOSE:]
        self.jobs = [
            job if job == before.get(job.id) else reviewed(job, self.now) for job in self.jobs if _is_real(job)
        ]

    def note_silence(self, first: datetime, last: datetime) -> None:
        """The readings cover this span, so a run in it that was only assumed did not happen."""
        for index, job in enumerate(self.jobs):
            is_assumed = job.has_run and not job.confirmed and not job.last(Event.FINISHED)
            if is_assumed and first <= job.runs[0].start and job.runs[-1].end <= last:
                fact = Fact(event=Event.MEASURED_NOTHING, at=job.runs[-1].end + MINUTE / 60)
                self.jobs[index] = reviewed(job.after(fact), self.now)

    def _file(self, fact: Fact) -> None:
        near = [job for job in self.jobs if _since(job) - DAY <= fact.at <= _last_moment(job) + DAY]
        lives = [life(job, self.now, until=fact.at) for job in sorted(near, key=_since)]
        choice = _Choice(fact, [p for p in lives if _is_real(p.job) or _is_its_start(fact, p.job)], self.device)
        if owner := choice.owner():
            if owner.state in (State.MISSED, State.SKIPPED) and fact.at > self.now - HOUR:
                # It has followed no edit since it was given up, and runs only now.
                owner = owner.but(device=self.device)
            self.jobs = [owner.after(fact) if job.id == owner.id else job for job in self.jobs]
        elif choice.is_a_new_job():
            self.jobs.append(by_hand(self.device, self.home, fact, self.jobs))
        else:
            self.loose.append(fact)


def by_hand(device: Device, home: Home, start: Fact, others: Sequence[Job]) -> Job:
    """A job that nobody planned. If a device that runs on request is stopped again, it has until its usual deadline."""
    closes = start.at + max(device.length, QUARTER)
    if device.on_request and not start.draw:
        closes = max(closes, requested(device, home.zone, start).closes)
    return new_job(device, home, "hand", Window(start.at, closes), stamp(start.at), others).after(start)


def _is_real(job: Job) -> bool:
    """A job that was started by hand is nothing without its start."""
    return job.origin != "hand" or job.last(Event.STARTED, Event.MEASURED, Event.HURRIED) is not None


def _is_its_start(fact: Fact, job: Job) -> bool:
    return fact.event in (Event.STARTED, Event.MEASURED) and abs(fact.at - job.opens) <= EARLY


def _since(job: Job) -> datetime:
    """From when the device may be taken to be ready for this job."""
    if job.origin == "request":
        return job.facts[0].at
    hurried = (fact.at for fact in job.facts if fact.event is Event.HURRIED)
    return min([job.opens - EARLY, job.start_from or job.opens, *hurried])


def _last_moment(job: Job) -> datetime:
    return max([job.closes, *(call.end for call in job.calls), *(f.draw.end if f.draw else f.at for f in job.facts)])


@dataclass(frozen=True)
class _Choice:
    """`lives` are the jobs near the fact, oldest first, as they stood at its time."""

    fact: Fact
    lives: list[Progress]
    device: Device

    def owner(self) -> Job | None:
        """The first rule that some job meets decides."""
        if self._is_a_repeat():
            return None
        rules: dict[Event, list[Rule]] = {
            Event.STARTED: [self._is_on, self._is_due, self._is_just_over, self._is_ready, self._is_overdue],
            Event.MEASURED: [self._is_on, self._is_due, self._is_just_over, self._is_ready, self._is_overdue],
            Event.STOPPED: [self._is_seen_on, self._was_just_released, self._is_on, self._lacks_a_stop],
            Event.FINISHED: [
                self._has_run_over,
                self._is_on,
                self._has_been_tried,
                self._lacks_an_end,
                self._is_idle,
                self._is_the_first,
            ],
            Event.UNPLUGGED: [self._is_on, self._is_waiting],
            Event.PLUGGED_IN: [self._was_unplugged],
        }
        return next((p.job for rule in rules[self.fact.event] for p in self.lives if rule(p)), None)

    def is_a_new_job(self) -> bool:
        return self.fact.event is Event.MEASURED or (self.fact.event is Event.STARTED and not self._is_a_repeat())

    def _is_a_repeat(self) -> bool:
        if self.fact.event is Event.FINISHED:
            is_seen_on = any(map(self._is_seen_on, self.lives))
            return self._finished_within(10 * MINUTE) and not (is_seen_on or self.fact.by_person)
        if self.fact.event is not Event.STARTED or any(self._is_due(p) for p in self.lives):
            return False
        return any(
            # Hubs say "started" again and again. For a programme, that matters only when its time is nearly up.
            p.state is State.METERED
            or (p.state is State.REPORTED and (self._can_pause or self.fact.at < p.fills_at - ON_TIME))
            or (p.state is State.DONE and self._ended_within(p, OVERTAKEN) and not self.fact.by_person)
            or (p.state is State.ELAPSED and p.is_confirmed and self._can_pause and self._ended_within(p, ON_TIME))
            for p in self.lives
        )

    @property
    def _can_pause(self) -> bool:
        return self.device.nature.can_pause

    @property
    def _report_lag(self) -> timedelta:
        """A machine may say that it has finished only when it is emptied. A charger says so at once."""
        return HOUR if self._can_pause else HALF_A_DAY

    def _ended_within(self, p: Progress, span: timedelta) -> bool:
        return p.last_end is not None and self.fact.at - p.last_end <= span

    def _ran_last(self, p: Progress, within: timedelta) -> bool:
        ends = [other.last_end for other in self.lives if other.last_end]
        return self._ended_within(p, within) and p.last_end == max(ends)

    def _finished_within(self, span: timedelta) -> bool:
        facts = (fact for p in self.lives for fact in p.job.facts)
        return any(fact.event is Event.FINISHED and self.fact.at - span <= fact.at <= self.fact.at for fact in facts)

    def _is_on(self, p: Progress) -> bool:
        return p.is_on

    def _is_seen_on(self, p: Progress) -> bool:
        return p.state in (State.REPORTED, State.METERED)

    def _was_just_released(self, p: Progress) -> bool:
        return self._lacks_a_stop(p) and self._ended_within(p, ON_TIME) and not p.past[-1].ended

    def _is_due(self, p: Progress) -> bool:
        cues = (call.start for call in p.job.calls if not call.follows_suit)
        return p.state in OFF | {State.CALLED, State.ASSUMED} and any(
            abs(cue - self.fact.at) <= ON_TIME for cue in cues
        )

    def _is_just_over(self, p: Progress) -> bool:
        """A late start of a run that was only assumed, or a programme that runs over."""
        if p.state is not State.ELAPSED or not self._ended_within(p, SOON_AFTER):
            return False
        if any(other.job.origin == "request" and self._is_waiting(other) for other in self.lives):
            return False
        is_reported = self.fact.event is Event.STARTED and not self.fact.by_person
        return not p.is_confirmed or (is_reported and not self._can_pause and self._ended_within(p, STILL_RUNNING))

    def _is_waiting(self, p: Progress) -> bool:
        return p.state in OFF and _since(p.job) <= self.fact.at

    def _is_ready(self, p: Progress) -> bool:
        """A machine is often switched on a moment before anyone says that it is loaded."""
        if self._has_been_on_a_trip(p):
            return False
        is_set_aside = p.state in (State.SKIPPED, State.UNPLUGGED) and self.fact.at < p.job.closes
        return (is_set_aside or p.state in OFF) and _since(p.job) - ON_TIME * (
            p.job.origin == "request"
        ) <= self.fact.at

    def _is_overdue(self, p: Progress) -> bool:
        """It never ran, or we only assumed so. A load that was missed is still in the machine."""
        if p.state is State.ELAPSED and not p.is_confirmed:
            is_in_time, is_soon = self.fact.at < p.job.closes, self._ended_within(p, SAME_LOAD)
            return (is_in_time and p.job.origin == "schedule") or (is_soon and (is_in_time or not self._can_pause))
        grace = timedelta() if self._can_pause else HALF_A_DAY
        return p.state in (State.MISSED, State.SHORT) and self.fact.at < p.job.closes + grace

    def _lacks_a_stop(self, p: Progress) -> bool:
        if p.state not in OFF | {State.ELAPSED, State.SHORT, State.MISSED, State.CANCELLED}:
            return False
        is_on_cue = any(abs(call.end - self.fact.at) <= ON_TIME for call in p.job.calls)
        return is_on_cue or (self._ran_last(p, HALF_A_DAY) and not p.past[-1].ended)

    def _has_run_over(self, p: Progress) -> bool:
        """A programme was seen to start and not to end, and the next load can't be over yet."""
        if self._can_pause or p.state is not State.ELAPSED or not p.is_confirmed or p.past[-1].ended:
            return False
        since, until = p.past[-1].run.end - ON_TIME, self.fact.at - self.device.length / 2
        is_overtaken = any(
            self._is_seen_on(other) or any(since <= c.start <= until for c in other.job.calls) for other in self.lives
        )
        return self._ran_last(p, LONGEST_OVERRUN) and not is_overtaken

    def _has_been_tried(self, p: Progress) -> bool:
        return p.state is State.PAUSED or (p.state is State.WAITING and p.job.was_called(self.fact.at))

    def _lacks_an_end(self, p: Progress) -> bool:
        if p.state is State.MISSED:
            return p.job.was_called(self.fact.at) and self.fact.at <= p.job.closes + self._report_lag
        return p.state in (State.ELAPSED, State.SHORT) and self._ran_last(p, self._report_lag)

    def _is_idle(self, p: Progress) -> bool:
        """It needs no run after all, unless this is about the job before it."""
        is_about_another = any(
            other.state is State.DONE and self._ended_within(other, self._report_lag) for other in self.lives
        )
        return self._is_waiting(p) and not is_about_another and not self._finished_within(self._report_lag)

    def _is_the_first(self, p: Progress) -> bool:
        return p.state is State.WAITING and len(self.lives) == 1 and p.job.origin == "schedule"

    def _was_unplugged(self, p: Progress) -> bool:
        """A car on request that took some energy and then went away comes back with a new need."""
        is_same_stay = not (self.device.on_request and p.past) or self._ended_within(p, SOON_AFTER)
        return p.state is State.UNPLUGGED and is_same_stay and not self._has_been_on_a_trip(p)

    def _has_been_on_a_trip(self, p: Progress) -> bool:
        """What was said or believed of its departure is then over, though its window is not."""
        if not (p.state is State.UNPLUGGED and self.device.on_request and self.device.finish_by == "?"):
            return False
        left = [fact.at for fact in p.job.facts if fact.event is Event.UNPLUGGED and fact.at <= self.fact.at]
        return not left or self.fact.at - left[-1] >= SOON_AFTER
