"""Learns the length and profile to plan a cycle with, from its measured runs."""

import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Protocol

import numpy as np

from app.home.profiles import energy_by, resampled
from app.timing import MINUTES_PER_DAY

FEWEST_RUNS = 3
MOST_RUNS = 20
# Each run counts for this much of the one after it, so a new programme takes over after six runs.
FADING = 0.9
# A length that is 10% off is as bad as 20% of the energy in the wrong quarter hour.
LENGTH_WEIGHT = 2


class Shaped(Protocol):
    @property
    def start(self) -> datetime: ...
    @property
    def end(self) -> datetime: ...
    @property
    def energy_kwh(self) -> float: ...
    @property
    def profile_kw(self) -> tuple[float, ...]: ...


def typical_shape(draws: Sequence[Shaped]) -> tuple[int, tuple[float, ...]] | None:
    """The minutes and profile of the run that is most like the others. `draws` are finished, and oldest first.

    It is one real run, because a mean would flatten a heater that comes on at varying times.
    """
    runs = [draw for draw in draws if 1 <= _minutes(draw) <= MINUTES_PER_DAY and draw.energy_kwh > 0][-MOST_RUNS:]
    if len(runs) < FEWEST_RUNS:
        return None
    minutes = np.array([_minutes(run) for run in runs])
    edges = 15 * np.arange(math.ceil(minutes.max() / 15) + 1)
    kwh = np.diff([energy_by(run.profile_kw, np.minimum(edges, _minutes(run))) for run in runs])

    misplaced = np.abs(kwh[:, None] - kwh).sum(axis=2) / np.median([run.energy_kwh for run in runs])
    mistimed = np.abs(minutes[:, None] - minutes) / np.median(minutes)
    weights = FADING ** np.arange(len(runs))[::-1]
    typical = runs[int(np.argmin((misplaced + LENGTH_WEIGHT * mistimed) @ weights))]
    return _minutes(typical), resampled(typical.profile_kw, 0, _minutes(typical))


def _minutes(draw: Shaped) -> int:
    return round((draw.end - draw.start) / timedelta(minutes=1))
