"""A job as a variable, whose values are the ways in which the rest of it could run."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.jobs.model import Job
from app.jobs.runs import Run
from app.planner.commitments import Commitment
from app.planner.schedules import Floats, Load, Mask, Schedules, Slots, step_minutes, unbroken_ways
from app.timing import MINUTE, Horizon, ceil_quarter


@dataclass(frozen=True)
class Variable:
    """The rest of the job can run from `ready` on."""

    commitment: Commitment
    ready: datetime
    horizon: Horizon
    splits: Slots | None = None

    @cached_property
    def job(self) -> Job:
        job = self.commitment.job
        return job.but(start_by=None) if self.committed else job

    @property
    def device(self) -> Device:
        return self.commitment.progress.device

    @property
    def committed(self) -> tuple[Run, ...]:
        return self.commitment.runs

    @property
    def rest(self) -> Device | None:
        return self.commitment.rest

    @property
    def is_on_until_ready(self) -> bool:
        """Then any other start than at `ready` is a pause."""
        return self.commitment.progress.is_on and bool(self.committed) and self.committed[-1].end == self.ready

    @property
    def can_start_as_asked(self) -> bool:
        """Whether its first value is to start on the spot, as the household would have without us."""
        asked = self.job.usual_start if self.job.origin == "request" and self.schedules.left_out else None
        return asked is not None and self.start_of(0) == ceil_quarter(asked)

    @cached_property
    def load(self) -> Load:
        return Load.of([*self.committed, *self.commitment.stray], self.horizon)

    @cached_property
    def resting(self) -> Mask:
        """The slots in which it can't begin, because its last run would have ended too short a time before."""
        resting = np.zeros(self.horizon.slots, dtype=bool)
        if self.committed and (minutes := self.device.min_rest_minutes):
            rested = self.horizon.slot_of(ceil_quarter(self.committed[-1].end + minutes * MINUTE))
            resting[self.horizon.slot_of(self.ready) + self.is_on_until_ready : max(rested, 0)] = True
        return resting

    @cached_property
    def ways(self) -> Slots:
        """For each value but the last: the unbroken ways, and then `splits`."""
        assert self.rest
        ways = unbroken_ways(self.job, self.rest, self.horizon, self.ready)
        ways = ways[~self.resting[ways[:, 0]]]
        return ways if self.splits is None else np.vstack([ways, self.splits])

    @cached_property
    def step_minutes(self) -> Floats:
        assert self.rest
        return step_minutes(self.rest)

    @cached_property
    def schedules(self) -> Schedules:
        if not self.rest:
            return Schedules(*np.zeros((2, 1, self.horizon.slots)))
        return Schedules.in_slots(self.rest, self.ways, self.horizon.slots)

    @cached_property
    def minutes(self) -> Floats:
        """For each value, the whole job: committed runs and the rest."""
        return np.maximum(self.schedules.minutes, self.load.minutes) if self.committed else self.schedules.minutes

    @cached_property
    def ends(self) -> Floats:
        """In minutes from the start of the horizon."""
        return np.asarray(np.where(self.minutes > 0, 15 * np.arange(self.horizon.slots) + self.minutes, 0).max(axis=1))

    @cached_property
    def runs_before(self) -> list[Run]:
        """What the last plan gave to the rest of the job."""
        return [run.since(self.ready) for run in self.job.runs if run.end > self.ready]

    @cached_property
    def planned_before(self) -> NDArray[np.intp]:
        return np.flatnonzero(Load.of(self.runs_before, self.horizon).minutes)

    @cached_property
    def value_before(self) -> int | None:
        """The value that keeps the job where the last plan had it, if that is still possible."""
        if not self.rest or len(self.planned_before) != len(self.rest.profile):
            return None
        same = (self.ways == self.planned_before).all(axis=1)
        return int(same.argmax()) if same.any() else None

    def is_left_out(self, value: int) -> bool:
        return self.rest is not None and value == self.schedules.left_out

    def start_of(self, value: int) -> datetime:
        return self.horizon.at(self.schedules.starts.item(value))

    def runs(self, value: int) -> tuple[Run, ...]:
        return self.schedules.runs(value, self.rest, self.horizon) if self.rest else ()
