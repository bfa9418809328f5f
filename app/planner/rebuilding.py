"""Ruin and recreate (Schrimpf et al., 2000), on many drafts at once so that numpy does the work.

A split suits only one arrangement of the other jobs, so moving one job at a time soon gets stuck. Here a trial is a
good draft that loses a few jobs, and gets them back one by one at slightly wrong prices. Of drafts that are much alike
only the best is kept, so that quite different plans are worked on until the end.
"""

import math

import numpy as np

from app.planner.drafts import Drafts
from app.planner.fitting import Fitter, Opening
from app.planner.schedules import ROUNDING, Floats, Mask, Slots

SEED = 0
# How many jobs a trial loses, and by how many slots chance blurs which of them are near one another.
FEWEST, MOST, BLUR = 2, 6, 20
# Prices are made wrong by waves, whose heights are these shares of the spread of the prices.
WAVES, LOW_WAVE, HIGH_WAVE = 128, 0.02, 0.4
# The share of trials whose jobs are drawn to where another draft has them, and as many again some slots further on.
DRAWN, SHIFTS = 0.38, (-1, 1, -1, 1, -1, 1, -2, 2, -4, 4, -8, 8)
# By how many spreads those slots seem cheaper.
PULL = 2
# At first, drafts are alike while their largest job is within this many slots. It shrinks to one.
ALIKE = 14
# Drafts that are kept, as a share of the trials in a round. It shrinks too.
KEPT, ALWAYS_KEPT = 0.25, 10
# Trials in a round, for each square root of a step of effort.
WIDTH = 0.35


def rebuilt(start: Drafts, fitters: dict[int, Fitter], effort: float) -> Drafts:
    """The best drafts that `effort` steps find, from the best down. None is first that is worse than `start`."""
    calls = sum(fitter.steps_to_call for fitter in fitters.values())
    whole = sum(fitter.steps_per_draft for fitter in fitters.values())
    # The first round builds whole drafts, and may not take most of the effort.
    count = int(min(WIDTH * math.sqrt(effort), (effort / 2 - calls) / whole))
    if count < 1:
        return start
    per_round = 600 + calls + count * (3 + whole * min((FEWEST + MOST) / 2 / len(fitters), 1))
    rounds = int((effort - calls - count * whole) / per_round)

    workshop = _Workshop(start, fitters)
    drafts = start
    for number in range(rounds + 1):
        trials = workshop.varied(drafts, count) if number else workshop.afresh(start, count)
        ahead = 1 - number / (rounds + 1)
        drafts = workshop.best_unlike(drafts + trials, ALIKE * ahead, ALWAYS_KEPT + int(KEPT * count * ahead))
    return drafts


