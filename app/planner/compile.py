"""A home as the solver sees it: a variable for each job, a table for each preference, and power as the resource.

Every job may also be left out, at a cost above all others put together, so there is always a plan. Each job's
costs are counted from its cheapest way, because prices can be negative and the solver's costs can't.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

import solver
from app.home.device import Device
from app.home.model import Preference
from app.jobs.leads import latest_start_after
from app.planner.energy_prices import Supply
from app.planner.grants import Grants
from app.planner.schedules import Floats, Mask, Slots, first_minutes_in, first_minutes_of, overlapping, touching
from app.planner.steering import SHUNNED as SHUNNED
from app.planner.steering import Steering
from app.planner.variables import Variable
from app.questions.beliefs import TYPICAL_COSTS, Beliefs
from app.questions.delays import LongerWait
from app.questions.leeway import Leeway
from app.questions.topics import Topic

# In euros. A leeway that is fine is still used only for this much, and never for a tie.
WORTH_A_DELAY = 0.01


def along(scope: Sequence[int], index: int, assignment: Sequence[int]) -> tuple[slice | int, ...]:
    """The cells of a table in which only one variable varies."""
    return tuple(slice(None) if variable == index else assignment[variable] for variable in scope)


@dataclass(frozen=True)
class Term:
    """A preference or a granted leeway, and the cells of its variables that pay it. `cost` is nothing while unknown.

    One about `hours` is paid by a run that touches them, unless it also touches those of one of its `twins`.
    """

    preference: Topic
    scope: tuple[int, ...]
    applies: Mask
    cost: float | None
    hours: Slots | None = None
    twins: Sequence[Slots] = ()

    @property
    def is_a_leeway(self) -> bool:
        return isinstance(self.preference, Leeway)

    def is_paid_by(self, assignment: Sequence[int]) -> bool:
        return bool(self.applies[tuple(assignment[variable] for variable in self.scope)])


@dataclass(frozen=True)
class Order:
    """Which values of a leader and its follower, in that order, go together."""

    scope: tuple[int, int]
    allowed: Mask


@dataclass(frozen=True)
class Compiled:
    """`supply` has the surplus that committed runs leave.

    `hurried` variables end as early as they can, and `spurned` ones are left out.
    """

    variables: Sequence[Variable]
    supply: Supply
    beliefs: Beliefs
    hurried: tuple[int, ...] = ()
    spurned: tuple[int, ...] = ()

    @cached_property
    def terms(self) -> list[Term]:
        numbers = defaultdict[str, list[int]](list)
        for index, variable in sorted(enumerate(self.variables), key=lambda each: not each[1].rest):
            numbers[variable.device.id].append(index)
        terms = []
        for preference in self.beliefs.preferences:
            cost = self.beliefs.cost(preference)
            scopes = list(product(*(numbers[device] for device in preference.about)))
            # A device may have a job under way and another waiting. An unknown can stand in only one table.
            for scope in scopes[:1] if cost is None else scopes:
                if (term := self._term(preference, scope, cost)).applies.any():
                    terms.append(term)
        delays = (term for index in range(len(self.variables)) for term in self._delay_terms(index))
        return terms + [term for term in delays if term.applies.any()]

    @cached_property
    def grants(self) -> Grants:
        return Grants(self.beliefs)

    def _delay_terms(self, index: int) -> Iterator[Term]:
        variable, price = self.variables[index], self.beliefs.price
        for leeway, span in self.grants.hours_of(variable.job):
            hours = first_minutes_in(span, variable.horizon)
            yield Term(leeway, (index,), touching(variable.minutes, hours), price(leeway), hours)
        if variable.rest and (wait := self.grants.wait(variable.device)):
            yield from self._wait_terms(index, wait)

    def _wait_terms(self, index: int, wait: LongerWait) -> Iterator[Term]:
        variable, price = self.variables[index], self.beliefs.price(wait)
        job, starts = variable.job, variable.schedules.starts
        if job.start_by and job.start_from:
            last = variable.horizon.slot_of(latest_start_after(job.start_from, wait.usual))
            yield Term(wait, (index,), np.append(starts[:-1] > last, False), price)
        for order in self.orders:
            if order.scope[1] == index:
                as_usual = _may_follow(self.variables[order.scope[0]], variable, wait.as_usual(variable.device))
                yield Term(wait, order.scope, order.allowed & ~as_usual, price)

    def _term(self, preference: Preference, scope: tuple[int, ...], cost: float | None) -> Term:
        """A cost is paid once for the whole job. A "never" that was broken once still holds for the rest."""
        one, other = self.variables[scope[0]], self.variables[scope[-1]]
        is_never = cost == solver.FORBIDDEN
        if preference.devices and is_never and (one.committed or other.committed):
            ours, theirs = one.schedules.minutes, other.schedules.minutes
            return Term(preference, scope, overlapping(ours, other.minutes) | overlapping(one.minutes, theirs), cost)
        if preference.devices:
            applies = overlapping(one.minutes, other.minutes)
            if cost is None and self.beliefs.is_shown_by_use(preference):
                applies[0, 0] &= not all(each.can_start_as_asked or not each.rest for each in (one, other))
            return Term(preference, scope, applies, cost)

        own = [] if is_never else self.beliefs.own_twins(preference)
        hours, *twins = (first_minutes_of(each, one.horizon, self.beliefs.home.zone) for each in (preference, *own))
        applies = touching(one.schedules.minutes if is_never else one.minutes, hours)
        for twin in twins:
            applies &= ~touching(one.minutes, twin)
        if cost is None and one.can_start_as_asked and self.beliefs.is_shown_by_use(preference):
            applies[0] = False
        return Term(preference, scope, applies, cost, hours, twins)

    @cached_property
    def orders(self) -> list[Order]:
        number = {variable.job.id: index for index, variable in enumerate(self.variables)}
        return [
            Order((lead, index), _may_follow(self.variables[lead], variable, variable.device))
            for index, variable in enumerate(self.variables)
            if not variable.committed and (lead := number.get(variable.job.follows or "")) is not None
        ]

    @cached_property
    def room(self) -> Floats:
        """The power in each slot that the household's own load and the committed runs leave."""
        room = self.supply.room.copy()
        for variable in self.variables:
            room -= variable.load.power if variable.committed or variable.commitment.stray else 0
        return room.clip(min=0)

    @cached_property
    def energy_costs(self) -> list[Floats]:
        """For each value of each variable, if it had the surplus to itself."""
        return [self.supply.cost(variable.schedules.energy) for variable in self.variables]

    @cached_property
    def problem(self) -> solver.Problem:
        resource, on_resource = self._resource()
        tables = [solver.Table((index,), self._own_costs(index, charged)) for index, charged in enumerate(on_resource)]
        tables += [solver.Table(order.scope, np.where(order.allowed, 0, solver.FORBIDDEN)) for order in self.orders]
        tables += map(self._preference_table, self.open_terms)
        return solver.Problem(tuple(map(len, self.energy_costs)), tuple(tables), resource=resource)

    @cached_property
    def open_terms(self) -> list[Term]:
        """Those that bear on the search. What committed runs already pay, no choice can change."""
        costly = (term for term in self.terms if term.cost != 0 or term.is_a_leeway)
        return [term for term in costly if not term.applies[(-1,) * len(term.scope)]]

    def assumed(self, term: Term) -> float:
        """What a plan is charged for the term, if nothing more is asked."""
        if isinstance(term.preference, Leeway):
            return max(term.cost or 0, WORTH_A_DELAY * self.beliefs.home.scale)
        return self._unknown(term.preference).assumed if term.cost is None else term.cost

    def leaving_out(self, index: int) -> float:
        """What it costs to leave a job out, counted from its cheapest way."""
        return self._above_all * _reluctance(self.variables[index])

    @cached_property
    def _above_all(self) -> float:
        own = [(costs + steering)[:-1] for costs, steering in zip(self.energy_costs, self.steering, strict=True)]
        finite = [term.cost for term in self.terms if term.cost and term.cost < solver.FORBIDDEN]
        unasked = self.beliefs.home.scale * (1 + max(TYPICAL_COSTS) * len(self.terms))
        shared = sum(variable.rest.energy for variable in self.variables if variable.rest) * self._most_per_kwh
        return float(2 * (sum(np.ptp(costs) for costs in own if len(costs)) + 2 * shared + sum(finite) + unasked))

    @property
    def _most_per_kwh(self) -> float:
        return max(float(self.supply.solar_gain.max()), 0)

    def _resource(self) -> tuple[solver.Resource | None, list[Floats]]:
        """A column for each slot in which the limit can bind, and for each in which devices can share the sun.

        Also returns what the resource would charge each value by itself, which its own table must then not.
        """
        schedules, supply = [variable.schedules for variable in self.variables], self.supply
        binding = sum(each.power.max(axis=0) for each in schedules) > self.room
        sunny = (supply.solar_gain > 0) & (sum(each.minutes.any(axis=0) for each in schedules) > 1)
        charged = [
            np.maximum(each.energy[:, sunny] - supply.surplus[sunny], 0) @ supply.solar_gain[sunny]
            for each in schedules
        ]
        if not (binding.any() or sunny.any()):
            return None, charged
        return solver.Resource(
            use=tuple(np.hstack([each.power[:, binding], each.energy[:, sunny]]) for each in schedules),
            capacity=np.concatenate([self.room[binding], supply.surplus[sunny]]),
            rate=np.concatenate([np.full(binding.sum(), np.inf), supply.solar_gain[sunny]]),
        ), charged

    def _own_costs(self, index: int, charged_elsewhere: Floats) -> Floats:
        costs = self.energy_costs[index] - charged_elsewhere + self.steering[index]
        costs[:-1] -= costs[:-1].min(initial=np.inf)
        costs[:-1] += solver.FORBIDDEN if index in self.spurned else 0
        costs[-1] = self.leaving_out(index)
        return costs

    @cached_property
    def steering(self) -> list[Floats]:
        """For each value of each variable, what the search charges beside its energy and its preferences."""
        return [
            np.append(self.steering_of(index).of(variable.ways) if variable.rest else [], 0)
            for index, variable in enumerate(self.variables)
        ]

    def steering_of(self, index: int) -> Steering:
        variable = self.variables[index]
        is_hurried = index in self.hurried or self.grants.is_overdue(variable.job)
        return Steering(variable, self.beliefs, self.energy_costs[index], is_hurried)

    def _preference_table(self, term: Term) -> solver.Table:
        if term.cost is None and isinstance(term.preference, Preference) and self.beliefs.may_ask(term.preference):
            asks = np.where(term.applies, 0, solver.KNOWN)
            return solver.Table(term.scope, np.zeros(asks.shape), (self._unknown(term.preference),), asks)
        return solver.Table(term.scope, np.where(term.applies, self.assumed(term), 0.0))

    def _unknown(self, preference: Preference) -> solver.Unknown:
        unknown = self.beliefs.unknown(preference)
        # Dearer than any other time, yet a deadline that leaves only the night is still met.
        return replace(unknown, caution=self._above_all / 2) if self.beliefs.guards_the_night(preference) else unknown


def _reluctance(variable: Variable) -> float:
    """Who gives way first: a charge that is short already, then any charge, since it still gets what fits."""
    if not variable.rest:
        return 0
    if not variable.rest.nature.can_pause:
        return 1.5
    return 1 if variable.job.reasons.obstacle else 1.25


def may_wait(minutes: Floats, follower: Device) -> Mask:
    """The next quarter hour is always allowed, as in `latest_start_after`."""
    longest = np.inf if follower.max_wait_minutes is None else follower.max_wait_minutes
    return (minutes >= 0) & ((minutes <= longest) | (minutes < 15))


def _may_follow(leader: Variable, follower: Variable, device: Device) -> Mask:
    allowed = may_wait(15 * follower.schedules.starts - leader.ends[:, None], device)
    allowed[-1] &= leader.rest is None
    allowed[:, -1] = True
    return allowed
