"""Many drafts of one plan side by side, in which a charge may take any split, and what each would cost the search."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.planner.compile import Compiled, Term, may_wait
from app.planner.placement import Placement
from app.planner.schedules import Floats, Mask, Slots
from app.questions.delays import LongerWait

Indices = NDArray[np.intp]


class Layout:
    """The quarter hours of all jobs are numbered in one line: `spans` has each job's, and `owner` each one's job."""

    def __init__(self, compiled: Compiled) -> None:
        self.compiled, self.slots = compiled, compiled.supply.horizon.slots
        self.movable = [index for index, variable in enumerate(compiled.variables) if variable.schedules.left_out]
        # A job with nothing to place gets one idle quarter hour, so that no span is empty.
        profiles = [v.rest.profile if v.rest and v.schedules.left_out else [0.0] for v in compiled.variables]
        sizes = list(map(len, profiles))
        self.starts = np.cumsum([0, *sizes[:-1]])
        self.spans = [slice(start, start + size) for start, size in zip(self.starts.tolist(), sizes, strict=True)]
        self.owner = np.repeat(np.arange(len(sizes)), sizes)
        self.power, self.energy = np.concatenate(profiles), np.zeros(sum(sizes))
        for index in self.movable:
            span = self.spans[index]
            self.energy[span] = self.power[span] * compiled.variables[index].step_minutes / 60
        shared = [term for term in compiled.open_terms if len(term.scope) == 2]
        self.pairs = [term for term in shared if not term.is_a_leeway]
        self.waits = [term for term in shared if term.is_a_leeway]

    @cached_property
    def own(self) -> list[Floats]:
        """For each value of each variable, what it costs apart from its energy and from other jobs."""
        compiled = self.compiled
        own = [steering.copy() for steering in compiled.steering]
        for index in self.movable:
            least = (own[index] + compiled.energy_costs[index])[:-1].min()
            own[index][:-1] += np.inf if index in compiled.spurned else 0
            own[index][-1] = least + compiled.leaving_out(index)
        for term in compiled.open_terms:
            if len(term.scope) == 1:
                own[term.scope[0]][term.applies] += compiled.assumed(term)
        return own


@dataclass(frozen=True)
class Drafts:
    """Each array has a row for each draft. `slots` says where each quarter hour falls, if its job is `placed`."""

    layout: Layout
    slots: Slots
    placed: Mask
    own: Floats

    @classmethod
    def of(cls, placement: Placement, layout: Layout) -> Self:
        """One draft."""
        slots, placed = np.zeros((1, len(layout.owner)), np.intp), np.zeros((1, len(layout.spans)), bool)
        for index in layout.movable:
            variable, value = layout.compiled.variables[index], placement.assignment[index]
            if not variable.is_left_out(value):
                slots[0, layout.spans[index]], placed[0, index] = variable.ways[value], True
        own = [costs[value] for costs, value in zip(layout.own, placement.assignment, strict=True)]
        return cls(layout, slots, placed, np.array([own]))

    def __len__(self) -> int:
        return len(self.slots)

    def __getitem__(self, rows: Indices) -> Self:
        return type(self)(self.layout, self.slots[rows], self.placed[rows], self.own[rows])

    def __add__(self, other: Self) -> Self:
        slots, placed = np.vstack([self.slots, other.slots]), np.vstack([self.placed, other.placed])
        return type(self)(self.layout, slots, placed, np.vstack([self.own, other.own]))

    def ways(self, index: int) -> Slots:
        return self.slots[:, self.layout.spans[index]]

    def total(self, amounts: Floats) -> Floats:
        """For each draft and slot, the sum of the layout's `power` or `energy`."""
        count = self.layout.slots
        cells = self.slots + count * np.arange(len(self))[:, None]
        drawn = self.placed[:, self.layout.owner] * amounts
        return np.asarray(np.bincount(cells.ravel(), drawn.ravel(), count * len(self)), float).reshape(-1, count)

    def running(self, index: int, *, with_committed: bool = True) -> Mask:
        running = np.zeros((len(self), self.layout.slots), bool)
        running[np.arange(len(self))[:, None], self.ways(index)] = self.placed[:, index, None]
        variable = self.layout.compiled.variables[index]
        return running | (variable.load.minutes > 0) if with_committed and variable.committed else running

    def is_settled(self, index: int) -> Mask:
        """Whether all of the job has its times."""
        return self.placed[:, index] | (self.layout.compiled.variables[index].rest is None)

    def ends(self, index: int) -> Floats:
        """In minutes from the start of the horizon."""
        variable = self.layout.compiled.variables[index]
        tail = variable.rest.last_minutes if variable.rest else 0
        return np.where(self.placed[:, index], 15 * self.ways(index)[:, -1] + tail, variable.ends[-1])

    def pays(self, pair: Term) -> Mask:
        one, other = pair.scope
        ours, theirs = self.running(one, with_committed=False), self.running(other, with_committed=False)
        return np.asarray(((ours & self.running(other)) | (theirs & self.running(one))).any(axis=1))

    def costs(self) -> Floats:
        """The limit is not looked at: no job is ever put where it doesn't fit."""
        layout, compiled = self.layout, self.layout.compiled
        costs: Floats = self.own.sum(axis=1) + compiled.supply.cost(self.total(layout.energy))
        for pair in layout.pairs:
            costs[self.pays(pair)] += compiled.assumed(pair)
        for term in layout.waits:
            assert isinstance(term.preference, LongerWait)
            usual = term.preference.as_usual(compiled.variables[term.scope[1]].device)
            costs[self._is_out_of_order(*term.scope, device=usual)] += compiled.assumed(term)
        for order in compiled.orders:
            costs[self._is_out_of_order(*order.scope, device=compiled.variables[order.scope[1]].device)] = np.inf
        return costs

    def _is_out_of_order(self, leader: int, follower: int, *, device: Device) -> Mask:
        """`device` has the follower's longest wait."""
        waits = 15 * self.ways(follower)[:, 0] - self.ends(leader)
        return np.asarray(self.placed[:, follower] & ~(self.is_settled(leader) & may_wait(waits, device)))
