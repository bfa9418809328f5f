"""A home as the solver sees it: a variable for each job, whose values are the ways it could run.

Every job may also be left out, at a cost above all others put together, so there is always a plan. Each job's
energy costs are counted from its cheapest way, because prices can be negative and the solver's costs can't.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

import solver
from app.home.beliefs import TYPICAL_COSTS, Beliefs
from app.home.jobs import usual_start
from app.home.model import Device, Preference
from app.home.plan import Job
from app.home.schedules import Schedules, first_minutes_of, schedules_of
from app.prices.curve import Curve

# Per slot away from the usual time: far below any price, it only settles ties.
NUDGE = 1e-8


def _along(scope: Sequence[int], index: int, assignment: Sequence[int]) -> tuple[slice | int, ...]:
    return tuple(slice(None) if variable == index else assignment[variable] for variable in scope)


@dataclass(frozen=True)
class Variable:
    job: Job
    device: Device
    schedules: Schedules
    energy_costs: solver.Costs
    fixed: bool


@dataclass(frozen=True)
class Term:
    """A preference, and the cells of its variables that pay it. `cost` is nothing while it is unknown."""

    preference: Preference
    scope: tuple[int, ...]
    applies: NDArray[np.bool_]
    cost: float | None

    def applies_to(self, index: int, assignment: Sequence[int]) -> NDArray[np.bool_]:
        """Which values of one variable would pay it, with the other where it is."""
        return self.applies[_along(self.scope, index, assignment)]

    def is_paid_by(self, assignment: Sequence[int]) -> bool:
        return bool(self.applies[tuple(assignment[variable] for variable in self.scope)])


class Compiled:
    def __init__(self, jobs: Sequence[Job], curve: Curve, beliefs: Beliefs) -> None:
        self.home, self.now, self.curve, self.beliefs = beliefs.home, beliefs.now, curve, beliefs
        devices = {device.id: device for device in self.home.devices}
        self.variables = [self._variable(job, devices[job.device], self.now) for job in jobs]
        self.terms = list(self._terms())

    def _variable(self, job: Job, device: Device, now: datetime) -> Variable:
        schedules = schedules_of(job, device, self.curve.horizon, now)
        return Variable(job, device, schedules, schedules.energy @ self.curve.prices, job.has_started(now))

    def _terms(self) -> Iterator[Term]:
        number = {variable.device.id: index for index, variable in enumerate(self.variables)}
        for preference in self.beliefs.preferences:
            scope = tuple(number[device] for device in preference.about)
            one, other = self.variables[scope[0]], self.variables[scope[-1]]
            if preference.devices:
                applies = one.schedules.overlapping(other.schedules)
            else:
                applies = one.schedules.touching(first_minutes_of(preference, self.curve.horizon, self.home.zone))
            if applies.any() and not (one.fixed and other.fixed):
                yield Term(preference, scope, applies, self.beliefs.cost(preference))

    @cached_property
    def problem(self) -> solver.Problem:
        own = [self._own_costs(variable) for variable in self.variables]
        finite = [term.cost for term in self.terms if term.cost and term.cost < solver.FORBIDDEN]
        unasked = self.home.scale * max(TYPICAL_COSTS) * len(self.terms)
        leaving_out = 2 * (self.home.scale + sum(costs.max() for costs in own) + sum(finite) + unasked)
        for variable, costs in zip(self.variables, own, strict=True):
            costs[variable.schedules.left_out] = solver.FORBIDDEN if variable.fixed else leaving_out
        tables = [solver.Table((index,), costs) for index, costs in enumerate(own)]
        tables += [self._table(term, leaving_out) for term in self.terms if term.cost != 0]
        return solver.Problem(tuple(map(len, own)), tuple(tables))

    def _own_costs(self, variable: Variable) -> solver.Costs:
        liked = usual_start(variable.job, variable.device, self.home.zone) or variable.job.opens
        costs = variable.energy_costs + NUDGE * abs(variable.schedules.starts - self.curve.horizon.slot_of(liked))
        costs[:-1] -= costs[:-1].min(initial=np.inf)
        costs[-1] = 0
        return costs

    def _table(self, term: Term, leaving_out: float) -> solver.Table:
        if term.cost is not None:
            return solver.Table(term.scope, np.where(term.applies, term.cost, 0.0))
        unknown = self.beliefs.unknown(term.preference)
        if self.beliefs.guards_the_night(term.preference):
            # Dearer than any other time, yet a deadline that leaves only the night is still met.
            unknown = replace(unknown, caution=leaving_out / 2)
        if not self.beliefs.may_ask(term.preference):
            return solver.Table(term.scope, np.where(term.applies, unknown.assumed, 0.0))
        asks = np.where(term.applies, 0, solver.KNOWN)
        return solver.Table(term.scope, np.zeros(asks.shape), (unknown,), asks)

    def totals(self, index: int, assignment: Sequence[int]) -> solver.Costs:
        """What the search would charge for each value of one variable, with the others where they are."""
        tables = (table for table in self.problem.tables if index in table.scope)
        rows = [
            table.filled(lambda unknown: unknown.assumed)[_along(table.scope, index, assignment)] for table in tables
        ]
        return np.asarray(sum(rows))

    def left_out(self, assignment: Sequence[int]) -> list[int]:
        return [i for i, variable in enumerate(self.variables) if assignment[i] == variable.schedules.left_out]

    def energy_cost(self, assignment: Sequence[int]) -> float:
        return sum(v.energy_costs.item(value) for v, value in zip(self.variables, assignment, strict=True))
