"""What a device's jobs and readings have taught us about it."""

from collections.abc import Sequence
from datetime import datetime, time
from statistics import median
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import Field

from app.home.device import Device
from app.home.presets import is_preset_time
from app.jobs.facts import Event, Fact, State
from app.jobs.levels import Level
from app.jobs.model import Job
from app.jobs.overruling import Overrulings, overrulings
from app.jobs.shapes import typical_shape
from app.jobs.stays import Stay
from app.jobs.steps import steps_within
from app.jobs.uses import USES_NEEDED, Uses, loadings, uses
from app.schema import Model
from app.timing import DAY, MINUTE, MINUTES_PER_DAY, WallTime, minute_of_day

# Habits come from a device's latest jobs.
JOBS_KEPT = 60
# A device reports its starts if it did so for this many of its last ten jobs.
REPORTS_NEEDED = 2
RUNS_FOR_A_RATE, RUNS_FOR_A_TIME = 3, 5
# Starts within this many minutes of each other are the same habit.
SAME_TIME = 90
# A car has a limit of its own if it drew under this share of what it was told, in this many jobs.
WELL_BELOW, JOBS_HELD_BACK = 0.85, 2


class Habits(Model):
    """Each is null until there is enough to go by."""

    measured_runs: int = 0
    minutes: int | None = Field(None, description="Of a cycle.")
    profile_kw: tuple[float, ...] | None = None
    power_kw: float | None = Field(None, description="Of a charge.")
    energy_kwh: float | None = Field(None, description="Of a typical job.")
    usual_starts: tuple[WallTime, ...] = Field((), description="When the household wants it, the commonest time first.")
    runs_per_week: float | None = None
    reports_starts: bool = Field(False, description="If so, a run that is not reported has not happened.")

    @classmethod
    def learned(cls, jobs: Sequence[Job], device: Device, zone: ZoneInfo) -> Self:
        """From the device's latest jobs, oldest first."""
        jobs = [job for job in jobs if job.device.kind == device.kind]
        ran = sorted((job for job in jobs if job.has_run), key=lambda job: job.runs[0].start)
        measured = [job for job in ran if _is_measured(job)]
        draws = [fact.draw for job in measured for fact in job.facts if fact.draw and fact.draw.end > fact.draw.start]
        shape = None if device.nature.can_pause else typical_shape(draws)
        is_enough = len(measured) >= RUNS_FOR_A_RATE and draws
        # The highest quarter hour, since a charge tapers, and its peak is what counts against the limit.
        peak = median(max(draw.profile_kw) for draw in draws) if is_enough and device.nature.can_pause else None
        if device.min_power_kw is not None:
            peak = _most_that_it_takes(measured[-10:])
        return cls(
            measured_runs=len(measured),
            minutes=shape and shape[0],
            profile_kw=shape and shape[1],
            power_kw=peak and round(peak, 2),
            energy_kwh=round(median(job.energy_kwh for job in measured), 2) if is_enough else None,
            usual_starts=_usual_times([job.chosen_at for job in ran if job.chosen_at], zone),
            runs_per_week=_per_week([job.runs[0].start for job in ran]),
            reports_starts=_reports_starts(jobs),
        )

    @property
    def has_a_shape(self) -> bool:
        return bool(self.profile_kw or self.power_kw)

    def applied_to(self, device: Device) -> Device:
        """The device as it is planned. A usual start that the owner typed always wins."""
        changes: dict[str, object] = {}
        if self.usual_starts and device.learn is not False and (device.usual_start is None or is_preset_time(device)):
            changes["usual_start"] = self.usual_starts[0]
        if device.learns:
            changes |= device.nature.measured(device, self.minutes, self.profile_kw, self.power_kw)
        return device.model_copy(update=changes) if changes else device


def _is_measured(job: Job) -> bool:
    """To its end."""
    last = job.last(Event.MEASURED)
    return bool(last and last.draw and not last.draw.kw)


def _most_that_it_takes(jobs: Sequence[Job]) -> float | None:
    """A charge of variable power draws what it is told. Only if it stays well below that, it has a limit of its own."""
    draws = [(job, fact.draw) for job in jobs for fact in job.facts if fact.draw and fact.draw.profile_kw]
    most = max((max(draw.profile_kw) for _, draw in draws), default=0)
    held_back = {
        job.id
        for job, draw in draws
        if any(most < WELL_BELOW * step.kw for step in steps_within(job.steps, draw.start, draw.end))
    }
    return most if len(held_back) >= JOBS_HELD_BACK else None


