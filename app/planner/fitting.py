"""The best way for one job in each of many drafts, with all the other jobs staying where they are."""

from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from app.planner.cheapest_split import can_split, cheapest_splits
from app.planner.compile import Term, may_wait
from app.planner.drafts import Drafts, Indices, Layout
from app.planner.schedules import Floats, Mask, Slots, in_gaps
from app.timing import MINUTE

# How many of a charge's obstacles change sides in a trial, on average: from kept clear to allowed, or back.
CHANGES_OF_MIND = 0.4

Cell = TypeVar("Cell", bound=np.generic)


class Opening(NamedTuple):
    """What the other jobs leave in some `rows` of the drafts. The arrays have a column for each, and a row a slot.

    Their precision is the one that the job is fitted with. Single is much faster, but can't settle ties.
    """

    drafts: Drafts
    rows: Indices
    room: Floats
    surplus: Floats
    prices: Floats


class Fit(NamedTuple):
    """For each of those drafts: the way, whether there is one, and what it costs as in `Layout.own`."""

    ways: Slots
    found: Mask
    own: Floats


class Fitter:
    """Tries every value that the variable has. Steps are of roughly a microsecond."""

    can_split = False

    def __init__(self, layout: Layout, index: int) -> None:
        self._layout, self._index, self._compiled = layout, index, layout.compiled
        self._variable = self._compiled.variables[index]
        self._power, self._energy = (part[layout.spans[index]] for part in (layout.power, layout.energy))
        self._gain = self._compiled.supply.solar_gain
        self._pairs = [term for term in layout.pairs if index in term.scope]
        self._orders = [order.scope for order in self._compiled.orders if index in order.scope]
        self.steps_to_call = 120 + 50 * len(self._pairs) + 50 * len(self._orders)
        self.steps_per_draft = layout.slots / 100 + self._variable.ways.size / 250

    def refit(self, opening: Opening, parents: Drafts, rng: "np.random.Generator") -> Fit:
        """`parents` are the drafts as they were before they lost any job."""
        ways, own = self._variable.ways, self._layout.own[self._index]
        power, energy, gain = (part.astype(opening.prices.dtype) for part in (self._power, self._energy, self._gain))
        costs = own[:-1, None] + np.einsum("swd,s->wd", self._by_step(opening.prices), energy)
        if sunny := self._sunny:
            used = np.minimum(self._by_step(opening.surplus)[:, sunny], energy[:, None, None])
            costs[sunny] -= np.einsum("swd,sw->wd", used, gain[ways[sunny].T])
        np.putmask(costs, (self._by_step(opening.room) < power[:, None, None]).any(axis=0), np.inf)
        for pair in self._pairs:
            costs[self._by_step(self._partner(pair, opening)).any(axis=0)] += self._compiled.assumed(pair)
        if self._orders:
            no_start, no_end = self._out_of_order(opening)
            costs[no_start[ways[:, 0]] | no_end[ways[:, -1]]] = np.inf
        values = costs.argmin(axis=0)
        found = costs[values, np.arange(len(values))] < np.inf
        return Fit(ways[values], found, np.where(found, own[values], own[-1]))

    def _by_step(self, by_slot: NDArray[Cell]) -> NDArray[Cell]:
        """By quarter hour of the job, way and draft. Ways that begin in one slot after another need no copy."""
        steps = self._variable.ways.T
        if not self._is_sliding:
            return by_slot[steps]
        rows = np.ascontiguousarray(by_slot[steps.item(0) :])
        return np.ndarray((*steps.shape, rows.shape[1]), rows.dtype, rows, strides=(rows.strides[0], *rows.strides))

    @cached_property
    def _is_sliding(self) -> bool:
        ways = self._variable.ways
        return bool((ways == ways[0, 0] + np.indices(ways.shape).sum(axis=0)).all())

    @cached_property
    def _sunny(self) -> slice | None:
        """The ways from the first to the last that can use the sun."""
        sunny = np.flatnonzero(self._gain[self._variable.ways].any(axis=1))
        return slice(sunny[0], sunny[-1] + 1) if len(sunny) else None

    def _partner(self, pair: Term, opening: Opening) -> Mask:
        return opening.drafts.running(sum(pair.scope) - self._index)[opening.rows].T

    def _out_of_order(self, opening: Opening) -> tuple[Mask, Mask]:
        """The slots in which it can't begin, and those in which it can't end."""
        drafts, variables = opening.drafts[opening.rows], self._compiled.variables
        no_start, no_end = np.zeros((2, self._layout.slots, len(drafts)), bool)
        minutes = 15 * np.arange(self._layout.slots)[:, None]
        for leader, follower in self._orders:
            device = variables[follower].device
            if follower == self._index:
                no_start |= drafts.is_settled(leader) & ~may_wait(minutes - drafts.ends(leader), device)
            else:
                waits = 15 * drafts.ways(follower)[:, 0] - minutes - self._variable.step_minutes[-1]
                no_end |= drafts.placed[:, follower] & ~may_wait(waits, device)
        return no_start, no_end


