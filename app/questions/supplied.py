"""The preferences that the product supplies: the parts of the day in which a device could run, and two at once."""

from collections.abc import Container, Iterator
from datetime import time
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from app.home.day_parts import DAY_PARTS, NIGHT, DayPart
from app.home.device import Device
from app.home.model import Home, Preference
from app.timing import MINUTES_PER_DAY, WEEK, WEEKDAYS, WEEKEND, Days, minute_of_day, minutes_between

AT_NIGHT = Preference(id="night", device="any", between=NIGHT.between)
# Pairs grow with the square of the devices, so only a home with this few noisy cycles is asked about them.
A_HANDFUL = 5
# From here on two machines come close to what a circuit carries, which is 16 A at 230 V.
TOGETHER_KW, CIRCUIT_KW = 3, 3.7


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
    ruled = {frozenset(rule.about) for rule in own}
    for pair in _pairs(home) if home.supplies_questions else ():
        if frozenset(pair.about) not in ruled:
            preferences.setdefault(pair.id, pair)
    return list(preferences.values())


def _pairs(home: Home) -> Iterator[Preference]:
    """Two noisy cycles that could trip a fuse together. If their usual runs overlap, that is known to be fine."""
    cycles = [device for device in home.appliances if not device.nature.can_pause and home.is_noisy(device)]
    for one, other in combinations(sorted(cycles, key=lambda device: device.id), 2) if len(cycles) <= A_HANDFUL else ():
        kw = round(max(one.profile) + max(other.profile), 6)
        if kw < TOGETHER_KW or _is_settled_by_the_limit(kw, home) or _are_tied(one, other, home):
            continue
        if (_open_minutes(one) & _open_minutes(other)).any():
            yield Preference(
                id=f"{one.id[:57]}-with-{other.id[:57]}",
                devices=(one.id, other.id),
                cost=0 if _usually_overlap(one, other) else "?",
            )


def _is_settled_by_the_limit(kw: float, home: Home) -> bool:
    """A limit that keeps the two apart says no, and one that a single circuit carries says yes.

    A higher one is about the main fuse or the contract, and says nothing of two machines that share a circuit.
    """
    limit = home.highest_limit_kw
    return limit is not None and (limit <= CIRCUIT_KW or kw + home.base_load_kw > limit + 1e-9)


def _are_tied(one: Device, other: Device, home: Home) -> bool:
    def follows(device: Device | None, leader: Device) -> bool:
        return bool(
            device and device.after and (device.after == leader.id or follows(home.device(device.after), leader))
        )

    return follows(one, other) or follows(other, one)


@lru_cache(maxsize=64)
def _open_minutes(device: Device) -> NDArray[np.bool_]:
    """For each minute of the week, whether it lies in a window."""
    minutes = np.zeros(7 * MINUTES_PER_DAY, dtype=bool)
    for day in WEEK if device.on_request else device.days:
        hours = device.hours_on(day)
        opens = WEEK.index(day) * MINUTES_PER_DAY + minute_of_day(hours[0])
        minutes.put(opens + np.arange(minutes_between(*hours)), True, mode="wrap")
    return minutes


def _usually_overlap(one: Device, other: Device) -> bool:
    """What runs on request has no fixed time, whatever its usual start."""
    if one.on_request or other.on_request or one.usual_start is None or other.usual_start is None:
        return False
    apart = (minute_of_day(other.usual_start) - minute_of_day(one.usual_start)) % MINUTES_PER_DAY
    return apart < one.duration or MINUTES_PER_DAY - apart < other.duration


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


@lru_cache(maxsize=1024)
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
