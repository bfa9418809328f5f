"""What a job's place saves against the best one that it would have had without some answers. Other jobs stay put."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

import solver
from app.home.model import Preference
from app.planner.compile import SHUNNED, Term, along
from app.planner.placement import Placement
from app.planner.schedules import Floats, Mask, first_minutes_of, in_gaps
from app.planner.variables import Variable
from app.questions.beliefs import Beliefs
from app.questions.leeway import Leeway
from app.questions.patience import Memory
from app.questions.topics import Topic

CRUMB_KWH = 1e-6


class Places(NamedTuple):
    """Where a job could run, and which of those is its `own` place. `totals` are what a plan is charged for each.

    For each of the terms that its own place uses, `uses` says which places do.
    """

    energy_costs: Floats
    totals: Floats
    uses: list[Mask]
    own: int


class Without(NamedTuple):
    """What the best place without some answers costs more, if there is one, and which of them it `uses` all the same.

    It does that on a guess, or because nothing else is left.
    """

    dearer: float | None
    uses: set[str]


class _Unanswered(Beliefs):
    @cached_property
    def preferences(self) -> list[Preference]:
        """Only answered ones are looked up here, and a large home's take a while to list."""
        return []


@dataclass(frozen=True)
class Gains:
    placement: Placement
    index: int

    @cached_property
    def answered(self) -> list[tuple[str, Term]]:
        """The job's terms that have their cost from an answer, each with the key of that answer."""
        terms = (term for term in self.placement.compiled.terms if self.index in term.scope and term.cost is not None)
        return [(key, term) for term in terms if (key := answer_to(term.preference, self._beliefs))]

    @cached_property
    def used(self) -> list[tuple[str, Term]]:
        assignment = self.placement.assignment
        return [(key, t) for key, t in self.answered if t.cost != solver.FORBIDDEN and t.is_paid_by(assignment)]

    @cached_property
    def energy(self) -> Floats:
        return np.asarray(self._variable.load.energy + self.placement.energy[self.index])

    def cost_of(self, energy: Floats) -> Floats:
        """Beside the other jobs."""
        supply = self.placement.compiled.supply
        return (self.placement.supply_without(self.index) if supply.surplus.any() else supply).cost(energy)

    def without(self, keys: Collection[str]) -> Without:
        places, totals, tolled = self._places, self._places.totals.copy(), []
        for (key, term), uses in zip(self.used, places.uses, strict=True):
            if key in keys:
                paying = uses.copy()
                paying[0] &= not self._may_start_unasked(term.preference)
                totals[uses] -= self.placement.compiled.assumed(term)
                totals[paying] += _toll(term.preference, self._unanswered)
                tolled.append((key, term.preference, paying))
        # Whether the night is guarded takes a while to find out, and matters only if the job would run then.
        if any(paying[totals.argmin()] for *_, paying in tolled):
            for _, topic, paying in tolled:
                if isinstance(topic, Preference) and self._unanswered.guards_the_night(topic):
                    totals[paying] += SHUNNED * self._beliefs.home.scale
        if totals[best := totals.argmin()] == solver.FORBIDDEN:
            return Without(None, set(keys))
        dearer = max(places.energy_costs.item(best) - places.energy_costs.item(places.own), 0)
        return Without(dearer, {key for key, _, paying in tolled if paying[best]})

    def _may_start_unasked(self, topic: Topic) -> bool:
        """As in `Compiled`: whoever asks for a cycle doesn't mind it starting on the spot."""
        variable = self._variable
        if variable.device.nature.can_pause or isinstance(topic, Leeway) or topic.devices or topic.cost != "?":
            return False
        return variable.can_start_as_asked and self._beliefs.is_shown_by_use(topic)

    @property
    def _variable(self) -> Variable:
        return self.placement.compiled.variables[self.index]

    @property
    def _beliefs(self) -> Beliefs:
        return self.placement.compiled.beliefs

    @cached_property
    def _unanswered(self) -> Beliefs:
        return _Unanswered(self._beliefs.home, Memory(), self._beliefs.now, self._beliefs.records)

    @cached_property
    def _places(self) -> Places:
        if self._variable.device.nature.can_pause:
            return self._splits()
        placement, index = self.placement, self.index
        uses = [term.applies[along(term.scope, index, placement.assignment)][:-1] for _, term in self.used]
        return Places(
            placement.energy_costs(index)[:-1], placement.totals(index)[:-1], uses, placement.assignment[index]
        )

    def _splits(self) -> Places:
        """A charge's own place, and its cheapest quarter hours that keep clear of each used term, and of all.

        The search lists no such splits. These ignore its shortest run, so a gain errs on the low side.
        """
        needed = min(self._variable.commitment.progress.needed_kwh, self.energy.sum())
        # What it takes beyond its need, it would not have taken at a dearer time.
        own = self.energy * needed / max(self.energy.sum(), CRUMB_KWH)
        slots = [self._slots_of(term) for _, term in self.used]
        barred = self._barred
        rows = np.array([own, *(self._cheapest(needed, barred | each) for each in (*slots, np.any(slots, axis=0)))])
        costs, uses = self.cost_of(rows), [np.asarray(rows[:, each].any(axis=1)) for each in slots]
        totals = np.where(rows.sum(axis=1) < needed - CRUMB_KWH, solver.FORBIDDEN, costs)
        for (_, term), paying in zip(self.used, uses, strict=True):
            totals[paying] += self.placement.compiled.assumed(term)
        return Places(costs, totals, uses, 0)

    def _cheapest(self, kwh: float, barred: Mask) -> Floats:
        """A flexible charge can take the surplus of a quarter hour and leave the rest."""
        variable, supply = self._variable, self.placement.supply_without(self.index)
        power, room = max(variable.device.profile), self.placement.room_without(self.index) + variable.load.power
        if variable.device.is_flexible:
            most = np.where(barred, 0, room.clip(0, power) / 4)
            sun = np.minimum(most, supply.surplus)
            amounts, prices = np.array([sun, most - sun]), np.array([supply.surplus_prices, supply.curve.prices])
        else:
            amounts = np.where(barred | (room < power), 0, power / 4)[None]
            prices = supply.by_slot(np.full(len(room), power / 4))[None]
        order, taken = prices.argsort(axis=None, kind="stable"), np.zeros(amounts.shape)
        taken.flat[order] = np.diff(np.minimum(amounts.flat[order].cumsum(), kwh), prepend=0)
        return np.asarray(taken.sum(axis=0))

    @property
    def _barred(self) -> Mask:
        """What lies outside its window, and what it keeps clear of already."""
        variable, beliefs = self._variable, self._beliefs
        barred = in_gaps(variable.job, variable.horizon)
        barred[: variable.horizon.slot_of(variable.ready)] = True
        barred[variable.horizon.slot_of(variable.job.closes) :] = True
        for rule in beliefs.preferences:
            if variable.device.id in rule.about and beliefs.cost(rule) != 0:
                slots = self._slots_under(rule)
                barred |= slots & (not self.energy[slots].any())
        return barred

    def _slots_of(self, term: Term) -> Mask:
        if term.hours is not None:
            return term.hours < 15
        # A longer wait lies wherever the charge does.
        return self.energy > 0 if isinstance(term.preference, Leeway) else self._slots_under(term.preference)

    def _slots_under(self, rule: Preference) -> Mask:
        horizon, own = self._variable.horizon, self._variable.device.id
        if rule.between:
            return first_minutes_of(rule, horizon, self._beliefs.home.zone) < 15
        running = np.zeros(horizon.slots, dtype=bool)
        for other, value in zip(self.placement.compiled.variables, self.placement.assignment, strict=True):
            if other.device.id != own and other.device.id in rule.about:
                running |= other.minutes[value] > 0
        return running


def answer_to(topic: Topic, beliefs: Beliefs) -> str | None:
    """The key of the answer that sets its cost. A rule of one's own may take that from one about the same hours."""
    answers = beliefs.memory.answers
    if topic.key in answers:
        return topic.key
    if isinstance(topic, Leeway) or topic.cost != "?" or topic not in (beliefs.home.preferences or ()):
        return None
    twins = (each for each in beliefs.preferences if each.device == topic.device and each.key in answers)
    return next((t.key for t in twins if topic in beliefs.own_twins(t) and set(topic.on_days) <= set(t.on_days)), None)


def _toll(topic: Topic, beliefs: Beliefs) -> float:
    if isinstance(topic, Leeway):
        return beliefs.price(topic)
    cost = beliefs.cost(topic)
    return beliefs.unknown(topic).assumed if cost is None else cost
