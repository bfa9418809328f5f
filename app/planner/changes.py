"""What a household or its hub does to a device's next job. Each returns the jobs to store, and is safe to repeat."""

from datetime import datetime, time, timedelta
from typing import Annotated

import numpy as np
from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from app.errors import Conflict, Refusal
from app.home.device import Device, Energy
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.words import Words, sentence
from app.jobs.model import Job, Run
from app.planner.agenda import DAYS_AHEAD, next_jobs, window_on
from app.planner.planning import Situation
from app.planner.schedules import Load
from app.schema import Model
from app.timing import (
    DAY,
    HOUR,
    MINUTE,
    QUARTER,
    Horizon,
    Instant,
    WallTime,
    ceil_quarter,
    floor_quarter,
    instant,
    local_day,
)

# A hub that reports a start this soon after the planned one is following the plan.
ON_TIME = 3 * MINUTE
REPORTS_WITHIN = 12 * HOUR


def _one_message(value: object, handler: ValidatorFunctionWrapHandler) -> object:
    try:
        return handler(value)
    except ValidationError:
        raise ValueError("should be a time of day such as 07:00, or an instant with an offset") from None


When = Annotated[WallTime | Instant, WrapValidator(_one_message)]


class Wish(Model):
    """Whatever is left out stays as the device has it."""

    earliest_start: When | None = None
    finish_by: When | None = None
    energy_kwh: Energy | None = Field(None, description="For a charge.")


