"""A job's variable, laid out by the time at which each of its values starts."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple, Self

import numpy as np

import solver
from app.home.device import Device
from app.planner.compile import along
from app.planner.placement import Placement

Bar = Literal["never", "clash"]


class Start(NamedTuple):
    """`cost` is of its energy and its known preferences, with the other jobs where the plan has them.

    It is `barred` by a "never" about its hours, or by a clash with the power limit or another job.
    """

    at: datetime
    cost: float
    barred: Bar | None
    unknowns: frozenset[str]


@dataclass(frozen=True)
class Domain:
    """A charge may have several `values` with one start. Then the chosen one stands for it, or else the cheapest."""

    device: Device
    values: int
    starts: list[Start]
    chosen: Start | None

    @classmethod
    def of(cls, placement: Placement, index: int, problem: solver.Problem) -> Self:
        """The unknowns are those of `problem`, which has the placement's variables first."""
        compiled, assignment = placement.compiled, placement.assignment
        variable, costs = compiled.variables[index], placement.energy_costs(index).copy()
        never = np.zeros(len(costs), dtype=bool)
        for term in compiled.terms:
            if term.cost and index in term.scope:
                applies = term.applies[along(term.scope, index, assignment)]
                if term.cost < solver.FORBIDDEN:
                    costs += term.cost * applies
                elif len(term.scope) == 1:
                    never |= applies
        is_barred = placement.totals(index) == solver.FORBIDDEN
        asked = [
            (table.unknowns, table.asks[along(table.scope, index, assignment)])
            for table in problem.tables
            if table.asks is not None and index in table.scope
        ]

        def start(value: int) -> Start:
            barred: Bar | None = "never" if never[value] else "clash" if is_barred[value] else None
            ids = frozenset(unknowns[asks[value]].id for unknowns, asks in asked if asks[value] != solver.KNOWN)
            return Start(variable.start_of(value), costs.item(value), barred, ids)

        values, chosen = range(variable.schedules.left_out), assignment[index]
        worst_first = sorted(values, key=lambda value: (value != chosen, is_barred[value], costs[value]), reverse=True)
        by_slot = {variable.schedules.starts.item(value): value for value in worst_first}
        starts = [start(by_slot[slot]) for slot in sorted(by_slot)]
        return cls(variable.device, len(values), starts, start(chosen) if chosen in values else None)
