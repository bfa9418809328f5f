"""The IWCSP+EC model (section 4 of the paper).

Variables and their values are numbered from zero; naming them is the caller's business.

The model goes beyond the paper in two ways:
- An unknown may stand for many cells of a table, and is added to their known part. It still belongs to a single
  table, so an assignment pays it at most once and every bound stays a sum over tables.
- The variables may share a resource, whose cost is known.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from solver.prior import Prior
from solver.resource import Resource

# Floats, or Python integers (dtype `object`) where sums pass 2^53 and must stay exact.
Costs = NDArray[np.float64]
Assignment = tuple[int, ...]

FORBIDDEN = math.inf
KNOWN = -1


@dataclass(frozen=True)
class Unknown:
    """A "?", and the bother of asking for it.

    `caution` is added to its expected cost for as long as it is unasked: a large one means "ask before using".
    """

    id: str
    bother: float
    prior: Prior
    caution: float = 0

    def __post_init__(self) -> None:
        if not (0 <= self.bother < math.inf and 0 <= self.caution < math.inf):
            raise ValueError(f"the bother and caution of {self.id!r} must be finite and not negative")

    @cached_property
    def assumed(self) -> float:
        """What a plan that uses it unasked is charged."""
        return self.prior.mean + self.caution


@dataclass(frozen=True, eq=False)
class Table:
    """A weighted constraint, with one axis for each variable of its scope.

    For each cell, `asks` holds the index into `unknowns` of what is added to `known` there, or `KNOWN`.
    """

    scope: tuple[int, ...]
    known: Costs
    unknowns: tuple[Unknown, ...] = ()
    asks: NDArray[np.intp] | None = None

    def __post_init__(self) -> None:
        if not self.scope or len(set(self.scope)) != len(self.scope):
            raise ValueError("a scope needs one or more variables, each named once")
        if not (self.known >= 0).all():
            raise ValueError("costs must not be negative")
        if self.asks is None:
            if self.unknowns:
                raise ValueError("a table with unknowns needs `asks`")
        elif self.asks.shape != self.known.shape:
            raise ValueError("`asks` must have the shape of `known`")
        elif self.asks.min() < KNOWN or self.asks.max() >= len(self.unknowns):
            raise ValueError("`asks` refers to an unknown that the table lacks")

    def cell(self, assignment: Sequence[int]) -> Assignment:
        return tuple(assignment[variable] for variable in self.scope)

    def unknown_at(self, assignment: Sequence[int]) -> Unknown | None:
        index = KNOWN if self.asks is None else self.asks.item(self.cell(assignment))
        return None if index == KNOWN else self.unknowns[index]

    def unknown_part(self, cost_of: Callable[[Unknown], float]) -> Costs:
        if self.asks is None:
            return np.zeros_like(self.known)
        # KNOWN is -1, which picks the zero at the end.
        return np.array([*map(cost_of, self.unknowns), 0.0])[self.asks]

    def filled(self, cost_of: Callable[[Unknown], float]) -> Costs:
        return self.known + self.unknown_part(cost_of) if self.unknowns else self.known

    def renumbered(self, number: Sequence[int]) -> Self:
        """The same table over renumbered variables, its axes sorted from the highest number down."""
        axes = sorted(range(len(self.scope)), key=lambda axis: -number[self.scope[axis]])
        return replace(
            self,
            scope=tuple(number[self.scope[axis]] for axis in axes),
            known=self.known.transpose(axes),
            asks=None if self.asks is None else self.asks.transpose(axes),
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """`domains` holds each variable's number of values. No unknown costs less than `lower_bound`, the paper's L.

    A solution must cost less than `ceiling`. Only a problem with no unknowns can have one.
    """

    domains: tuple[int, ...]
    tables: tuple[Table, ...]
    lower_bound: float = 0
    ceiling: float = FORBIDDEN
    resource: Resource | None = None

    def __post_init__(self) -> None:
        if not self.domains or min(self.domains) < 1:
            raise ValueError("a problem needs one or more variables, each with a value")
        if not 0 <= self.lower_bound < math.inf:
            raise ValueError("the lower bound must be finite and not negative")
        for table in self.tables:
            if not all(0 <= variable < len(self.domains) for variable in table.scope):
                raise ValueError(f"scope {table.scope} names a variable that the problem lacks")
            if table.known.shape != table.cell(self.domains):
                raise ValueError(f"the table over {table.scope} does not have the shape of its domains")
        if len(self.table_of) != len(self.unknowns):
            raise ValueError("two unknowns have the same id")
        if self.resource and tuple(map(len, self.resource.use)) != self.domains:
            raise ValueError("the resource needs a row of use for each value of each variable")
        if self.unknowns and self.ceiling != FORBIDDEN:
            raise ValueError("a problem with unknowns can't have a ceiling")

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        return tuple(unknown for table in self.tables for unknown in table.unknowns)

    @cached_property
    def table_of(self) -> dict[str, int]:
        """The index of the table that holds each unknown, by id."""
        return {unknown.id: index for index, table in enumerate(self.tables) for unknown in table.unknowns}

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return np.result_type(float, *{table.known.dtype for table in self.tables})

    def unknowns_at(self, assignment: Sequence[int]) -> list[Unknown]:
        return [unknown for table in self.tables if (unknown := table.unknown_at(assignment))]

    def cost(self, assignment: Sequence[int], cost_of: Callable[[Unknown], float]) -> float:
        known: float = sum(table.known.item(table.cell(assignment)) for table in self.tables)
        if self.resource:
            known += float(self.resource.cost(self.resource.load(assignment)))
        return known + sum(map(cost_of, self.unknowns_at(assignment)))

    def reordered(self, order: Sequence[int]) -> Self:
        """The same problem, with variable `order[i]` renamed to `i`."""
        number = np.argsort(order).tolist()
        return replace(
            self,
            domains=tuple(self.domains[variable] for variable in order),
            tables=tuple(table.renumbered(number) for table in self.tables),
            resource=self.resource and replace(self.resource, use=tuple(self.resource.use[v] for v in order)),
        )
