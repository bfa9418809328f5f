"""Brings the jobs in line with the clock and with the home as it is now, and gives each device its next one."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from graphlib import TopologicalSorter
from itertools import islice, pairwise

import numpy as np

from app.home.device import Device
from app.jobs import cars, promises, windows
from app.jobs.facts import OFF, Event, Fact, State
from app.jobs.leads import Leads
from app.jobs.life import life, reviewed
from app.jobs.model import Job, Window
from app.jobs.wishes import in_line
from app.planner.grants import Grants
from app.planner.postponing import Postponing
from app.planner.schedules import first_minutes_of, touching, ways_to_run
from app.planner.situation import Situation
from app.timing import DAY, MINUTE, Horizon, ceil_quarter, local_day

BETWEEN_LOADS = 5 * MINUTE
KEPT_OF_A_DRAFT = ("id", "runs", "calls", "steps", "reasons", "credits", "start_from", "start_by")


def agenda(situation: Situation) -> list[Job]:
    """The situation's jobs, without those that have no reason left to be, and with the new ones."""
    now, by_device = situation.now, defaultdict[str, list[Job]](list)
    for job in situation.jobs:
        may_move = job.is_open or job.state is State.UNPLUGGED
        by_device[job.device.id].append(_caught_up(job, situation) if may_move else job)
    by_device.update({name: [job for job in jobs if not _was_a_blip(job)] for name, jobs in by_device.items()})
    devices = situation.devices
    for name in TopologicalSorter({d.id: [d.after] if d.after else [] for d in devices.values()}).static_order():
        leads = Leads(device := devices[name], situation.home, now, by_device.get(device.after or "", []))
        by_device[name] = Ledger(situation, device, by_device[name], leads).updated()
    for name in by_device.keys() - devices.keys():
        by_device[name] = [kept for job in by_device[name] if (kept := _called_off(job, now))]
    return [job for name in {**devices, **by_device} for job in by_device[name]]


def _caught_up(job: Job, situation: Situation) -> Job:
    """A reading holds until the next, so it also speaks of a job that has come up since."""
    record, now = situation.record(job.device.id), situation.now
    asked = job.last(Event.REQUESTED, Event.HURRIED, Event.STARTED, Event.MEASURED)

    def holds(since: datetime) -> bool:
        return job.is_open and not (asked and asked.at >= since)

    if (since := record.unplugged_at) and holds(since) and job.opens <= now:
        job = job.after(Fact(event=Event.UNPLUGGED, at=max(since, job.opens)))
    # A full car may yet be driven, so its job stays until it is due.
    elif (since := record.full_since) and holds(since) and job.calls and job.calls[0].start <= now:
        job = job.after(Fact(event=Event.FINISHED, at=max(since, job.calls[0].start), by_level=True))
    return reviewed(job, now)


def _was_a_blip(job: Job) -> bool:
    is_unrun = job.state in (State.WAITING, State.MISSED)
    return job.origin == "hand" and is_unrun and not job.last(Event.STARTED, Event.HURRIED, Event.REQUESTED)


def _called_off(job: Job, now: datetime) -> Job | None:
    """What has run stays in the history."""
    if not job.is_open:
        return job
    return reviewed(job.after(Fact(event=Event.CANCELLED, at=now)), now) if life(job, now).has_begun else None


def _between(turns: list[Window]) -> tuple[Window, ...]:
    return tuple(Window(one.closes, other.opens) for one, other in pairwise(turns) if one.closes < other.opens)


