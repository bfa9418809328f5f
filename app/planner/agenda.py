"""Which job each device has next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from graphlib import TopologicalSorter
from zoneinfo import ZoneInfo

import numpy as np

from app.home.device import Device
from app.jobs.model import Job
from app.planner.schedules import first_minutes_of, touching, ways_to_run
from app.questions.beliefs import Beliefs
from app.timing import (
    DAY,
    MINUTE,
    Horizon,
    ceil_quarter,
    day_name,
    instant,
    is_skipped,
    local_day,
    minutes_between,
    span,
)

DAYS_AHEAD = 8


def next_jobs(beliefs: Beliefs, earlier: Sequence[Job]) -> list[Job]:
    """At most one job for each device. A job that has started stays, and its turn is never given a second."""
    home = beliefs.home
    ledgers = {d.id: _Ledger(d, beliefs, [job for job in earlier if job.device == d.id]) for d in home.devices}
    jobs: dict[str, Job | None] = {}
    for name in TopologicalSorter({d.id: [d.after] if d.after else [] for d in home.devices}).static_order():
        ledger = ledgers[name]
        leader = ledgers.get(ledger.device.after or "")
        jobs[name] = ledger.next_job(leader, jobs[leader.device.id] if leader else None)
    return [job for device in home.devices if (job := jobs[device.id])]


@dataclass(frozen=True)
class _Ledger:
    """One device's recent jobs."""

    device: Device
    beliefs: Beliefs
    jobs: list[Job]

    def next_job(self, leader: "_Ledger | None", leaders_next: Job | None) -> Job | None:
        now = self.beliefs.now
        for job in self.jobs:
            if job.is_committed(now) and not job.has_ended(now):
                return job
        own = {job.turn: job for job in self.jobs if job.touched and not job.is_committed(now) and job.closes > now}
        over = {job.turn for job in self.jobs if job.turn not in own and (job.is_committed(now) or job.touched)}
        for job in own.values():
            if job.request:
                return _behind(job, leaders_next, self.device, now)
        if self.device.on_request:
            return None

        previous = {job.turn: job.runs for job in self.jobs}
        for job in self._following(leader, leaders_next) if leader else self._recurring():
            if job.turn in own:
                return own[job.turn].but(follows=job.follows, start_by=job.start_by)
            if job.turn not in over and (job.opens >= now or self._still_fits(job)):
                return job.but(runs=previous.get(job.turn, ()))
        return None

    def _recurring(self, since: datetime | None = None) -> Iterator[Job]:
        home, now = self.beliefs.home, self.beliefs.now
        first = local_day(since or now, home.zone) - DAY
        for day in (first + offset * DAY for offset in range(DAYS_AHEAD + 2)):
            if day_name(day) in self.device.days and not home.is_paused(day):
                job = window_on(day, self.device, home.zone)
                if not (job.opens < now and home.is_paused(local_day(now, home.zone))):
                    yield job

    def _following(self, leader: "_Ledger", leaders_next: Job | None) -> Iterator[Job]:
        """For each of the leader's jobs, the first window within a day that has room after it."""
        now = self.beliefs.now
        finished = [job for job in leader.jobs if job.has_ended(now) and job.runs[-1].end > now - DAY]
        for lead in [*finished, *([leaders_next] if leaders_next and not leaders_next.skipped else [])]:
            if lead.is_committed(now):
                ready = lead.runs[-1].end
            else:
                ready = ceil_quarter(max(lead.opens, now)) + leader.device.needing(lead.energy_kwh).length
            windows = [job for job in self._recurring(ready) if job.opens < ready + DAY and job.closes > ready]
            roomy = (job for job in windows if ceil_quarter(max(job.opens, ready)) + self.device.length <= job.closes)
            if job := next(roomy, windows[0] if windows else None):
                yield _behind(job.but(turn=lead.turn), lead, self.device, now)

    def _still_fits(self, job: Job) -> bool:
        """A noisy device that has only a forbidden or unasked night left waits for its next window."""
        beliefs, device, start = self.beliefs, self.device, ceil_quarter(self.beliefs.now)
        if start + device.length > job.closes or start > (job.start_by or start):
            return False
        guards = [p for p in beliefs.preferences if p.device == device.id and beliefs.guards_the_night(p)]
        if not guards:
            return True
        horizon = Horizon.covering(start, job.closes)
        nights = np.stack([first_minutes_of(guard, horizon, beliefs.home.zone) for guard in guards]).min(axis=0)
        return not touching(ways_to_run(job, device, horizon, start).minutes, nights)[:-1].all()


def _behind(job: Job, lead: Job | None, device: Device, now: datetime) -> Job:
    """Ties a job to the one that must finish first. Once that has, the tie is only a narrower window."""
    if not lead or lead.skipped:
        return job.but(follows=None)
    if not lead.has_ended(now):
        return job.but(follows=lead.id)
    end, wait = lead.runs[-1].end, device.max_wait_minutes
    return job.but(opens=max(job.opens, end), start_by=None if wait is None else latest_start_after(end, wait))


def latest_start_after(end: datetime, max_wait_minutes: int) -> datetime:
    """The next quarter hour is always allowed, or a short wait could never be met."""
    return max(end + max_wait_minutes * MINUTE, ceil_quarter(end))


def window_on(day: date, device: Device, zone: ZoneInfo) -> Job:
    """Where the clocks skip an edge of the window, the job may end late enough to run as on any other day."""
    opens, closes = span(day, device.earliest_start, device.finish_by, zone)
    usual_length = minutes_between(device.earliest_start, device.finish_by) * MINUTE
    wall = datetime.combine(day, device.earliest_start)
    if closes - opens < usual_length and (is_skipped(wall, zone) or is_skipped(wall + usual_length, zone)):
        closes = max(closes, min(ceil_quarter(opens) + device.length, opens + usual_length))
    return Job(device=device.id, name=device.name, turn=str(day), day=day, opens=opens, closes=closes)


def usual_start(job: Job, device: Device, zone: ZoneInfo) -> datetime | None:
    """The usual time on the day that puts it inside the window, or nearest to it.

    Without the product, a requested job would have been started on the spot.
    """
    if job.request:
        return job.opens
    if device.usual_start is None:
        return None
    return min(
        (instant(day, device.usual_start, zone) for day in (job.day, job.day + DAY, job.day - DAY)),
        key=lambda start: max(job.opens - start, start - job.closes + MINUTE, timedelta()),
    )