class Changes:
    def __init__(self, situation: Situation, device: Device) -> None:
        self._situation, self._device, self._home = situation, device, situation.home
        self._now, self._words = situation.now.replace(microsecond=0), Words(situation.home, situation.now)
        self._jobs = next_jobs(situation.beliefs, situation.earlier)
        self.job = next((job for job in self._jobs if job.device == device.id), None)
        self._has_started = self.job is not None and self.job.has_started(situation.now)
        self._the_device = self._words.the(device.name)

    def request(self, wish: Wish) -> list[Job]:
        """It is loaded, or plugged in. The job takes the place of a recurring one that it would run into."""
        job, device, now, signature = self.job, self._device, self._now, wish.model_dump_json()
        if job and job.request == signature and not job.skipped and (self._has_started or not device.delay_button):
            return []
        if self._has_started and not device.nature.can_pause:
            raise self._already_running()
        opens = (
            max(self._first_after(now - MINUTE, wish.earliest_start), now) if wish.earliest_start is not None else now
        )
        closes = self._first_after(opens, device.finish_by if wish.finish_by is None else wish.finish_by)
        needing = self._needing(wish)
        if wish.earliest_start is None:
            opens = self._within_its_hours(needing, closes)
        fresh = self._extra_job().but(opens=opens, closes=closes, energy_kwh=wish.energy_kwh, request=signature)
        self._check_window(fresh)
        if job and not self._has_started and (job.request or job.opens < closes):
            fresh = fresh.but(turn=job.turn)
        if ceil_quarter(opens) + needing.length > closes:
            fresh = self._started(fresh, needing, opens)
        return [*(self.finished(confirmed=False) if self._has_started else []), fresh]

    def change(self, wish: Wish) -> list[Job]:
        """For the next job only. A time of day means the one nearest to the window as it is."""
        job = self._waiting_job()
        opens = job.opens if wish.earliest_start is None else self._nearest(job.opens, wish.earliest_start, None)
        closes = (
            job.closes if wish.finish_by is None else self._nearest(job.closes, wish.finish_by, max(opens, self._now))
        )
        self._needing(wish)
        job = job.but(opens=opens, closes=closes, energy_kwh=wish.energy_kwh or job.energy_kwh)
        self._check_window(job)
        return [job.but(touched=True, skipped=False, locked_from=None)]

    def skip(self) -> list[Job]:
        """A skipped job stays the device's next until its window closes, so a second skip takes no second day."""
        return [self._waiting_job().but(touched=True, skipped=True, runs=(), locked_from=None)] if self.job else []

    def run_now(self, *, reported: bool = False) -> list[Job]:
        """Takes the place of today's job. One whose window opens on a later day is left alone."""
        job, zone = self.job, self._home.zone
        if job and any(run.start <= self._situation.now < run.end for run in job.runs):
            return []
        if not job or not (
            self._has_started or job.request or local_day(job.opens, zone) <= local_day(self._now, zone)
        ):
            job = self._extra_job()
        done = tuple(run for run in job.runs if run.start < self._now)
        whole = self._device.needing(job.energy_kwh)
        rest = whole.needing(max(whole.energy - sum(run.energy_kwh for run in done), 0.001))
        return [self._started(job.but(runs=done), rest, self._now, reported=reported)]

    def started(self) -> list[Job]:
        """A hub or a person says that it is running. A cycle that began off its plan is moved to now."""
        job = self.job
        running = [run for run in (job.runs if job else ()) if run.start - ON_TIME <= self._situation.now < run.end]
        if not job or not (running or self._has_started):
            return self.run_now(reported=True)
        if not job.confirmed and not self._device.nature.can_pause and self._now - job.runs[0].start > ON_TIME:
            return [self._started(job.but(runs=()), self._device, self._now, reported=True)]
        return [
            job.but(
                confirmed=True, locked_from=None if self._device.nature.can_pause and not job.locked_from else self._now
            )
        ]

    def finished(self, *, confirmed: bool = True) -> list[Job]:
        """Ends a job that is under way, or confirms the one that has just ended."""
        job, now = self.job, self._now
        if not job or not self._has_started:
            recent = [
                j for j in self._situation.earlier if j.device == self._device.id and j.has_ended(self._situation.now)
            ]
            return [j.but(confirmed=True) for j in recent[-1:] if j.runs[-1].end > now - REPORTS_WITHIN]
        runs = tuple(self._cut(run) for run in job.runs if run.start <= now)
        share = (
            sum(run.energy_kwh for run in runs) / self._device.needing(job.energy_kwh).energy
            if self._device.nature.can_pause
            else 1
        )
        usual_cost = job.usual_cost and job.usual_cost * share
        return [
            job.but(
                runs=runs, usual_cost=usual_cost, short=False, locked_from=now, confirmed=job.confirmed or confirmed
            )
        ]

    def _cut(self, run: Run) -> Run:
        """A cycle that ends early has still used its energy. A charge has not."""
        end = min(run.end, self._now)
        share = (end - run.start) / (run.end - run.start) if self._device.nature.can_pause else 1
        amounts = {name: share * getattr(run, name) for name in ("energy_kwh", "energy_cost", "solar_kwh")}
        return run.model_copy(update={"end": end, **amounts})

    def _started(self, job: Job, rest: Device, start: datetime, *, reported: bool = False) -> Job:
        """Runs the rest of a job from `start`, or as soon after as the limit allows. A report ignores the limit."""
        begins = start if reported else self._first_room(rest, start)
        end, clock = begins + rest.length, self._words.clock
        why = "It was started by hand" if begins == start else "It starts as soon as the power limit allows"
        if job.request and end > job.closes > self._now and not reported:
            why = f"It can’t finish by {clock(job.closes)}, so it starts as soon as it can"
        run = Run(
            device=rest.id,
            start=begins,
            end=end,
            energy_kwh=rest.energy,
            why=f"{why}, and will be done at {clock(end)}.",
        )
        changes = {"touched": True, "skipped": False, "short": False, "confirmed": reported or job.confirmed}
        return job.but(runs=(*job.runs, run), locked_from=self._now, **changes)

    def _first_room(self, device: Device, start: datetime) -> datetime:
        home = self._home
        if not home.power_limit_kw:
            return start
        horizon = Horizon.covering(start, start + MAX_CHARGE_HOURS * HOUR + device.length + QUARTER)
        room = np.full(horizon.slots, home.power_limit_kw - home.base_load_kw + 1e-9)
        for other in self._jobs:
            if other.device != device.id:
                room -= Load.of(other.committed_runs(self._situation.now), home.device(other.device), horizon).power
        for begins in (start, *(floor_quarter(start) + n * QUARTER for n in range(1, 4 * MAX_CHARGE_HOURS + 1))):
            run = Run(device=device.id, start=begins, end=begins + device.length, energy_kwh=device.energy)
            if (Load.of([run], device, horizon).power <= room.clip(min=0)).all():
                return begins
        raise Conflict(
            f"{sentence(self._the_device)} would go over the limit of {self._words.power(home.power_limit_kw)}."
        )

    def _extra_job(self) -> Job:
        now, device = self._now, self._device
        return Job(
            device=device.id,
            name=device.name,
            turn=f"{self._situation.now:%Y-%m-%dT%H:%M:%S.%fZ}",
            day=local_day(now, self._home.zone),
            opens=now,
            closes=now,
            touched=True,
            request="now",
        )

    def _waiting_job(self) -> Job:
        if not self.job:
            raise Conflict(f"{sentence(self._the_device)} has no job coming up.")
        if self._has_started:
            raise self._already_running()
        return self.job

    def _already_running(self) -> Conflict:
        assert self.job
        return Conflict(
            f"{sentence(self._the_device)} has started, and runs until {self._words.clock(self.job.runs[-1].end)}."
        )

    def _needing(self, wish: Wish) -> Device:
        if wish.energy_kwh and not self._device.nature.can_pause:
            raise Refusal("applies only to a charge", "energy_kwh")
        device = self._device.needing(wish.energy_kwh)
        if device.length > MAX_CHARGE_HOURS * HOUR:
            raise Refusal(f"would take more than {MAX_CHARGE_HOURS} hours", "energy_kwh")
        return device

    def _within_its_hours(self, device: Device, closes: datetime) -> datetime:
        """A request made outside the device's window waits for the window to open, if the deadline allows."""
        today = local_day(self._now, self._home.zone)
        windows = (window_on(today + offset * DAY, device, self._home.zone) for offset in (-1, 0, 1))
        opens = max(next(window.opens for window in windows if window.closes > self._now), self._now)
        return opens if ceil_quarter(opens) + device.length <= closes else self._now

    def _check_window(self, job: Job) -> None:
        if not max(job.opens, self._now) < job.closes <= self._now + DAYS_AHEAD * DAY:
            raise Refusal(f"should be after the start, and within {DAYS_AHEAD} days", "finish_by")

    def _occurrences(self, near: datetime, when: time | datetime) -> list[datetime]:
        if isinstance(when, datetime):
            return [when]
        day = local_day(near, self._home.zone)
        return [instant(day + offset * DAY, when, self._home.zone) for offset in (-1, 0, 1, 2)]

    def _first_after(self, moment: datetime, when: time | datetime) -> datetime:
        occurrences = self._occurrences(moment, when)
        return next((occurrence for occurrence in occurrences if occurrence > moment), occurrences[-1])

    def _nearest(self, moment: datetime, when: time | datetime, after: datetime | None) -> datetime:
        def distance(occurrence: datetime) -> tuple[bool, timedelta]:
            return after is not None and occurrence <= after, abs(occurrence - moment)

        return min(self._occurrences(moment, when), key=distance)
