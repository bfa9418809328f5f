"""A fully priced problem with a resource, and the smaller ones that can be cut from it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solver.minimise.interface import Factor
from solver.minimise.packing.draws import Draws, Indices
from solver.model import Assignment, Costs
from solver.resource import SLACK, Resource


@dataclass(frozen=True, eq=False)
class Task:
    """The values of all variables lie side by side: `own` and `use` have a row for each.

    `limited` and `charged` hold the same as `use`, for the columns that are a limit and for those with a rate.

    `variables` and `values` say what each variable and row stands for in the whole problem. `paid` is the cost
    of the variables that were fixed, and `room` the capacity that they left.
    """

    sizes: list[int]
    own: Costs
    use: Costs
    limited: Draws
    charged: Draws
    links: list[Factor]
    room: Costs
    rate: Costs
    paid: float
    variables: list[int]
    values: Indices

    @cached_property
    def starts(self) -> Indices:
        return np.array([0, *accumulate(self.sizes[:-1])])

    @cached_property
    def spans(self) -> list[slice]:
        return [slice(start, start + size) for start, size in zip(self.starts.tolist(), self.sizes, strict=True)]

    @cached_property
    def owner(self) -> Indices:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def least(self, costs: Costs) -> Costs:
        return np.minimum.reduceat(costs, self.starts)

    def alone(self, prices: Costs) -> Costs:
        """What each value would cost alone, with what it draws from the room paid for at `prices`."""
        limited, charged = self.limited, self.charged
        costs: Costs = self.own + self.use @ prices
        if charged.width:
            excess = np.maximum(charged.amounts - self.room[charged.columns], 0)
            costs += (excess * (self.surcharge - prices)[charged.columns]).sum(axis=0)
        costs[(self.room[limited.columns] < limited.amounts).any(axis=0)] = np.inf
        return costs

    @property
    def surcharge(self) -> Costs:
        """The rates, with zero for a limit."""
        return np.where(np.isinf(self.rate), 0, self.rate)

    def narrowed(self, order: Sequence[int], kept: NDArray[np.bool_]) -> Self:
        """The variables in a new order, each with only its kept values."""
        picks = [kept[span].nonzero()[0] for span in self.spans]
        rows = np.concatenate([self.starts[variable] + picks[variable] for variable in order])
        number = {variable: position for position, variable in enumerate(order)}
        links = [
            Factor(tuple(number[v] for v in link.scope), link.costs[np.ix_(*(picks[v] for v in link.scope))])
            for link in self.links
        ]
        sizes, variables = [len(picks[v]) for v in order], [self.variables[v] for v in order]
        return self._cut(rows, sizes=sizes, own=self.own[rows], links=links, variables=variables)

    def freeing(self, free: Sequence[int], assignment: Assignment) -> Self:
        """Only the variables in `free`, with the others held at their values. For a task that was not narrowed."""
        held = [self.starts[v] + value for v, value in enumerate(assignment) if v not in free]
        room = self.room - self.use[held].sum(axis=0)
        paid = self.paid + self.own[held].sum() + float(self.rate[room < 0] @ -room[room < 0])
        own, links = self.own.copy(), []
        for link in self.links:
            costs = link.costs[tuple(slice(None) if v in free else assignment[v] for v in link.scope)]
            match [variable for variable in link.scope if variable in free]:
                case []:
                    paid += float(costs)
                case [only]:
                    own[self.spans[only]] += costs
                case several:
                    links.append(Factor(tuple(map(free.index, several)), costs))
        rows = np.concatenate([np.arange(self.spans[v].start, self.spans[v].stop) for v in free])
        sizes, room = [self.sizes[variable] for variable in free], np.maximum(room, 0)
        return self._cut(rows, sizes=sizes, own=own[rows], links=links, room=room, paid=paid, variables=list(free))

    def _cut(self, rows: Indices, **changes: Any) -> Self:
        limited, charged = self.limited.only(rows), self.charged.only(rows)
        return replace(self, use=self.use[rows], limited=limited, charged=charged, values=self.values[rows], **changes)

    def costing(self, factors: Sequence[Factor]) -> Self:
        """With these tables. For a task that was not cut from another."""
        own, links = np.zeros(len(self.use)), []
        for factor in factors:
            if len(factor.scope) == 1:
                own[self.spans[factor.scope[0]]] += factor.costs
            else:
                links.append(factor)
        return replace(self, own=own, links=links)


def bare_task(domains: Sequence[int], resource: Resource) -> Task:
    """The whole problem, without its tables."""
    use, is_limit = np.vstack(resource.use), resource.is_limit
    # Half the slack, so that whatever fits here also fits when the resource itself is asked.
    room = np.where(is_limit, resource.capacity * (1 + SLACK / 2), resource.capacity)
    values, variables = np.concatenate([np.arange(size) for size in domains]), list(range(len(domains)))
    draws = Draws.of(use, is_limit), Draws.of(use, ~is_limit)
    return Task(list(domains), np.zeros(len(use)), use, *draws, [], room, resource.rate, 0, variables, values)
