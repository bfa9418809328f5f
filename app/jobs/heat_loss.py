"""Refines how a house or a tank loses and holds heat, from its readings.

Temperatures have a value for each edge of a slot and the rest one for each slot, with NaN for a hole. A figure moves
from the owner's only as far as the evidence goes, and never by more than `FURTHEST`.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from app.home.stores import TANK_ROOM_C, Heating, Tank
from app.jobs.draws import WORKING_KW, Values
from app.timing import DAY

LOOK_BACK = 21 * DAY
FURTHEST = 3
SLOTS_PER_DAY = 96

# A day tells the loss if this many of its slots are known, and it was this much colder outdoors.
FEWEST_SLOTS, LEAST_DIFFERENCE_K = 72, 5
FEWEST_DAYS = 3
# The mass shows in two-hour stretches of the night, when neither sun nor cooking adds heat.
STRETCH, FEWEST_STRETCHES = 8, 10
NIGHT_FROM, NIGHT_UNTIL = 21, 7
# A temperature that moves less than this says nothing through a thermometer's steps of 0.1 K.
LEAST_SWING_K = 0.1

# A tank cools by about 1 K in four hours. It drops more at once when water is drawn, and rises only when heated.
IDLE_STRETCH, FEWEST_IDLE_SLOTS = 16, 24
DRAW_K, HEATED_K = 1.1, 0.4


class Fit(NamedTuple):
    """Each is nothing where the readings don't tell."""

    loss_kw_per_k: float | None = None
    mass_kwh_per_k: float | None = None


def fit_house(house: Heating, indoor: Values, outdoor: Values, heat_kw: Values, hour_of_day: NDArray[np.int64]) -> Fit:
    """The loss is net of the heat from sun and people. A plan has no term for those, and would heat too much."""
    rise, difference, heat = np.diff(indoor), (indoor[:-1] - outdoor) / 4, heat_kw / 4
    is_night = (hour_of_day >= NIGHT_FROM) | (hour_of_day < NIGHT_UNTIL)
    fit = Fit()
    # Each figure needs the other, though only a little.
    for _round in range(2):
        if not (loss := _loss(heat - (fit.mass_kwh_per_k or house.mass) * rise, difference, house.loss)):
            break
        fit = Fit(loss, _mass(np.where(is_night, heat - loss * difference, np.nan), rise, house.mass))
    return _holding_its_heat(fit, house.mass)


def fit_tank(tank: Tank, temperature: Values, kw: Values) -> Fit:
    """From how it cools while it is neither heated nor drawn from. Its mass follows from its litres."""
    if len(kw) < IDLE_STRETCH:
        return Fit()
    stretches = sliding_window_view(temperature, IDLE_STRETCH + 1)
    above_room, drop = stretches.mean(axis=1) - TANK_ROOM_C, stretches[:, 0] - stretches[:, -1]
    is_idle = (
        ~sliding_window_view(kw > WORKING_KW, IDLE_STRETCH).any(axis=1)
        & ((stretches - np.minimum.accumulate(stretches, axis=1)).max(axis=1) <= HEATED_K)
        & ((stretches[:, :-1] - stretches[:, 1:]).max(axis=1) <= DRAW_K)
        & (above_room >= 2 * LEAST_DIFFERENCE_K)
        & (drop > 0)
    )
    if is_idle.sum() < FEWEST_IDLE_SLOTS:
        return Fit()
    losses = tank.mass * drop[is_idle] / above_room[is_idle] / (IDLE_STRETCH / 4)
    trust = len(losses) / (len(losses) + FEWEST_IDLE_SLOTS / 2)
    return _holding_its_heat(Fit(_towards(float(np.median(losses)), tank.loss, trust)), tank.mass)


def _loss(lost_kwh: Values, kelvin_hours: Values, given: float) -> float | None:
    """The median day's, so that a day with the stove lit or the door open does not count."""
    lost, difference = _blocks(lost_kwh + 0 * kelvin_hours, SLOTS_PER_DAY), _blocks(kelvin_hours, SLOTS_PER_DAY)
    slots = np.isfinite(lost).sum(axis=1)
    totals = np.where(np.isfinite(lost), difference, 0).sum(axis=1)
    tells = (slots >= FEWEST_SLOTS) & (totals >= LEAST_DIFFERENCE_K * slots / 4)
    if (days := int(tells.sum())) < FEWEST_DAYS:
        return None
    return _towards(float(np.median(np.nansum(lost[tells], axis=1) / totals[tells])), given, days / (days + 1))


def _mass(kept_kwh: Values, rise: Values, given: float) -> float | None:
    """By how far the temperature follows the heat. A thermostat that holds it steady leaves that unknown."""
    kept, risen = _blocks(kept_kwh, STRETCH).sum(axis=1), _blocks(rise, STRETCH).sum(axis=1)
    known = np.isfinite(kept + risen)
    kept, risen = kept[known], risen[known]
    if len(kept) < FEWEST_STRETCHES or not kept.std():
        return None
    # A stretch far off the line had a window open, or the stove lit.
    off = abs(risen - np.polyval(np.polyfit(kept, risen, 1), kept))
    kept, risen = kept[off <= 4 * np.median(off)], risen[off <= 4 * np.median(off)]
    if risen.std() < LEAST_SWING_K or not kept.std() or (correlation := np.corrcoef(kept, risen)[0, 1]) < 0.5:
        return None
    trust = correlation**2 * len(kept) / (len(kept) + FEWEST_STRETCHES / 4)
    return _towards(kept.std() / risen.std() / correlation, given, trust)


def _blocks(values: Values, size: int) -> Values:
    """A row for each `size` slots, ending with the newest."""
    return values[len(values) % size :].reshape(-1, size)


def _towards(seen: float, given: float, trust: float) -> float:
    return float(f"{given * np.clip(seen / given, 1 / FURTHEST, FURTHEST) ** trust:.4g}")


def _holding_its_heat(fit: Fit, given_mass: float) -> Fit:
    """As for the owner's figures: it must not lose all its heat within a quarter hour."""
    return fit if (fit.loss_kw_per_k or 0) <= 4 * (fit.mass_kwh_per_k or given_mass) else Fit()
