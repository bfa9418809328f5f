"""The preferences that the product supplies: one for each part of the day in which a device could run."""

from datetime import time
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from app.home.day_parts import DAY_PARTS, NIGHT, DayPart
from app.home.device import Device
from app.home.model import Home, Preference
from app.timing import MINUTES_PER_DAY, WEEK, WEEKDAYS, WEEKEND, Days, minute_of_day, minutes_between


def all_preferences(home: Home) -> list[Preference]:
    """The owner's preferences, then the product's. The owner's win where the ids are the same."""
    preferences = {preference.id: preference for preference in home.preferences or ()}
    for device in home.devices if home.supplies_questions else ():
        for preference in _supplied(device):
            preferences.setdefault(preference.id, preference)
    return list(preferences.values())


@lru_cache(maxsize=1024)
def _supplied(device: Device) -> list[Preference]:
    """The part of the day in which a device usually starts is known to be fine.

    Days differ between weekdays and weekends. Sleep does not, so the night is one question. A charge is in
    nobody's way, and is asked about only if it is noisy.
    """
    return [
        Preference(
            id=f"{device.id}-{part.name}{suffix}",
            device=device.id,
            between=part.between,
            days=days,
            cost=0 if device.usual_start is not None and part.holds(device.usual_start) else "?",
        )
        for part in (DAY_PARTS if device.nature.is_noisy else [NIGHT] if device.noisy else [])
        if is_a_choice(device, part)
        for suffix, days in ([("", None)] if part is NIGHT else [("-weekdays", WEEKDAYS), ("-weekends", WEEKEND)])
        if days is None or device.on_request or _may_run_on(device, days)
    ]


def _may_run_on(device: Device, days: Days) -> bool:
    """A window that crosses midnight reaches into the next day."""
    reach = 2 if device.finish_by <= device.earliest_start and device.finish_by != time() else 1
    return any(WEEK[(WEEK.index(day) + later) % 7] in days for day in device.days for later in range(reach))


def is_about_the_night(preference: Preference) -> bool:
    """Whether half or more of its hours are at night."""
    return preference.between is not None and _share_inside(*preference.between, NIGHT) >= 0.5


@lru_cache(maxsize=1024)
def _share_inside(start: time, end: time, part: DayPart) -> float:
    return float(_minutes_inside(start, end, part).mean())


def _minutes_inside(start: time, end: time, part: DayPart) -> NDArray[np.bool_]:
    """For each minute from `start` to `end`, whether it lies in that part of the day."""
    minutes = minute_of_day(start) - minute_of_day(part.between[0]) + np.arange(minutes_between(start, end))
    return minutes % MINUTES_PER_DAY < minutes_between(*part.between)


def is_a_choice(device: Device, part: DayPart) -> bool:
    """Whether the window has starts that touch these hours, and starts that don't. If not, it is the answer."""
    window = _minutes_inside(device.earliest_start, device.finish_by, part)
    (inside,) = window.nonzero()
    longest_gap = np.diff([-1, *inside, len(window)]).max() - 1
    return len(inside) > 0 and bool(longest_gap >= device.duration)
