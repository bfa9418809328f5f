"""A run: one unbroken stretch in which a device draws power."""

import math
from collections.abc import Iterable
from datetime import datetime
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.home.profiles import energy_by, resampled
from app.schema import Model
from app.timing import MINUTE


class Run(Model):
    """`profile_kw` counts its quarter hours from `start`. Its last value goes on, so a steady run has only one."""

    start: datetime
    end: datetime
    profile_kw: tuple[float, ...]
    energy_cost: float = 0
    solar_kwh: float = 0
    provisional: bool = False

    @classmethod
    def of(cls, device: Device, start: datetime, end: datetime | None = None) -> Self:
        """A whole job, unless it is given an end."""
        profile = device.profile_kw or (device.power_kw or 0,)
        return cls(start=start, end=end or start + device.length, profile_kw=profile)

    @classmethod
    def from_energy(
        cls, start: datetime, end: datetime, minutes: NDArray[np.float64], kwh: NDArray[np.float64]
    ) -> "Run":
        """It has drawn `kwh` by each of `minutes`."""
        return _from_energy(start, end, np.interp(_edges((end - start) / MINUTE), minutes, kwh))

    @property
    def minutes(self) -> float:
        return (self.end - self.start) / MINUTE

    @property
    def energy_kwh(self) -> float:
        return round(self.energy_until(self.end), 6)

    def energy_until(self, moment: datetime) -> float:
        minutes = min(max((moment - self.start) / MINUTE, 0), self.minutes)
        profile = self.profile_kw
        return profile[0] * minutes / 60 if len(profile) == 1 else float(energy_by(profile, minutes))

    def holds(self, moment: datetime) -> bool:
        return self.start <= moment < self.end

    def since(self, moment: datetime) -> "Run":
        if moment <= self.start:
            return self
        gone, profile = (moment - self.start) / MINUTE, self.profile_kw
        return Run(
            start=moment,
            end=self.end,
            profile_kw=profile if len(profile) == 1 else resampled(profile, gone, self.minutes - gone),
        )

    def until(self, moment: datetime) -> "Run":
        return self.model_copy(update={"end": min(self.end, moment)})

    def moved_to(self, start: datetime) -> "Run":
        return Run(start=start, end=start + (self.end - self.start), profile_kw=self.profile_kw)

    def stretched_to(self, end: datetime) -> "Run":
        """The same energy and shape, in more or less time."""
        minutes = (end - self.start) / MINUTE
        edges = _edges(minutes)
        return _from_energy(self.start, end, energy_by(self.profile_kw, edges * self.minutes / minutes))

    def is_like(self, other: "Run") -> bool:
        """Whether only rounding and prices tell them apart."""
        apart = max(abs(self.start - other.start), abs(self.end - other.end))
        return apart < MINUTE / 60 and math.isclose(self.energy_kwh, other.energy_kwh, abs_tol=1e-4)


def joined(runs: Iterable[Run]) -> tuple[Run, ...]:
    """Runs that touch become one, and empty ones go."""
    whole: list[Run] = []
    for run in runs:
        if run.end > run.start:
            whole.append(_one(whole.pop(), run) if whole and whole[-1].end == run.start else run)
    return tuple(whole)


def _one(first: Run, second: Run) -> Run:
    if len(first.profile_kw) == 1 and first.profile_kw == second.profile_kw:
        return Run(start=first.start, end=second.end, profile_kw=first.profile_kw)
    edges = _edges(first.minutes + second.minutes)
    before = energy_by(first.profile_kw, edges.clip(max=first.minutes))
    return _from_energy(first.start, second.end, before + energy_by(second.profile_kw, (edges - first.minutes).clip(0)))


def _edges(minutes: float) -> NDArray[np.float64]:
    return np.append(np.arange(0, max(minutes - 1e-7, 1e-9), 15.0), minutes)


def _from_energy(start: datetime, end: datetime, so_far: NDArray[np.float64]) -> Run:
    """`so_far` is the kWh drawn by each of the run's `_edges`."""
    profile = (60 * np.diff(so_far) / np.diff(_edges((end - start) / MINUTE))).round(9).tolist()
    return Run(start=start, end=end, profile_kw=profile if len(set(profile)) > 1 else profile[:1])
