"""A fully priced problem with a resource, and the smaller ones that can be cut from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from solver.minimise.interface import Factor
from solver.model import Assignment, Costs
from solver.resource import SLACK

Indices = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Task:
    """The values of all variables lie side by side: `own` and `use` have a row for each.

    `variables` and `values` say what each variable and row stands for in the whole problem. `paid` is the cost
    of the variables that were fixed, and `room` the capacity that they left.
    """

    sizes: list[int]
    own: Costs
    use: Costs
    links: list[Factor]
    room: Costs
    rate: Costs
    paid: float
    variables: list[int]
    values: Indices

    @cached_property
    def starts(self) -> Indices:
        return np.cumsum([0, *self.sizes[:-1]])

    @cached_property
    def spans(self) -> list[slice]:
        return [slice(start, start + size) for start, size in zip(self.starts.tolist(), self.sizes, strict=True)]

    @cached_property
    def owner(self) -> Indices:
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def least(self, costs: Costs) -> Costs:
        return np.minimum.reduceat(costs, self.starts)

    def marginal(self) -> Costs:
        """What the resource would charge each value alone."""
        excess = np.maximum(self.use - self.room, 0)
        is_limit = np.isinf(self.rate)
        return np.where(excess @ is_limit > 0, np.inf, excess @ np.where(is_limit, 0, self.rate))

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
        own, use, values = self.own[rows], self.use[rows], self.values[rows]
        return type(self)(sizes, own, use, links, self.room, self.rate, self.paid, variables, values)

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
        rows = np.r_[tuple(self.spans[variable] for variable in free)]
        sizes, room = [self.sizes[variable] for variable in free], np.maximum(room, 0)
        return type(self)(sizes, own[rows], self.use[rows], links, room, self.rate, paid, list(free), self.values[rows])


def whole_task(domains: Sequence[int], factors: Sequence[Factor], use: Costs, capacity: Costs, rate: Costs) -> Task:
    own = [np.zeros(size) for size in domains]
    links = []
    for factor in factors:
        if len(factor.scope) == 1:
            own[factor.scope[0]] += factor.costs
        else:
            links.append(factor)
    # Half the slack, so that whatever fits here also fits when the resource itself is asked.
    room = np.where(np.isinf(rate), capacity * (1 + SLACK / 2), capacity)
    values = np.concatenate([np.arange(size) for size in domains])
    return Task(list(domains), np.concatenate(own), use, links, room, rate, 0, list(range(len(domains))), values)
