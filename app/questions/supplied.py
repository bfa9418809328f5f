"""The preferences that the product supplies: one for each part of the day in which a device could run."""

from collections.abc import Container
from datetime import time
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from app.home.day_parts import DAY_PARTS, NIGHT, DayPart
from app.home.device import Device
from app.home.model import Home, Preference
from app.timing import MINUTES_PER_DAY, WEEK, WEEKDAYS, WEEKEND, Days, minute_of_day, minutes_between

AT_NIGHT = Preference(id="night", device="any", between=NIGHT.between)


def all_preferences(home: Home, answered: Container[str] = ()) -> list[Preference]:
    """The owner's preferences, then the product's.

    One of the product's gives way to the owner's if it has the same id, or asks the same and has no answer yet.
    """
    own = home.preferences or []
    preferences = {preference.id: preference for preference in own}
    for device in home.appliances if home.supplies_questions else ():
        rules = [rule for rule in own if rule.device == device.id]
        for preference in _supplied(device):
            covered = {day for rule in rules if is_twin(preference, rule) for day in rule.on_days}
            if preference.key in answered or not covered >= set(preference.on_days):
                preferences.setdefault(preference.id, preference)
    return list(preferences.values())


def is_twin(supplied: Preference, own: Preference) -> bool:
    """Whether the two are about the same device and, give or take a quarter, the same hours."""
    if supplied.device != own.device or not (supplied.between and own.between):
        return False
    return min(_share_inside(*supplied.between, own.between), _share_inside(*own.between, supplied.between)) >= 0.75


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
        if (leaves_the_night_open(device) if part is NIGHT else _is_a_choice(device, part))
        for suffix, days in ([("", None)] if part is NIGHT else [("-weekdays", WEEKDAYS), ("-weekends", WEEKEND)])
        if days is None or device.on_request or _may_run_on(device, days)
    ]


def _may_run_on(device: Device, days: Days) -> bool:
    """A window that crosses midnight reaches into the next day."""
    overnight = [day for day in device.days if time() < device.hours_on(day)[1] <= device.hours_on(day)[0]]
    return any(day in days for day in (*device.days, *(WEEK[(WEEK.index(day) + 1) % 7] for day in overnight)))


def _windows(device: Device) -> set[tuple[time, time]]:
    return set(map(device.hours_on, WEEK))


def is_about_the_night(preference: Preference) -> bool:
    """Whether half or more of its hours are at night."""
    return preference.between is not None and _share_inside(*preference.between, NIGHT.between) >= 0.5


@lru_cache(maxsize=1024)
def _share_inside(start: time, end: time, hours: tuple[time, time]) -> float:
    return float(_minutes_inside(start, end, hours).mean())


def _minutes_inside(start: time, end: time, hours: tuple[time, time]) -> NDArray[np.bool_]:
    """For each minute from `start` to `end`, whether it lies in those hours."""
    minutes = minute_of_day(start) - minute_of_day(hours[0]) + np.arange(minutes_between(start, end))
    return minutes % MINUTES_PER_DAY < minutes_between(*hours)


def has_night_hours(device: Device) -> bool:
    return any(_share_inside(*hours, NIGHT.between) > 0 for hours in _windows(device))


def leaves_the_night_open(device: Device) -> bool:
    """Even a window with no night hours does, since a request can reach past it."""
    return not has_night_hours(device) or _is_a_choice(device, NIGHT)


def _is_a_choice(device: Device, part: DayPart) -> bool:
    """Whether a window has starts that touch these hours, and starts that don't. If not, it is the answer."""
    return any(_can_avoid(_minutes_inside(*hours, part.between), device) for hours in _windows(device))


def _can_avoid(window: NDArray[np.bool_], device: Device) -> bool:
    (inside,) = window.nonzero()
    longest_gap = np.diff([-1, *inside, len(window)]).max() - 1
    return len(inside) > 0 and bool(longest_gap >= device.duration)