def _usual_times(moments: Sequence[datetime], zone: ZoneInfo) -> tuple[time, ...]:
    """Up to two, each of which accounts for a fifth of the starts."""
    minutes = np.array([minute_of_day(moment.astimezone(zone).time()) for moment in moments])
    found: list[time] = []
    while len(moments) >= RUNS_FOR_A_TIME and len(minutes) and len(found) < 2:
        apart = (minutes - minutes[:, None] + MINUTES_PER_DAY // 2) % MINUTES_PER_DAY - MINUTES_PER_DAY // 2
        centre = (abs(apart) <= SAME_TIME).sum(axis=1).argmax()
        near = abs(apart[centre]) <= SAME_TIME
        if near.sum() < max(len(moments) / 5, 3):
            break
        quarter = round((minutes[centre] + np.median(apart[centre, near])) / 15)
        found.append(time(*divmod(15 * quarter % MINUTES_PER_DAY, 60)))
        minutes = minutes[abs(apart[centre]) > 2 * SAME_TIME]
    return tuple(found)


def _per_week(starts: Sequence[datetime]) -> float | None:
    """Over the last eight weeks in which it ran. A few days say too little: people wash in bursts."""
    recent = [start for start in starts if start > starts[-1] - 56 * DAY]
    if len(recent) < RUNS_FOR_A_RATE or recent[-1] - recent[0] < 6 * DAY:
        return None
    return round((len(recent) - 1) / ((recent[-1] - recent[0]) / (7 * DAY)), 1)


def _reports_starts(jobs: Sequence[Job]) -> bool:
    """A person who says that a missed job did run has told us that the reports have ended."""
    due = [job for job in jobs if job.has_run or job.state is State.MISSED or job.last(Event.STARTED, Event.MEASURED)]
    reported = 0
    for job in due[-10:]:
        if any(fact.event in (Event.STARTED, Event.MEASURED) and not fact.by_person for fact in job.facts):
            reported += 1
        elif job.last(Event.VOUCHED) and any(call.word_by for call in job.calls):
            reported = 0
    return reported >= REPORTS_NEEDED


class Record(Model):
    """What is known of a device apart from its jobs."""

    habits: Habits = Habits()
    # When its latest jobs were wanted, in minutes since Monday 00:00, and when the first of those was.
    loaded_at: tuple[int, ...] = ()
    loaded_since: datetime | None = None
    # The hours in which the household has run it by its own choice. Nothing, until its history has been looked through.
    uses: Uses | None = None
    loose: tuple[Fact, ...] = ()
    # When its power was last read, since when it has been plugged in or unplugged, and when it was last read as full.
    metered_at: datetime | None = None
    plugged_in_at: datetime | None = None
    unplugged_at: datetime | None = None
    full_at: datetime | None = None
    level: Level | None = None
    stays: tuple[Stay, ...] = ()
    overruled: Overrulings = Field(default_factory=dict)
    # Of a heated store: when it was last read as hot enough to be hygienic, and what its readings show.
    hot_at: datetime | None = None
    loss_kw_per_k: float | None = None
    mass_kwh_per_k: float | None = None

    def taught_by(self, jobs: Sequence[Job], device: Device, zone: ZoneInfo) -> Self:
        """By the device's latest jobs, oldest first. Those before the last `JOBS_KEPT` show only the hours in use."""
        latest = jobs[-JOBS_KEPT:]
        since = min((job.chosen_at for job in latest if job.has_run and job.chosen_at), default=None)
        seen = {"loaded_at": loadings(latest, zone), "loaded_since": since, "uses": uses(jobs, self.uses or {}, zone)}
        return self.model_copy(
            update={"habits": Habits.learned(latest, device, zone), "overruled": overrulings(latest), **seen}
        )

    @property
    def hours_in_use(self) -> set[str]:
        return {name for name, starts in (self.uses or {}).items() if len(starts) >= USES_NEEDED}

    @property
    def full_since(self) -> datetime | None:
        """A car that has been away is no longer known to be full."""
        moved = self.plugged_in_at or self.unplugged_at
        return self.full_at if self.full_at and (not moved or self.full_at > moved - MINUTE) else None

    def is_metered(self, now: datetime) -> bool:
        return self.metered_at is not None and now - self.metered_at < DAY
