"""A job as a variable, whose values are the ways in which the rest of it could run."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.jobs.model import Job, Run
from app.planner.schedules import Floats, Load, Schedules, ways_to_run
from app.timing import Horizon, ceil_quarter


@dataclass(frozen=True)
class Variable:
    """`rest` is the device as it must still run, from `ready` on, or nothing if all its runs are committed."""

    job: Job
    device: Device
    committed: tuple[Run, ...]
    rest: Device | None
    ready: datetime
    horizon: Horizon
    splits: NDArray[np.intp] | None = None

    @classmethod
    def of(cls, job: Job, device: Device, horizon: Horizon, now: datetime) -> Self:
        device, committed = device.needing(job.energy_kwh), job.committed_runs(now)
        rest: Device | None = device
        if committed:
            remaining = device.energy - sum(run.energy_kwh for run in committed)
            resumes = (
                device.nature.can_pause and not job.is_locked(now) and (job.short or len(committed) < len(job.runs))
            )
            rest = device.needing(round(remaining, 6)) if resumes and remaining > 1e-4 else None
        ready = ceil_quarter(max(now, job.opens, *(run.end for run in committed)))
        return cls(job, device, committed, rest, ready, horizon)

    @cached_property
    def load(self) -> Load:
        return Load.of(self.committed, self.device, self.horizon)

    @cached_property
    def schedules(self) -> Schedules:
        if not self.rest:
            return Schedules(*np.zeros((2, 1, self.horizon.slots)))
        job = self.job.but(start_by=None) if self.committed else self.job
        return ways_to_run(job, self.rest, self.horizon, self.ready, self.splits)

    @cached_property
    def minutes(self) -> Floats:
        """For each value, the whole job: committed runs and the rest."""
        return np.maximum(self.schedules.minutes, self.load.minutes) if self.committed else self.schedules.minutes

    @cached_property
    def ends(self) -> Floats:
        """In minutes from the start of the horizon."""
        return np.asarray(np.where(self.minutes > 0, 15 * np.arange(self.horizon.slots) + self.minutes, 0).max(axis=1))

    @cached_property
    def planned_before(self) -> NDArray[np.intp]:
        """The slots that the last plan gave to the rest of the job."""
        runs = self.job.runs[len(self.committed) :]
        return np.flatnonzero(Load.of(runs, self.device, self.horizon).minutes) if runs else np.zeros(0, dtype=np.intp)

    @cached_property
    def value_before(self) -> int | None:
        """The value that keeps the job where the last plan had it, if that is still possible."""
        if not self.rest or len(self.planned_before) != len(self.rest.profile):
            return None
        same = (self.schedules.minutes[:, self.planned_before] > 0).all(axis=1)
        return int(same.argmax()) if same.any() else None

    def is_left_out(self, value: int) -> bool:
        return self.rest is not None and value == self.schedules.left_out

    def start_of(self, value: int) -> datetime:
        return self.horizon.at(self.schedules.starts.item(value))
