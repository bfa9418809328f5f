"""The cheapest way to split a charge, given a cost for each slot."""

import math

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.planner.schedules import Floats, Mask

Splits = NDArray[np.intp]

# The cost of a slot that can't be used. Finite, so that sums over slots can be taken as differences.
BLOCKED = 1e7


def shortest_run(device: Device) -> int:
    """In slots."""
    return max(math.ceil((device.min_run_minutes or 0) / 15), 1)


def can_split(device: Device) -> bool:
    last_run = device.duration - 15 * shortest_run(device)
    return device.nature.can_pause and last_run > 0 and last_run >= (device.min_run_minutes or 0)


def cheapest_splits(
    costs: Floats, last_costs: Floats, too_late: Mask, device: Device, pause: float
) -> tuple[Floats, Splits]:
    """For each row of slot costs: the least cost of the charge, and the slots that it uses.

    `last_costs` are for the charge's last, partial quarter hour. It can't begin where it is `too_late`.
    `ending[n][row, t]` is the least cost of n quarter hours whose last run, long enough already, ends before slot t.
    """
    count, shortest, (rows, slots) = len(device.profile), shortest_run(device), costs.shape
    sums = np.pad(np.cumsum(costs, axis=1), ((0, 0), (1, 0)))
    opening = sums[:, shortest:] - sums[:, :-shortest]
    ending = np.full((count + 1, rows, slots + 1), np.inf)
    is_fresh = np.zeros(ending.shape, dtype=bool)
    for n in range(shortest, count + 1):
        longer = ending[n - 1, :, :-1] + costs
        fresh = np.full(longer.shape, np.inf)
        if n == shortest:
            fresh[:, shortest - 1 :] = opening + BLOCKED * too_late[:, : opening.shape[1]]
        elif n < count or device.duration - 15 * (count - shortest) >= (device.min_run_minutes or 0):
            fresh[:, shortest - 1 :] = (
                np.minimum.accumulate(ending[n - shortest], axis=1)[:, :-shortest] + opening + pause
            )
        ending[n, :, 1:], is_fresh[n, :, 1:] = np.minimum(longer, fresh), fresh < longer
    totals = ending[count, :, 1:] - costs + last_costs

    # Walks back through the choices, for all rows at once.
    end, left = totals.argmin(axis=1) + 1, np.full(rows, count)
    chosen = np.zeros((rows, count), dtype=np.intp)
    for n in range(count, 0, -1):
        (at,) = (left == n).nonzero()
        fresh_rows = at[is_fresh[n, at, end[at]]]
        chosen[at, n - 1] = end[at] - 1
        end[at], left[at] = end[at] - 1, n - 1
        if len(fresh_rows):
            begun = end[fresh_rows] + 1 - shortest
            chosen[fresh_rows, n - shortest : n] = begun[:, None] + np.arange(shortest)
            earlier = np.where(np.arange(slots + 1) <= begun[:, None], ending[n - shortest, fresh_rows], np.inf)
            end[fresh_rows], left[fresh_rows] = earlier.argmin(axis=1), n - shortest
    return totals.min(axis=1), chosen
