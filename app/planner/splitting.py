"""The ways of splitting a charge that are worth offering to the search.

There are far too many to list. But given a cost for each slot, the best one follows from dynamic programming, so
we offer the best for each situation that the search might create: each mix of hours kept clear, and each other
job moved or out of the way. This is column generation, with the search as the master problem.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

import solver
from app.planner.cheapest_split import BLOCKED, Splits, cheapest_splits
from app.planner.compile import FURTHER_PAUSE, may_wait
from app.planner.placement import Placement
from app.planner.schedules import Floats, Mask, first_minutes_of, in_gaps
from app.timing import MINUTE

MAX_RIVALS = 8
# Among more jobs than this, moving a single rival gains too little for the work.
MAX_JOBS_FOR_RIVALS = 100
MOVES_OF_EACH_RIVAL = 16
MAX_NEW = 64
FIRST = -BLOCKED

# What a charge may keep clear of: a preference's hours, by its id, or another job, by its number.
Obstacle = str | int


class _Situation(NamedTuple):
    """What the charge would find in each slot. `rank` is what this costs the other jobs; low ranks go first.

    `barred` has three rows: where the charge can't run, where it can't begin, and where it can't end.
    """

    barred: Mask
    surplus: Floats
    rank: float


def new_splits(placement: Placement, index: int) -> Splits:
    """The most promising splits that the variable does not have yet."""
    compiled = placement.compiled
    variable = compiled.variables[index]
    assert variable.rest
    charge, horizon = variable.rest, variable.horizon
    tail = charge.last_minutes
    window = slice(horizon.slot_of(variable.ready), horizon.slot_of(variable.job.closes - tail * MINUTE) + 1)
    situations = list(_Situations(placement, index).every())

    supply = replace(compiled.supply, surplus=np.array([situation.surplus for situation in situations]))
    barred, too_late, too_early = np.array([situation.barred for situation in situations]).swapaxes(0, 1)
    whole, last = (
        np.where(cells, BLOCKED, supply.by_slot(np.full(horizon.slots, charge.profile[0] * minutes / 60)))[:, window]
        for cells, minutes in ((barred, 15), (barred | too_early, tail))
    )
    if variable.job.start_by and not variable.committed:
        too_late[:, horizon.slot_of(variable.job.start_by) + 1 :] = True
    pause = FURTHER_PAUSE * compiled.beliefs.home.scale
    costs, splits = cheapest_splits(whole, last, too_late[:, window], charge, pause)

    ranked = np.argsort(costs + [situation.rank for situation in situations], kind="stable")
    known = {row.tobytes() for row in (() if variable.splits is None else variable.splits)}
    offers = splits[ranked[costs[ranked] < BLOCKED / 2]] + window.start
    fresh = {row.tobytes(): row for row in offers if row[-1] - row[0] >= len(row) and row.tobytes() not in known}
    return np.array(list(fresh.values())[:MAX_NEW], dtype=np.intp).reshape(-1, splits.shape[1])


def _cannot_run(slots: Mask) -> Mask:
    return np.array([slots, np.zeros_like(slots), np.zeros_like(slots)])


class _Situations:
    def __init__(self, placement: Placement, index: int) -> None:
        self._placement, self._index, self._compiled = placement, index, placement.compiled
        self._variable = self._compiled.variables[index]
        self._kw = self._variable.device.power_kw or 0
        self._closed = in_gaps(self._variable.job, self._variable.horizon)
        # Whether each must be avoided, or only costs something.
        self._obstacles: dict[Obstacle, bool] = {}
        self._hours: dict[Obstacle, Mask] = {}
        for term in self._compiled.terms:
            if index in term.scope and term.cost != 0:
                name: Obstacle = term.preference.id if term.preference.between else sum(term.scope) - index
                self._obstacles[name] = self._obstacles.get(name, False) or term.cost == solver.FORBIDDEN
                if term.preference.between:
                    zone = self._compiled.beliefs.home.zone
                    self._hours[name] = first_minutes_of(term.preference, self._variable.horizon, zone) < 15
        self._obstacles |= {sum(order.scope) - index: True for order in self._compiled.orders if index in order.scope}

    def every(self) -> Iterator[_Situation]:
        placement = self._placement
        for clear in self._mixes():
            yield self._with(clear, [])
        occupied = self._variable.minutes[placement.assignment[self._index]] > 0
        clear = [
            name for name in self._obstacles if self._obstacles[name] or not (self._slots_of(name)[0] & occupied).any()
        ]
        for rival in self._rivals() if len(self._compiled.variables) <= MAX_JOBS_FOR_RIVALS else ():
            yield self._with(clear, [rival])
            yield from self._moves(rival, clear)

    def _with(self, clear: Sequence[Obstacle], away: Sequence[int]) -> _Situation:
        room = self._placement.room_without(self._index, *away)
        barred = np.any(
            [
                _cannot_run((room < self._kw) | self._closed),
                *(self._slots_of(name) for name in clear if name not in away),
            ],
            axis=0,
        )
        return _Situation(barred, self._placement.supply_without(self._index, *away).surplus, FIRST)

    def _moves(self, rival: int, clear: Sequence[Obstacle]) -> Iterator[_Situation]:
        """The rival in each of the places that it would like best, were the charge not there."""
        placement, schedules = self._placement, self._compiled.variables[rival].schedules
        without, room = self._with(clear, [rival]), placement.room_without(self._index, rival)
        totals = placement.totals(rival, self._index)
        for value in totals.argsort(kind="stable")[:MOVES_OF_EACH_RIVAL].tolist():
            if totals[value] < solver.FORBIDDEN:
                barred = without.barred | _cannot_run(room - schedules.power[value] < self._kw)
                if rival in clear:
                    barred |= self._slots_of(rival, value)
                surplus = np.maximum(without.surplus - schedules.energy[value], 0)
                yield _Situation(barred, surplus, totals[value] - min(totals[placement.assignment[rival]], BLOCKED / 4))

    def _slots_of(self, obstacle: Obstacle, value: int | None = None) -> Mask:
        """Where the charge would overlap the obstacle, be on the wrong side of it, or leave too long a wait."""
        if isinstance(obstacle, str):
            return _cannot_run(self._hours[obstacle])
        other = self._compiled.variables[obstacle]
        value = self._placement.assignment[obstacle] if value is None else value
        barred, minutes = _cannot_run(other.minutes[value] > 0), 15 * np.arange(other.horizon.slots)
        orders = [order.scope for order in self._compiled.orders] if barred.any() else []
        if (self._index, obstacle) in orders:
            ends = minutes + (self._variable.rest or self._variable.device).last_minutes
            waits = 15 * other.schedules.starts[value] - ends
            barred[0], barred[2] = np.logical_or.accumulate(barred[0]), ~may_wait(waits, other.device)
        elif (obstacle, self._index) in orders:
            barred[1] = ~may_wait(minutes - other.ends[value], self._variable.device)
        return barred

    def _mixes(self) -> list[list[Obstacle]]:
        """Every subset of the optional obstacles, or for many only those that hold nearly none or nearly all."""
        required = [name for name, must in self._obstacles.items() if must]
        optional = [name for name, must in self._obstacles.items() if not must]
        count = len(optional)
        sizes = range(count + 1) if count <= 4 else (0, 1, count - 1, count) if count <= 12 else (0, count)
        return [[*required, *mix] for size in sizes for mix in combinations(optional, size)]

    def _rivals(self) -> list[int]:
        """The jobs that can get in the charge's way, hungriest first."""
        within, shares = self._variable.minutes.any(axis=0), self._compiled.problem.resource is not None
        rivals = [
            other
            for other, variable in enumerate(self._compiled.variables)
            if other != self._index and variable.rest
            if other in self._obstacles or (shares and variable.minutes[:, within].any())
        ]
        return sorted(rivals, key=lambda other: -self._placement.energy[other, within].sum())[:MAX_RIVALS]
