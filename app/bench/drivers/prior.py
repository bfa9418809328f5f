"""Fits the figures in `app.questions.typical_driver`: a rate by the clock, times a factor for the time plugged in."""

import numpy as np

from app.bench.drivers.plug_ins import ZONE, is_fitted_on
from app.bench.running import Row
from app.jobs.stays import Stay
from app.questions import typical_driver as typical
from app.questions.departures import Floats, hour_of_week, is_weekend
from app.timing import HOUR

# No driver counts for more stays than this.
MOST_STAYS = 150
# An hour of the clock borrows this much from each neighbour. A stay is followed for this many quarter hours.
BORROWED, LONGEST = 0.15, 400
WAITS = len(typical.HOURS_PLUGGED_IN) + 1


def fitted(drivers: dict[int, list[Stay]]) -> list[Row]:
    left, there = _counted([stays for driver, stays in drivers.items() if is_fitted_on(driver)])
    factors = np.ones(WAITS + 2)
    for _ in range(30):
        rates = (_smooth(left.sum(axis=2)) + 0.3) / (_smooth(there @ factors) + 5)
        factors = (left.sum(axis=(0, 1)) + 1) / ((there * rates[..., None]).sum(axis=(0, 1)) + 1)
        factors /= np.repeat([factors[2], factors[WAITS]], [WAITS, 2])
    tables = {"ON_THE_DAY": rates[0], "ON_A_WEEKDAY": rates[1], "AT_THE_WEEKEND": rates[2]}
    tables |= {"BY_HOURS_PLUGGED_IN": factors[:WAITS], "AFTER_A_DAY_AT_HOME": factors[-1:]}
    return [{"name": name, "figures": ", ".join(f"{x:.3f}" for x in figures)} for name, figures in tables.items()]


def _counted(drivers: list[list[Stay]]) -> tuple[Floats, Floats]:
    """Departures, and hours plugged in: by kind of day, hour of the clock, and time since plugging in."""
    left, there = np.zeros((2, 3, 24, WAITS + 2))
    for stays in drivers:
        weight = min(MOST_STAYS / len(stays), 1)
        for stay in stays:
            began, quarters = hour_of_week(stay.arrived, ZONE), int(4 * (stay.left - stay.arrived) / HOUR) + 1
            waited = (np.arange(min(quarters, LONGEST)) + 0.5) / 4
            day = ((began % 24 + waited) // 24).astype(int)
            cells = (
                (day > 0) * (1 + is_weekend(began + waited)),
                (began + waited + typical.DAY_BEGINS).astype(int) % 24,
                np.where(day > 0, WAITS + (day > 1), np.searchsorted(typical.HOURS_PLUGGED_IN, waited)),
            )
            np.add.at(there, cells, weight / 4)
            left[tuple(axis[-1] for axis in cells)] += weight * (quarters <= LONGEST)
    return left, there


def _smooth(counts: Floats) -> Floats:
    return counts + BORROWED * (np.roll(counts, 1, axis=1) + np.roll(counts, -1, axis=1))
