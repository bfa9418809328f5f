"""Profiles: a device's mean kW in each quarter hour since it started. The last quarter hour may be partial."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray


def energy_by(profile: Sequence[float], minutes: ArrayLike) -> NDArray[np.float64]:
    """The kWh drawn after each of `minutes`. Past the profile's end, its last power goes on."""
    edges = 15 * np.arange(len(profile) + 1)
    within = np.interp(np.asarray(minutes, dtype=float), edges, np.concatenate([[0], np.cumsum(profile)]) / 4)
    return np.asarray(within + np.maximum(np.asarray(minutes) - edges[-1], 0) * profile[-1] / 60)


def resampled(profile: Sequence[float], start: float, minutes: float) -> tuple[float, ...]:
    """The profile of the `minutes` that begin `start` minutes into another."""
    edges = np.minimum(15 * np.arange(math.ceil(minutes / 15) + 1), minutes)
    return tuple((60 * np.diff(energy_by(profile, start + edges)) / np.diff(edges)).round(6).tolist())
