"""Gives a job the later deadline that the household has agreed to, and takes it away again.

A deadline that was given for one job never moves. Nor does one that would open only hours in which the device may not
run: the job would then be forced into them, where it would otherwise have waited for the morning.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

import solver
from app.home.device import Device
from app.jobs.life import life
from app.jobs.model import Job, Window
from app.planner.grants import Grants
from app.planner.schedules import first_minutes_of, step_minutes
from app.timing import DAY, MINUTE, Horizon, ceil_quarter


@dataclass(frozen=True)
class Postponing:
    grants: Grants
    device: Device

    def postponed(self, job: Job) -> Job:
        """`job` has its usual window."""
        if job.has_its_own_deadline:
            return job
        if bridged := self._bridged(job):
            return bridged
        later = self._end(job.window)
        return job.but(closes=later, usual_closes=job.closes) if later > job.closes else job

    def _bridged(self, job: Job) -> Job | None:
        """What is loaded after the day's deadline may use that night, and is not put off until the next."""
        is_loaded = job.origin == "request" and self.device.on_request
        if not (is_loaded or job.follows) or not (found := self.grants.night_within(job)):
            return None
        night = found[1]
        opens = job.facts[0].at if is_loaded else job.opens
        if not self._has_room(opens, night):
            return None
        shut = (Window(opens, job.opens),) if opens < job.opens else job.gaps
        gaps = (Window(night.closes, gap.closes) if gap.overlaps(night) else gap for gap in shut)
        return job.but(opens=opens, gaps=tuple(gap for gap in gaps if gap.opens < gap.closes))

    def kept_end(self, job: Job | None, window: Window) -> datetime:
        """By when a follower must end to stay in this window: later only if it has been counting on that."""
        return max(self._end(window), job.closes) if job and job.usual_closes == window.closes else window.closes

    def latest_end(self, job: Job | None, window: Window) -> datetime:
        """As `kept_end`, or later if that is simply fine."""
        prices = (self.grants.beliefs.price(step) for step, _ in self.grants.steps(self.device.id, window.closes))
        return self.kept_end(job, window) if any(prices) else self._end(window)

    def stranded(self, job: Job, timed: Job, lead: Job | None) -> Job | None:
        """A job that has waited for a later deadline is not lost when an answer is taken back, or its hours edited.

        `timed` has the window that it would get now. If that is too short, the job keeps its own.
        """
        now = self.grants.beliefs.now
        end = self._soonest_end(job, max(now, self._soonest_end(lead, now)) if lead else now)
        if job.has_its_own_deadline or end <= (timed.usual_closes or timed.closes):
            return None
        kept = job if timed.closes < min(job.closes, end) else timed
        if job.origin == "request" and not job.device.nature.can_pause and now + job.device.length <= kept.closes < end:
            # Like any request that is too late, it waits until the night or a "never" is over.
            return kept.but(closes=end, usual_closes=kept.usual_closes or job.usual_closes)
        return kept

    def _soonest_end(self, job: Job, ready: datetime) -> datetime:
        progress = life(job, now := self.grants.beliefs.now)
        if not job.is_open or not (rest := progress.rest(*progress.runs(now))):
            return now
        if progress.is_on or progress.hurried_at:
            return now + rest.length
        start = ceil_quarter(max(ready, job.opens))
        clear = None if rest.nature.can_pause else self._first_end(rest, start, start + DAY)
        return clear or start + rest.length

    def _end(self, window: Window) -> datetime:
        later = self.grants.end(self.device.id, window.closes)
        return (
            later
            if later > window.closes and self._has_room(window.opens, Window(window.closes, later))
            else window.closes
        )

    def _has_room(self, opens: datetime, hours: Window) -> bool:
        """Whether a job from `opens` on could use these hours. Any quarter hour is of use to a charge."""
        device = self.device
        if device.nature.can_pause:
            device = device.needing((device.power_kw or 0) / 4)
        start = max(opens, hours.opens - device.length + MINUTE)
        return self._first_end(device, ceil_quarter(start), hours.closes) is not None

    def _first_end(self, device: Device, start: datetime, until: datetime) -> datetime | None:
        """Of an unbroken run that keeps out of every "never", and of a night that has not been asked about."""
        beliefs, horizon = self.grants.beliefs, Horizon.covering(start, until)
        barred = np.full(horizon.slots, 15)
        for rule in beliefs.preferences:
            if rule.device == device.id and (beliefs.cost(rule) == solver.FORBIDDEN or beliefs.guards_the_night(rule)):
                barred = np.minimum(barred, first_minutes_of(rule, horizon, beliefs.home.zone))
        minutes = step_minutes(device)
        slots = np.arange(horizon.slot_of(until - device.length) + 1)[:, None] + np.arange(len(minutes))
        (clear,) = (barred[slots] >= minutes).all(axis=1).nonzero()
        return horizon.at(clear.item(0)) + device.length if len(clear) else None
