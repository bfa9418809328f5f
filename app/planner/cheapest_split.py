"""The cheapest way to split a charge, given a cost for each slot."""

import math

import numpy as np

from app.home.device import Device
from app.planner.schedules import Floats, Slots


def shortest_run(device: Device) -> int:
    """In slots."""
    return max(math.ceil((device.min_run_minutes or 0) / 15), 1)


def can_split(device: Device) -> bool:
    last_run = device.duration - 15 * shortest_run(device)
    return device.nature.can_pause and last_run > 0 and last_run >= (device.min_run_minutes or 0)


def cheapest_splits(costs: Floats, first: Floats, last: Floats, pauses: Floats, device: Device) -> tuple[Floats, Slots]:
    """The least cost of the charge and the slots that it uses, for each column of `costs`, which has a row a slot.

    `first` and `last` are added for the slots in which it begins and ends.
    `pauses` has the cost of a pause by its length: infinite while too short, then level, then rising steadily.

    `ending[n][idle]` is the least cost of n quarter hours that end a long enough run, with `idle` slots unused so far.
    """
    count, shortest, (slots, columns) = len(device.profile), shortest_run(device), costs.shape
    may_end_fresh = device.duration - 15 * (count - shortest) >= (device.min_run_minutes or 0)
    width, resume = slots - count + 1, _Resuming(pauses[: slots - count + 1].astype(costs.dtype))
    opening = sum(
        (costs[step : slots - shortest + 1 + step] for step in range(1, shortest)), costs[: slots - shortest + 1]
    )
    ending = np.full((count + 1, width, columns), np.inf, costs.dtype)
    is_fresh = np.zeros(ending.shape, dtype=bool)
    ending[shortest] = opening[:width] + first[:width]
    for n in range(shortest + 1, count + 1):
        np.add(ending[n - 1], costs[n - 1 : n - 1 + width], out=ending[n])
        if n >= 2 * shortest and (n < count or may_end_fresh) and resume.rest < width:
            fresh = resume.after(ending[n - shortest])
            fresh += opening[n - shortest + resume.rest : n - shortest + width]
            np.less(fresh, ending[n, resume.rest :], out=is_fresh[n, resume.rest :])
            np.minimum(fresh, ending[n, resume.rest :], out=ending[n, resume.rest :])
    totals = ending[count] + last[count - 1 :]

    # Walks back through the choices, for all columns at once.
    idle, each = np.empty((count, columns), dtype=np.intp), np.arange(columns)
    idle[:], known_to = totals.argmin(axis=0), np.full(columns, count)
    for n in range(count, 2 * shortest - 1, -1):
        (at,) = (is_fresh[n, idle[n - 1], each] & (known_to >= n)).nonzero()
        if len(at):
            known_to[at] = n - shortest
            idle[: n - shortest, at] = (ending[n - shortest].T[at] + resume.costs[idle[n - 1, at]]).argmin(axis=1)
    return totals.min(axis=0), idle.T + np.arange(count)


class _Resuming:
    """The pauses that can come before a run, in slots: from `rest` on, and at no extra cost up to `longest`."""

    def __init__(self, pauses: Floats) -> None:
        self._pauses, lengths = pauses, np.arange(len(pauses))
        self.rest = 1 + int(np.isinf(pauses).sum())
        self._longest = self.rest + int((pauses[self.rest + 1 :] == pauses[self.rest : self.rest + 1]).sum())
        # By the idle slots after the pause, and those before it.
        self.costs = np.where(lengths[:, None] > lengths, pauses[lengths[:, None] - lengths], np.inf)

    def after(self, ending: Floats) -> Floats:
        """The least cost of having ended a run and paused, for each number of idle slots from `rest` on."""
        pauses, rest, longest = self._pauses, self.rest, self._longest
        least = _least_of_last(ending[:-rest], longest - rest + 1) + pauses[rest]
        if overdue := len(pauses) - longest - 1:
            rising = (pauses[longest + 1 :] - pauses[longest + 1])[:, None]
            late = _least_of_last(ending[:overdue] - rising, overdue) + pauses[longest + 1 :, None]
            np.minimum(least[-overdue:], late, out=least[-overdue:])
        return np.asarray(least)


def _least_of_last(values: Floats, count: int) -> Floats:
    """For each row, the least of it and those just before it, `count` in all."""
    # One call does it, but takes far longer for each cell than the doubling below.
    if count >= len(values) and values.size < 3000:
        return np.minimum.accumulate(values)
    least, covered = values.copy(), 1
    while step := min(covered, min(count, len(values)) - covered):
        least[step:] = np.minimum(least[step:], least[:-step])
        covered += step
    return least
