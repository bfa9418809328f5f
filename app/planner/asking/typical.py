"""A device's typical jobs: when they came up in recent weeks, by its schedule or the household's habits."""

from datetime import date, time
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from app.home.day_parts import NIGHT
from app.home.device import Device
from app.home.presets import is_preset_time
from app.jobs.windows import window_on
from app.planner.schedules import Slots
from app.planner.situation import Situation
from app.timing import (
    DAY,
    MINUTES_PER_DAY,
    Horizon,
    day_name,
    instant,
    local_day,
    minute_of_day,
    minutes_between,
)

# Typical jobs come up on this many days before today. Their windows may reach into the days after.
DAYS, DAYS_AFTER = 21, 2
TYPICAL_REQUESTS = 8 * DAYS
MINUTES_PER_WEEK, SATURDAY = 7 * MINUTES_PER_DAY, 5 * MINUTES_PER_DAY
# Until a device has been loaded this often, a guess at its times counts too, as so many loadings.
LOADINGS_TRUSTED, GUESS_WEIGHT = 12, 4


def loadings_of(situation: Situation, device: Device) -> tuple[int, ...]:
    """When its jobs come up, in minutes since Monday 00:00. Nothing, if they come from its schedule."""
    if device.after:
        leader = situation.devices[device.after]
        return tuple((at + round(leader.duration)) % MINUTES_PER_WEEK for at in loadings_of(situation, leader))
    if not device.on_request:
        return ()
    seen = situation.record(device.id).loaded_at
    if len(seen) >= LOADINGS_TRUSTED:
        return seen
    times = _guessed_times(situation.home.device(device.id) or device)
    guessed = tuple(day * MINUTES_PER_DAY + at for day in range(7) for at in times)
    return guessed + seen * (len(guessed) // GUESS_WEIGHT)


@lru_cache(maxsize=256)
def _guessed_times(device: Device) -> list[int]:
    """The usual start that the owner gave, else a spread over its waking hours. Real loadings are spread widely."""
    if device.usual_start is not None and not is_preset_time(device):
        return [minute_of_day(device.usual_start)] * GUESS_WEIGHT
    opens, closes = device.hours_on("mon")
    room = max(minutes_between(opens, closes) - int(device.duration), 0)
    starts = [(minute_of_day(opens) + late) % MINUTES_PER_DAY for late in range(0, room + 1, 15)]
    waking = [start for start in starts if not NIGHT.holds(time(*divmod(start, 60)))] or starts
    count = 2 * GUESS_WEIGHT
    return [waking[(2 * part + 1) * len(waking) // (2 * count)] for part in range(count)]


@lru_cache(maxsize=256)
def typical_windows(
    device: Device, loadings: tuple[int, ...], horizon: Horizon, zone: ZoneInfo
) -> tuple[Slots, Slots, Slots]:
    """When each job is loaded, and its window, which for a request is the one that `windows.requested` gives."""
    days = [local_day(horizon.start, zone) + offset * DAY for offset in range(-1, DAYS + 1)]
    opens, closes = np.array([[horizon.minute_of(edge) for edge in window_on(day, device, zone)] for day in days]).T
    if not loadings:
        runs = [index for index in range(1, DAYS + 1) if day_name(days[index]) in device.days]
        return opens[runs], opens[runs], closes[runs]
    loaded = _dealt_out(loadings, days[1:-1], horizon, zone)
    turn = np.searchsorted(np.maximum.accumulate(closes), loaded, side="right")
    ready = np.maximum(opens[turn], loaded)
    fits = -(-ready // 15) * 15 + device.duration <= closes[turn]
    return loaded, np.where(fits, ready, loaded), closes[turn]


def _dealt_out(loadings: tuple[int, ...], days: list[date], horizon: Horizon, zone: ZoneInfo) -> Slots:
    """Each time goes to days of its kind, weekday or weekend, and each kind gets its share of the jobs."""
    loaded = []
    for is_weekend in (False, True):
        times = np.array(sorted(at % MINUTES_PER_DAY for at in loadings if (at >= SATURDAY) == is_weekend), np.intp)
        noons = [instant(day, time(12), zone) for day in days if (day.weekday() >= 5) == is_weekend]
        jobs = np.arange(round(TYPICAL_REQUESTS * len(times) / len(loadings)))
        # Counted from noon, since clocks change at night.
        since_noon = times[jobs * len(times) // max(len(jobs), 1)] - 12 * 60
        loaded.append(np.resize([horizon.minute_of(noon) for noon in noons], len(jobs)) + since_noon)
    return np.concatenate(loaded).clip(min=0)
