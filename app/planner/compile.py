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
from app.planner.energy_prices import Supply
from app.planner.schedules import Floats, Mask, first_minutes_of, overlapping, touching
from app.planner.variables import Variable
from app.questions.beliefs import TYPICAL_COSTS, Beliefs
from app.questions.supplied import AT_NIGHT

# In euros. They steer the search, and are no part of a plan's cost.
NUDGE = 1e-8  # For each slot away from the usual time, to settle ties.
FIRST_PAUSE, FURTHER_PAUSE = 0.01, 0.001  # A charge is split only for a cent or more.
WORTH_MOVING, WORTH_MOVING_SHARE = 0.01, 0.02  # A planned job moves only for a cent, or 2% of its cost.
SHUNNED = 100  # For a noisy job at night, in a home that has no question about that.
HURRY = 1  # For each minute of a job that must end as early as it can.


def along(scope: Sequence[int], index: int, assignment: Sequence[int]) -> tuple[slice | int, ...]:
    """The cells of a table in which only one variable varies."""
    return tuple(slice(None) if variable == index else assignment[variable] for variable in scope)


@dataclass(frozen=True)
class Term:
    """A preference, and the cells of its variables that pay it. `cost` is nothing while it is unknown."""

    preference: Preference
    scope: tuple[int, ...]
    applies: Mask
    cost: float | None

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
                if (applies := self._applies(preference, scope, cost)).any():
                    terms.append(Term(preference, scope, applies, cost))
        return terms

    def _applies(self, preference: Preference, scope: tuple[int, ...], cost: float | None) -> Mask:
        """A cost is paid once for the whole job. A "never" that was broken once still holds for the rest."""
        one, other = self.variables[scope[0]], self.variables[scope[-1]]
        is_never = cost == solver.FORBIDDEN
        if preference.devices and is_never and (one.committed or other.committed):
            return overlapping(one.schedules.minutes, other.minutes) | overlapping(one.minutes, other.schedules.minutes)
        if preference.devices:
            return overlapping(one.minutes, other.minutes)

        def touches(hours: Preference) -> Mask:
            first = first_minutes_of(hours, one.horizon, self.beliefs.home.zone)
            return touching(one.schedules.minutes if is_never else one.minutes, first)

        applies = touches(preference)
        for own in () if is_never else self.beliefs.own_twins(preference):
            applies &= ~touches(own)
        if cost is None and one.can_start_as_asked and self.beliefs.is_shown_by_use(preference):
            applies[0] = False
        return applies

    @cached_property
    def orders(self) -> list[Order]:
        number = {variable.job.id: index for index, variable in enumerate(self.variables)}
        return [
            Order((lead, index), _may_follow(self.variables[lead], variable))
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
        own = [self._own_costs(index, charged) for index, charged in enumerate(on_resource)]
        finite = [term.cost for term in self.terms if term.cost and term.cost < solver.FORBIDDEN]
        unasked = self.beliefs.home.scale * (1 + max(TYPICAL_COSTS) * len(self.terms))
        shared = sum(variable.schedules.energy.sum(axis=1).max() for variable in self.variables) * self._most_per_kwh
        leaving_out = 2 * (sum(costs.max() for costs in own) + shared + sum(finite) + unasked)
        for index, (variable, costs) in enumerate(zip(self.variables, own, strict=True)):
            costs[:-1] += solver.FORBIDDEN if index in self.spurned else 0
            costs[-1] = leaving_out * _reluctance(variable)
        tables = [solver.Table((index,), costs) for index, costs in enumerate(own)]
        tables += [solver.Table(order.scope, np.where(order.allowed, 0, solver.FORBIDDEN)) for order in self.orders]
        tables += self._preference_tables(leaving_out)
        return solver.Problem(tuple(map(len, own)), tuple(tables), resource=resource)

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
        costs[-1] = 0
        return costs

    @cached_property
    def steering(self) -> list[Floats]:
        """For each value of each variable, what the search charges beside its energy and its preferences."""
        return [self._steering(index) for index in range(len(self.variables))]

    def _steering(self, index: int) -> Floats:
        variable, home = self.variables[index], self.beliefs.home
        schedules, energy_costs = variable.schedules, self.energy_costs[index]
        liked = variable.job.usual_start or variable.job.opens
        steering = NUDGE * abs(schedules.starts - variable.horizon.slot_of(liked))
        if variable.splits is not None or variable.is_on_until_ready:
            stops = variable.is_on_until_ready & (schedules.starts > variable.horizon.slot_of(variable.ready))
            pauses = schedules.pauses + stops
            steering += np.where(pauses, FIRST_PAUSE + FURTHER_PAUSE * (pauses - 1), 0)
        if self.beliefs.shuns_the_night(variable.device):
            night = first_minutes_of(AT_NIGHT, variable.horizon, home.zone)
            steering += SHUNNED * touching(schedules.minutes, night)
        if index in self.hurried:
            steering += HURRY * variable.ends
        costs = home.scale * steering
        before = variable.value_before
        if before is not None and not any(run.provisional for run in variable.job.runs):
            costs[before] -= (
                min(WORTH_MOVING * home.scale, WORTH_MOVING_SHARE * abs(energy_costs[before])) + 200 * NUDGE
            )
        costs[-1] = 0
        return costs

    def _preference_tables(self, leaving_out: float) -> Iterator[solver.Table]:
        beliefs = self.beliefs
        for term in self.terms:
            # What committed runs already pay, no choice can change.
            if term.cost == 0 or term.applies[(-1,) * len(term.scope)]:
                continue
            if term.cost is not None:
                yield solver.Table(term.scope, np.where(term.applies, term.cost, 0.0))
                continue
            unknown = beliefs.unknown(term.preference)
            if beliefs.guards_the_night(term.preference):
                # Dearer than any other time, yet a deadline that leaves only the night is still met.
                unknown = replace(unknown, caution=leaving_out / 2)
            if beliefs.may_ask(term.preference):
                asks = np.where(term.applies, 0, solver.KNOWN)
                yield solver.Table(term.scope, np.zeros(asks.shape), (unknown,), asks)
            else:
                yield solver.Table(term.scope, np.where(term.applies, unknown.assumed, 0.0))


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


def _may_follow(leader: Variable, follower: Variable) -> Mask:
    allowed = may_wait(15 * follower.schedules.starts - leader.ends[:, None], follower.device)
    allowed[-1] &= leader.rest is None
    allowed[:, -1] = True
    return allowed