class _Workshop:
    def __init__(self, start: Drafts, fitters: dict[int, Fitter]) -> None:
        self._layout, self._fitters, self._rng = start.layout, fitters, np.random.default_rng(SEED)
        self._supply = supply = start.layout.compiled.supply
        self._spread = float(np.std([supply.curve.prices, supply.curve.prices - supply.solar_gain]))
        # A column of wrong prices for each wave, and then the true ones.
        errors = np.vstack([_waves(supply.horizon.slots, self._rng).T, np.zeros(supply.horizon.slots)])
        self._prices = _by_slot(supply.curve.prices + self._spread * errors)

    def afresh(self, start: Drafts, count: int) -> Drafts:
        """Every job is put back, and some are drawn to any of their ways."""
        layout, rng, drafts = self._layout, self._rng, start[np.zeros(count, np.intp)]
        goals = drafts.slots.copy()
        for index in layout.movable:
            goals[:, layout.spans[index]] = rng.choice(layout.compiled.variables[index].ways, count)
        drawn = rng.random(drafts.placed.shape) < 1 / len(layout.movable)
        return self._recreated(drafts, np.ones_like(drafts.placed), drawn, goals)

    def varied(self, drafts: Drafts, count: int) -> Drafts:
        rng = self._rng
        parents, donors = (drafts[(len(drafts) * rng.random(count) ** 2).astype(np.intp)] for _ in range(2))
        lot, ruined = rng.random((count, 1)), self._few_neighbours(parents)
        goals = np.where(lot < DRAWN, donors.slots, parents.slots + rng.choice(SHIFTS, (count, 1)))
        drawn = ruined & (lot < 2 * DRAWN)
        ruined |= self._few_neighbours(parents) & (lot < DRAWN)
        return self._recreated(parents, ruined, drawn, goals.clip(0, self._layout.slots - 1))

    def best_unlike(self, drafts: Drafts, alike: float, count: int) -> Drafts:
        """Drafts are alike if each job's middle falls in the same cell of a grid, which is finer for large jobs."""
        layout, ranked = self._layout, drafts.costs().argsort(kind="stable")
        kwh = np.add.reduceat(layout.energy, layout.starts).clip(min=1e-3)
        middles = np.add.reduceat(drafts.slots[ranked], layout.starts, axis=1) / np.bincount(layout.owner)
        offsets, weights = self._rng.random((2, len(kwh)))
        cells = np.floor(middles / (1 + alike * np.sqrt(kwh.max() / kwh)) + offsets)
        _, firsts = np.unique((cells * weights).sum(axis=1), return_index=True)
        return drafts[ranked[np.sort(firsts)[:count]]]

    def _few_neighbours(self, drafts: Drafts) -> Mask:
        """For each draft, some jobs that run near one time. A job that is left out is near any."""
        layout, rng, count = self._layout, self._rng, len(drafts)
        around = drafts.slots[np.arange(count), rng.integers(len(layout.owner), size=count)]
        apart = np.minimum.reduceat(abs(drafts.slots - around[:, None]), layout.starts, axis=1) * drafts.placed
        apart = (apart + BLUR * rng.exponential(size=apart.shape))[:, layout.movable]
        chosen = np.zeros_like(drafts.placed)
        # In a small home, some trials must lose fewer than all.
        sizes = np.minimum(rng.integers(FEWEST, MOST + 1, (count, 1)), rng.integers(1, 3 * apart.shape[1], (count, 1)))
        chosen[:, layout.movable] = apart.argsort(axis=1).argsort(axis=1) < sizes
        return chosen

    def _recreated(self, parents: Drafts, ruined: Mask, drawn: Mask, goals: Slots) -> Drafts:
        """The `ruined` jobs are put back. Those that are also `drawn` find the slots of their `goals` cheap."""
        layout = self._layout
        trials = Drafts(layout, parents.slots.copy(), parents.placed & ~ruined, parents.own.copy())
        room = layout.compiled.room + ROUNDING - trials.total(layout.power)
        surplus = self._supply.surplus - trials.total(layout.energy)
        waiting = ruined[:, layout.movable].sum(axis=1)
        # A charge tends to come late, since it can fill the gaps.
        turns = {index: self._rng.random() + fitter.can_split / 2 for index, fitter in self._fitters.items()}
        for index in sorted(turns, key=turns.__getitem__):
            rows, span = np.flatnonzero(ruined[:, index]), layout.spans[index]
            if not len(rows):
                continue
            waiting[rows] -= 1
            # The last job to come back is in nobody's way, so it sees the true prices.
            prices = self._seeming_prices(waiting[rows] > 0, drawn[rows, index], goals[rows, span])
            opening = Opening(trials, rows, _by_slot(room[rows]), np.maximum(_by_slot(surplus[rows]), 0), prices)
            fit = self._fitters[index].refit(opening, parents, self._rng)
            trials.slots[rows, span], trials.placed[rows, index], trials.own[rows, index] = fit
            cells = (fit.ways + layout.slots * rows[:, None])[fit.found]
            room.ravel()[cells] -= layout.power[span]
            surplus.ravel()[cells] -= layout.energy[span]
        return trials

    def _seeming_prices(self, wrong: Mask, drawn: Mask, goals: Slots) -> Floats:
        waves = np.where(wrong & ~drawn, self._rng.integers(WAVES, size=len(drawn)), WAVES)
        prices: Floats = self._prices.take(waves, axis=1)
        (pulled,) = (wrong & drawn).nonzero()
        prices.ravel()[goals[pulled] * len(drawn) + pulled[:, None]] -= PULL * self._spread
        return prices


def _by_slot(by_draft: Floats) -> Floats:
    return np.ascontiguousarray(by_draft.T, np.float32)


def _waves(slots: int, rng: "np.random.Generator") -> Floats:
    """A column for each. They are from 3 to 30 hours long."""
    height, pace, phase = rng.random((3, WAVES))
    angles = np.arange(slots)[:, None] * 0.05 * 10**pace + 2 * np.pi * phase
    return np.asarray(LOW_WAVE * (HIGH_WAVE / LOW_WAVE) ** height * np.sin(angles))
