"""The ways in which one job could run, as arrays with a row for each way and a column for each slot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.home.model import Preference
from app.jobs.model import Job, Run
from app.timing import DAY, MINUTE, Days, Horizon, ceil_quarter, day_name, local_day, span

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Schedules:
    """`minutes` is how far into each slot the device runs. The last row is empty: it leaves the job out."""

    minutes: Floats
    power: Floats

    @classmethod
    def in_slots(cls, device: Device, slots: NDArray[np.intp], count: int) -> Self:
        """Each row of `slots` lists, in order, where the device's quarter hours fall among `count` slots."""
        cells = np.arange(len(slots))[:, None], slots
        minutes, power = np.zeros((2, len(slots) + 1, count))
        minutes[cells] = np.minimum(device.duration - 15 * np.arange(slots.shape[1]), 15)
        power[cells] = device.profile
        return cls(minutes, power)

    @property
    def left_out(self) -> int:
        return len(self.minutes) - 1

    @cached_property
    def energy(self) -> Floats:
        return self.power * self.minutes / 60

    @cached_property
    def starts(self) -> NDArray[np.intp]:
        return np.asarray((self.minutes > 0).argmax(axis=1))

    @cached_property
    def pauses(self) -> NDArray[np.intp]:
        active = self.minutes > 0
        return np.asarray(np.maximum((active[:, 1:] > active[:, :-1]).sum(axis=1) + active[:, 0] - 1, 0))

    def runs(self, row: int, device: str, horizon: Horizon) -> tuple[Run, ...]:
        edges = np.flatnonzero(np.diff(self.minutes[row] > 0, prepend=False, append=False)).tolist()
        return tuple(
            Run(
                device=device,
                start=horizon.at(first),
                end=horizon.at(stop - 1) + timedelta(milliseconds=round(60_000 * self.minutes.item(row, stop - 1))),
                energy_kwh=round(float(self.energy[row, first:stop].sum()), 6),
            )
            for first, stop in zip(edges[::2], edges[1::2], strict=True)
        )


def ways_to_run(
    job: Job, device: Device, horizon: Horizon, ready: datetime, splits: NDArray[np.intp] | None = None
) -> Schedules:
    """Every unbroken run that fits the window from `ready` on, and then `splits`."""
    first = horizon.slot_of(ceil_quarter(max(job.opens, ready)))
    last = horizon.slot_of(min(job.closes - device.length, job.start_by or job.closes))
    slots = np.arange(first, last + 1, 4 if device.delay_button else 1)[:, None] + np.arange(len(device.profile))
    return Schedules.in_slots(device, slots if splits is None else np.vstack([slots, splits]), horizon.slots)


@dataclass(frozen=True)
class Load:
    """Runs that are settled, slot by slot. Unlike planned ones, they may start between quarter hours."""

    minutes: Floats
    power: Floats
    energy: Floats

    @classmethod
    def of(cls, runs: Sequence[Run], device: Device | None, horizon: Horizon) -> Self:
        minutes, power, energy = np.zeros((3, horizon.slots))
        for run in runs:
            start, length = (run.start - horizon.start) / MINUTE, (run.end - run.start) / MINUTE
            steps = _power_steps(run, length, device)
            for step, kw in enumerate(steps):
                begin = start + 15 * step
                end = start + length if step + 1 == len(steps) else begin + 15
                for slot in range(max(int(begin // 15), 0), min(math.ceil(end / 15), horizon.slots)):
                    minutes[slot], power[slot] = min(end - 15 * slot, 15), max(power[slot], kw)
                    energy[slot] += kw * (min(end, 15 * slot + 15) - max(begin, 15 * slot)) / 60
        return cls(minutes, power, energy)


def _power_steps(run: Run, minutes: float, device: Device | None) -> list[float]:
    """The device's own powers, unless it was edited or removed after the run was planned."""
    mean = 60 * run.energy_kwh / minutes if minutes else 0
    if device and device.profile_kw and abs(device.duration - minutes) < 1:
        return device.profile
    return [device.power_kw if device and device.power_kw and abs(device.power_kw - mean) < 0.01 else mean]


def touching(minutes: Floats, first_minutes: NDArray[np.int64]) -> Mask:
    """Which rows overlap the hours that `first_minutes_of` describes."""
    return np.asarray((minutes > first_minutes).any(axis=1))


def overlapping(minutes: Floats, other: Floats) -> Mask:
    """Runs begin with their slot, so two that share a slot do run at the same time."""
    return (minutes > 0).astype(np.float32) @ (other > 0).astype(np.float32).T > 0


def first_minutes_of(preference: Preference, horizon: Horizon, zone: ZoneInfo) -> NDArray[np.int64]:
    """For each slot, the first of its minutes that lies in the preference's hours, or 15 if none does."""
    assert preference.between
    return _first_minutes(preference.between, preference.on_days, horizon, zone)


# Many devices are asked about the same hours.
@lru_cache(maxsize=256)
def _first_minutes(between: tuple[time, time], days: Days, horizon: Horizon, zone: ZoneInfo) -> NDArray[np.int64]:
    first = np.full(horizon.slots, 15)
    day = local_day(horizon.start, zone) - DAY
    while day <= local_day(horizon.end, zone):
        start, end = (max(horizon.minute_of(edge), 0) for edge in span(day, *between, zone))
        if day_name(day) in days and start < end:
            covered = first[start // 15 : -(-end // 15)]
            covered[:1] = np.minimum(covered[:1], start % 15)
            covered[1:] = 0
        day += DAY
    first.flags.writeable = False
    return first
