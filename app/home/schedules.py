"""The ways in which one job could run, as arrays with a row for each way and a column for each slot."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.home.model import Device, Preference
from app.home.plan import Job, Run
from app.prices.curve import Curve
from app.timing import DAY, MINUTE, Horizon, ceil_quarter, day_name, local_day, span


@dataclass(frozen=True)
class Schedules:
    """`minutes` counts how long the device runs from the start of each slot. The last row leaves the job out."""

    minutes: NDArray[np.int64]
    power: NDArray[np.float64]

    @classmethod
    def of_cycle(cls, device: Device, starts: Sequence[int], slots: int) -> Self:
        steps = np.arange(len(device.profile))
        cells = np.arange(len(starts))[:, None], np.array(starts, dtype=int)[:, None] + steps
        minutes, power = np.zeros((len(starts) + 1, slots), dtype=int), np.zeros((len(starts) + 1, slots))
        minutes[cells] = np.minimum(device.duration - 15 * steps, 15)
        power[cells] = device.profile
        return cls(minutes, power)

    @property
    def left_out(self) -> int:
        return len(self.minutes) - 1

    @cached_property
    def energy(self) -> NDArray[np.float64]:
        return self.power * self.minutes / 60

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        return np.asarray((self.minutes > 0).argmax(axis=1))

    def touching(self, first_minutes: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which rows overlap the hours that `first_minutes_of` describes."""
        return np.asarray((self.minutes > first_minutes).any(axis=1))

    def overlapping(self, other: "Schedules") -> NDArray[np.bool_]:
        """Runs begin with their slot, so two that share a slot do run at the same time."""
        return (self.minutes > 0).astype(np.float32) @ (other.minutes > 0).astype(np.float32).T > 0

    def runs(self, row: int, device: str, curve: Curve) -> tuple[Run, ...]:
        edges = np.flatnonzero(np.diff(self.minutes[row] > 0, prepend=False, append=False)).tolist()
        return tuple(
            Run(
                device=device,
                start=curve.horizon.at(first),
                end=curve.horizon.at(stop - 1) + self.minutes.item(row, stop - 1) * MINUTE,
                energy_kwh=round(float(self.energy[row, first:stop].sum()), 9),
                energy_cost=round(float(self.energy[row, first:stop] @ curve.prices[first:stop]), 9),
                provisional=bool(curve.estimated[first:stop].any()),
            )
            for first, stop in zip(edges[::2], edges[1::2], strict=True)
        )


def schedules_of(job: Job, device: Device, horizon: Horizon, now: datetime) -> Schedules:
    if job.has_started(now):
        return _as_it_runs(job.runs[0], horizon)
    first = horizon.slot_of(ceil_quarter(max(job.opens, now)))
    last = horizon.slot_of(job.closes - device.duration * MINUTE)
    return Schedules.of_cycle(device, range(first, last + 1), horizon.slots)


def _as_it_runs(run: Run, horizon: Horizon) -> Schedules:
    minutes = np.zeros((2, horizon.slots), dtype=int)
    first = horizon.slot_of(run.start)
    minutes[0, first:] = np.clip(horizon.minute_of(run.end) - 15 * np.arange(first, horizon.slots), 0, 15)
    return Schedules(minutes, (minutes > 0) * run.energy_kwh * 60 / minutes.sum())


def first_minutes_of(preference: Preference, horizon: Horizon, zone: ZoneInfo) -> NDArray[np.int64]:
    """For each slot, the first of its minutes that lies in the preference's hours, or 15 if none does."""
    assert preference.between
    first = np.full(horizon.slots, 15)
    day = local_day(horizon.start, zone) - DAY
    while day <= local_day(horizon.end, zone):
        start, end = (max(horizon.minute_of(edge), 0) for edge in span(day, *preference.between, zone))
        if day_name(day) in preference.on_days and start < end:
            covered = first[start // 15 : -(-end // 15)]
            covered[:1] = np.minimum(covered[:1], start % 15)
            covered[1:] = 0
        day += DAY
    return first
