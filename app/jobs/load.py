"""Learns a household's load for each hour of the week, from its last weeks.

Four weeks show each hour of the week only four times, which is mostly noise. So an hour begins as the mean for that
time of day. It moves towards the mean of working days or of weekends, and then towards that of its own weekday, as far
as there are days to go by.
"""

from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.timing import DAY, Horizon

Floats = NDArray[np.float64]

LOOK_BACK = 28 * DAY
# Fewer hours than this say less than the owner's base load does.
FEWEST_HOURS = 24
# An hour counts half after this many, so that the profile follows the seasons.
HALF_LIFE = 7 * 24
# How many days of evidence move an hour halfway to the mean of its kind of day, and to that of its weekday.
KIND_OF_DAY_DOUBT, WEEKDAY_DOUBT = 4, 8
# Dinner is not at the same time each day, so the hours on either side count as this many days.
NEIGHBOURS = 2
# An hour above this many times the 95th percentile is a meter's glitch, or a party.
OUTLIER = 3

_HOURS = np.arange(7 * 24)


def weekly_load(hourly_kw: Floats, start: datetime, zone: ZoneInfo) -> tuple[float, ...] | None:
    """In kW for each hour since Monday 00:00. `hourly_kw` has the mean of each hour from `start` on, or NaN."""
    known = np.flatnonzero(np.isfinite(hourly_kw))
    if len(known) < FEWEST_HOURS:
        return None
    hours = Horizon(start, 4 * len(hourly_kw)).minute_of_week(zone)[::4][known] // 60
    # A negative hour stays: a device that was taken to run then did so in another, which is too high by as much.
    most = OUTLIER * np.percentile(abs(hourly_kw[known]), 95)
    kw = hourly_kw[known].clip(-most, most)
    weights = 0.5 ** ((known[-1] - known) / HALF_LIFE)

    def refined(guess: Floats, groups: NDArray[np.int64], doubt: float) -> Floats:
        """Moves the hours of each group by the mean error that `guess` makes in it."""
        errors = np.bincount(groups[hours], weights * (kw - guess[hours]), len(_HOURS))
        return guess + (errors / (np.bincount(groups[hours], weights, len(_HOURS)) + doubt))[groups]

    time_of_day = _HOURS % 24
    rough = refined(np.full(len(_HOURS), np.average(kw, weights=weights)), time_of_day, 0.05)
    profile = refined((np.roll(rough, 1) + rough + np.roll(rough, -1)) / 3, time_of_day, NEIGHBOURS)
    profile = refined(profile, time_of_day + 24 * (_HOURS >= 5 * 24), KIND_OF_DAY_DOUBT)
    return tuple(refined(profile, _HOURS, WEEKDAY_DOUBT).clip(min=0).round(3).tolist())


def highest_excess(kw: Floats, weekly_kw: Sequence[float], horizon: Horizon, zone: ZoneInfo) -> tuple[float, ...]:
    """For each hour of the day: the most by which a value of `kw`, one for each slot, was above what was learned."""
    hours, excess = horizon.minute_of_week(zone) // 60, np.zeros(24)
    np.fmax.at(excess, hours % 24, kw - np.array(weekly_kw)[hours])
    return tuple(excess.round(2).tolist())
