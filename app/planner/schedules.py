"""The ways in which one job could run, as arrays with a row for each way and a column for each slot."""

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
from app.home.profiles import energy_by
from app.jobs.model import Job, Window
from app.jobs.runs import Run
from app.timing import DAY, MINUTE, Days, Horizon, ceil_quarter, day_name, local_day, span

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
# A row for each way to run, which lists in order the slots of the job's quarter hours.
Slots = NDArray[np.intp]

# In kW: loads that add up to the limit on paper must fit.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Schedules:
    """`minutes` is how far into each slot the device runs. The last row is empty: it leaves the job out."""

    minutes: Floats
    power: Floats

    @classmethod
    def in_slots(cls, device: Device, slots: Slots, count: int) -> Self:
        """`count` is the number of slots in the horizon."""
        cells = np.arange(len(slots))[:, None], slots
        minutes, power = np.zeros((2, len(slots) + 1, count))
        minutes[cells] = step_minutes(device)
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

    def runs(self, row: int, device: Device, horizon: Horizon) -> tuple[Run, ...]:
        edges = np.flatnonzero(np.diff(self.minutes[row] > 0, prepend=False, append=False)).tolist()
        return tuple(
            Run.of(
                device,
                horizon.at(first),
                horizon.at(stop - 1) + timedelta(milliseconds=round(60_000 * self.minutes.item(row, stop - 1))),
            )
            for first, stop in zip(edges[::2], edges[1::2], strict=True)
        )


def step_minutes(device: Device) -> Floats:
    """How long it runs in each of its quarter hours."""
    return np.minimum(device.duration - np.arange(0.0, device.duration, 15), 15)


def ways_to_run(job: Job, device: Device, horizon: Horizon, ready: datetime) -> Schedules:
    return Schedules.in_slots(device, unbroken_ways(job, device, horizon, ready), horizon.slots)


def unbroken_ways(job: Job, device: Device, horizon: Horizon, ready: datetime) -> Slots:
    """Every run that fits the window from `ready` on."""
    first = horizon.slot_of(ceil_quarter(ready))
    last = horizon.slot_of(min(job.closes - device.length, job.start_by or job.closes))
    slots = np.arange(first, last + 1, 4 if device.delay_button else 1)[:, None] + np.arange(len(device.profile))
    return slots[~in_gaps(job, horizon)[slots].any(axis=1)] if job.gaps else slots


def in_gaps(job: Job, horizon: Horizon) -> Mask:
    closed = np.zeros(horizon.slots, dtype=bool)
    for gap in job.gaps:
        closed[max(horizon.slot_of(gap.opens), 0) : max(horizon.slot_of(ceil_quarter(gap.closes)), 0)] = True
    return closed


@dataclass(frozen=True)
class Load:
    """Runs that are settled, slot by slot. Unlike planned ones, they may start between quarter hours."""

    minutes: Floats
    power: Floats
    energy: Floats

    @classmethod
    def of(cls, runs: Sequence[Run], horizon: Horizon) -> Self:
        """`power` is the highest in each slot, of runs that are taken to be one device's."""
        minutes, power, energy = np.zeros((3, horizon.slots))
        for run in runs:
            first, stop = max(horizon.slot_of(run.start), 0), min(horizon.slot_of(ceil_quarter(run.end)), horizon.slots)
            if first >= stop:
                continue
            slots, lead = slice(first, stop), (horizon.at(first) - run.start) / MINUTE
            on, kw, kwh = _by_quarter(run.profile_kw, run.minutes, lead, stop - first)
            minutes[slots], power[slots] = np.maximum(minutes[slots], on), np.maximum(power[slots], kw)
            energy[slots] += kwh
        return cls(minutes, power, energy)


# A plan looks at each of its runs several times.
@lru_cache(maxsize=256)
def _by_quarter(profile: tuple[float, ...], minutes: float, lead: float, count: int) -> tuple[Floats, Floats, Floats]:
    """The parts of a `Load`, for `count` slots that begin `lead` minutes after a run does."""
    since = lead + 15 * np.arange(count + 1)
    edges = since.clip(0, minutes)
    steps = (np.array([edges[:-1] + 1e-6, edges[1:] - 1e-6]) // 15).astype(int).clip(0, len(profile) - 1)
    return (edges[1:] - since[:-1]).round(6), np.array(profile)[steps].max(axis=0), np.diff(energy_by(profile, edges))


def has_a_pause(ways: Slots) -> Mask:
    return np.asarray(ways[:, -1] - ways[:, 0] >= ways.shape[1])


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
        if day_name(day) in days:
            first = np.minimum(first, first_minutes_in(Window(*span(day, *between, zone)), horizon))
        day += DAY
    first.flags.writeable = False
    return first


def first_minutes_in(window: Window, horizon: Horizon) -> NDArray[np.int64]:
    """As `first_minutes_of`, for one stretch of time."""
    first = np.full(horizon.slots, 15)
    start, end = (max(horizon.minute_of(edge), 0) for edge in window)
    if start < end:
        covered = first[start // 15 : -(-end // 15)]
        covered[:1], covered[1:] = start % 15, 0
    return first