class Splitter(Fitter):
    """Finds a charge's best split by dynamic programming.

    That can't weigh a preference, which is paid once for many slots. So each is an obstacle, which the charge either
    keeps clear of or ignores. `tolls` has what each costs.
    """

    can_split = True

    def __init__(self, layout: Layout, index: int) -> None:
        super().__init__(layout, index)
        variable, compiled = self._variable, self._compiled
        job, horizon = variable.job, variable.horizon
        self._steering = compiled.steering_of(index)
        self._obstacles = [term for term in compiled.open_terms if index in term.scope]
        self.tolls = np.array([compiled.assumed(term) for term in self._obstacles])
        first, last = map(horizon.slot_of, (variable.ready, job.closes - variable.step_minutes.item(-1) * MINUTE))
        self._window = slice(first, last + 1)
        self._closed = np.where(in_gaps(job, horizon), np.inf, self._steering.running)
        self._first = np.where(variable.resting, np.inf, self._steering.first)
        if job.start_by:
            self._first[max(horizon.slot_of(job.start_by) + 1, 0) :] = np.inf
        count = len(self._power)
        self.steps_to_call += 200 + 35 * count + 20 * len(self._obstacles)
        self.steps_per_draft = layout.slots / 30 + count * (last + 2 - first - count) / 130

    def refit(self, opening: Opening, parents: Drafts, rng: "np.random.Generator") -> Fit:
        """It mostly keeps clear of what it was clear of."""
        clear = np.zeros((len(opening.rows), len(self._obstacles)), bool)
        for column, term in zip(clear.T, self._obstacles, strict=True):
            met = parents.pays(term) if term.hours is None else self._touches(term.hours, parents.ways(self._index))
            column[:] = ~met[opening.rows] ^ (rng.random(len(column)) < CHANGES_OF_MIND / len(self._obstacles))
        return self.split(opening, clear | (self.tolls == np.inf))

    def split(self, opening: Opening, clear: Mask) -> Fit:
        """`clear` has a row for each draft, and a column for each obstacle."""
        precision, window, charge = opening.prices.dtype, self._window, self._variable.rest
        assert charge
        gain = self._gain.astype(precision)[:, None]
        whole, tail = (
            kwh * opening.prices - np.minimum(opening.surplus, kwh) * gain for kwh in self._energy[[0, -1]].tolist()
        )
        barred = opening.room < self._power.item(0)
        for term, is_clear in zip(self._obstacles, clear.T, strict=True):
            barred |= is_clear & (self._partner(term, opening) if term.hours is None else term.hours[:, None] < 15)
        costs = np.where(barred, np.inf, whole + self._closed.astype(precision)[:, None])
        first, last = self._first[:, None], tail - whole + self._steering.last[:, None]
        if self._orders:
            no_start, no_end = self._out_of_order(opening)
            first, last = np.where(no_start, np.inf, first), np.where(no_end, np.inf, last)
        totals, ways = cheapest_splits(costs[window], first[window], last[window], self._steering.pauses, charge)
        ways, found = ways + window.start, totals < np.inf
        return Fit(ways, found, np.where(found, self._own_costs(ways), self._layout.own[self._index][-1]))

    def _own_costs(self, ways: Slots) -> Floats:
        costs = self._steering.of(ways)
        for term, toll in zip(self._obstacles, self.tolls, strict=True):
            if term.hours is not None:
                paid = self._touches(term.hours, ways)
                for twin in term.twins:
                    paid &= ~self._touches(twin, ways)
                costs[paid] += toll
        return costs

    def _touches(self, hours: Indices, ways: Slots) -> Mask:
        return np.asarray((hours[ways] < self._variable.step_minutes).any(axis=1))


def fitter_for(layout: Layout, index: int) -> Fitter:
    rest = layout.compiled.variables[index].rest
    return (Splitter if rest and can_split(rest) and index not in layout.compiled.spurned else Fitter)(layout, index)