@dataclass
class Ledger:
    """One device's recent jobs."""

    situation: Situation
    device: Device
    jobs: list[Job]
    leads: Leads

    def __post_init__(self) -> None:
        grants = Grants(self.situation.beliefs)
        if self.device.after and (wait := grants.wait(self.device)):
            self.device = wait.applied_to(self.device)
            self.leads = replace(self.leads, device=self.device)
        self._postponing = Postponing(grants, self.device)

    def updated(self) -> list[Job]:
        self.jobs = [self.leads.undone(job) for job in self.jobs]
        self.jobs = [kept for job in self.jobs if (kept := self._as_things_are(job) if job.is_open else job)]
        # A job that nothing has happened to is only the schedule's suggestion, and is made afresh.
        drafts = [job for job in self.jobs if self._is_a_draft(job)]
        self.jobs = [job for job in self.jobs if not self._is_a_draft(job)]
        self._follow_up()
        if not self.device.on_request and (job := self.next_by_schedule(drafts)):
            self.jobs.append(_caught_up(self._with_level(job), self.situation))
        return self.jobs

    def _follow_up(self) -> None:
        record = self.situation.record(self.device.id)
        jobs = promises.followed_up(self.device, self.situation.home, record, self.jobs, self._now)
        if len(jobs) > len(self.jobs):
            self.jobs = [*jobs[:-1], reviewed(self._with_level(jobs[-1]), self._now)]

    def next_by_schedule(self, drafts: list[Job]) -> Job | None:
        ahead = [job for job in in_line(self.jobs, self._now) if job.origin != "hand"]
        for job in self._following(drafts) if self.device.after else self._recurring(drafts):
            if any(other.opens < job.closes or self.device.after for other in ahead):
                return None
            draft = next((draft for draft in drafts if draft.id == job.id), None)
            if job.opens >= self._now or self._still_fits(job) or (draft and self._may_go_on(job)):
                return job
            if draft and (draft.opens, draft.usual_closes or draft.closes) == (
                job.opens,
                job.usual_closes or job.closes,
            ):
                self.jobs.append(self._given_up(job))
        return None

    @property
    def _now(self) -> datetime:
        return self.situation.now

    def _with_level(self, job: Job) -> Job:
        level = cars.level_for(job, self.device, self.situation.record(self.device.id), self.jobs, self._now)
        return job.but(level=level)

    def _is_a_draft(self, job: Job) -> bool:
        is_untouched = job.origin == "schedule" and job.state is State.WAITING and not job.facts
        is_untouched &= not self._is_put_off(job)
        return is_untouched and not job.was_called(self._now) and not job.has_its_timer_set(self._now)

    def _is_put_off(self, job: Job) -> bool:
        """It has waited for a later deadline, and can no longer meet its usual one."""
        return job.usual_closes is not None and ceil_quarter(self._now) + job.device.length > job.usual_closes

    def _as_things_are(self, job: Job) -> Job | None:
        """An open job follows edits of its device, as far as it still can."""
        if self._is_a_draft(job):
            return job
        now, progress = self._now, life(job, self._now)
        job = self._with_level(job.but(currency=self.situation.home.currency))
        if not (progress.has_begun or progress.is_on or job.has_its_timer_set(now)):
            job = job.but(device=self.device)
        elif progress.device != self.device and self.device.nature.can_pause and self.device.kind == job.device.kind:
            job = job.after(Fact(event=Event.EDITED, at=now, device=self.device))
        if not (timed := self._retimed(self._after_the_last_load(self.leads.tied(job, self.jobs)))):
            return reviewed(job, now) if progress.is_under_way or job.has_its_timer_set(now) else None
        job = reviewed(timed, now)
        is_being_retried = job.state in OFF and job.was_called(now) and not progress.hurried_at
        is_idle = job.state is State.WAITING and not (progress.hurried_at or job.has_its_timer_set(now))
        may_lapse = is_being_retried or (is_idle and job.origin == "schedule" and self._is_put_off(job))
        if may_lapse and not job.device.nature.can_pause and not self._still_fits(job, progress.left):
            return self._given_up(job)
        return job

    def _retimed(self, job: Job) -> Job | None:
        """Nothing, if the job came from a schedule that no longer has it."""
        home = self.situation.home
        if job.origin == "hand" or job.is_a_follow_up:
            return job
        if job.origin == "request":
            window = job.wished(self.leads.requested(job, partial(self._postponing.kept_end, job)))
            return self._within(job, window, gaps=())
        if self.device.on_request or not job.turn:
            return None
        turns = windows.scheduled(self.device, home, job.turn.opens - DAY)
        if not (turn := next((turn for turn in turns if windows.is_same_turn(turn, job.turn)), None)):
            return None
        if job.follows:
            window = job.wished(Window(job.opens, job.usual_closes or job.closes))
            # An answer may have opened the night between two of its turns, and may be gone.
            spanned = [turn, *(later for later in islice(turns, 1) if later.closes == window.closes)]
            gaps = _between(spanned) if spanned[1:] else job.gaps
            return self._within(job, window, gaps=gaps) if not self.device.after or self.leads.of(job) else None
        return self._within(job, job.wished(turn), turn=turn)

    def _within(self, job: Job, window: Window, **changes: object) -> Job:
        """With that window as its usual one, unless it is too late for that."""
        timed = self._postponing.postponed(job.but(**window._asdict(), usual_closes=None, **changes))
        if job.usual_closes and (stranded := self._postponing.stranded(job, timed, self.leads.of(job))):
            return stranded
        return timed if timed.closes > max(self._now, timed.opens) else job

    def _given_up(self, job: Job) -> Job:
        return reviewed(job.after(Fact(event=Event.CLOSED, at=self._now)), self._now)

    def _recurring(self, drafts: list[Job]) -> Iterator[Job]:
        record = self.situation.record(self.device.id)
        for window in windows.scheduled(self.device, self.situation.home, self._now):
            had = [job for job in self.jobs if windows.stands_for(job, window)]
            if not had or (window.opens <= self._now and cars.is_short_again(self.device, record, had)):
                draft = next((job for job in drafts if job.turn and windows.is_same_turn(job.turn, window)), None)
                name = str(local_day(window.opens, self.situation.home.zone))
                yield self._postponing.postponed(self._drafted(draft, name, window, window))

    def _following(self, drafts: list[Job]) -> Iterator[Job]:
        for lead in self.leads.unfollowed(self.jobs):
            draft = next((job for job in drafts if job.follows == lead.id), None)
            if turns := self.leads.turns_after(lead, self.jobs, partial(self._postponing.latest_end, draft)):
                job = self._drafted(
                    draft, lead.id.partition("/")[2], Window(turns[0].opens, turns[-1].closes), turns[0]
                )
                job = job.but(follows=lead.id, gaps=_between(turns))
                yield self._postponing.postponed(self.leads.tied(job, self.jobs))

    def _drafted(self, draft: Job | None, name: str, window: Window, turn: Window) -> Job:
        others = [*self.jobs, *self.situation.former]
        job = windows.new_job(self.device, self.situation.home, "schedule", window, name, others).but(turn=turn)
        return job.but(**{name: getattr(draft, name) for name in KEPT_OF_A_DRAFT}) if draft else job

    def _after_the_last_load(self, job: Job) -> Job:
        """A hub starts a programme when `run_now` turns true, so it must be false between two loads."""
        if job.origin != "request" or job.device.nature.can_pause:
            return job
        earlier = (other for other in self.jobs if other.id != job.id and other.runs and other.state not in OFF)
        ends = [other.runs[-1].end + BETWEEN_LOADS for other in earlier if other.runs[-1].end > job.facts[0].at]
        return job.but(start_from=max(filter(None, [job.start_from, *ends]), default=None))

    def _may_go_on(self, job: Job) -> bool:
        """A charge that was expected gets as much as still fits."""
        return self.device.nature.can_pause and not job.start_by and ceil_quarter(self._now) < job.closes

    def _still_fits(self, job: Job, rest: Device | None = None) -> bool:
        """A noisy device that has only a forbidden or unasked night left waits for its next window."""
        beliefs, device, start = self.situation.beliefs, rest or self.device, ceil_quarter(self._now)
        if start + device.length > job.closes or (job.state is State.WAITING and start > (job.start_by or start)):
            return False
        guards = [p for p in beliefs.preferences if p.device == device.id and beliefs.guards_the_night(p)]
        if not guards or job.origin != "schedule":
            return True
        horizon = Horizon.covering(start, job.closes)
        nights = np.stack([first_minutes_of(guard, horizon, beliefs.home.zone) for guard in guards]).min(axis=0)
        return not touching(ways_to_run(job, device, horizon, start).minutes, nights)[:-1].all()
