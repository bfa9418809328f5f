"""What every part of the program has: a battery, something heated, or a charge."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from app.planner.flows.grid import Meter
from app.planner.flows.program import Floats, Indices, Program


class Part(ABC):
    """It belongs to one `Flows`."""

    @abstractmethod
    def join(self, meter: Meter) -> None:
        """Adds its columns, rows and rules."""

    def adapt(self, meter: Meter) -> None:  # noqa: B027
        """Sets the bounds that depend on what the jobs leave."""

    @abstractmethod
    def power(self, values: Floats) -> Floats:
        """In each step of a solution."""

    @abstractmethod
    def levels(self, power: Floats) -> Floats:
        """At the start of each step, and at the end of the last."""


def stored(
    program: Program,
    kept: Floats,
    gained: Floats,
    start: float,
    bounds: tuple[ArrayLike, ArrayLike],
    penalties: tuple[Floats, Floats] | None,
    worth: float,
) -> Indices:
    """A level that after each step is `kept` times what it was, plus `gained`, plus what is entered into these rows.

    With `penalties` for being below and above them, its bounds give way. `worth` is for a unit that is left at the end.
    """
    count, known = len(kept), gained + np.append(kept[0] * start, np.zeros(len(kept) - 1))
    rows, parts = program.rows(count, -known, -known), [(program.columns(count, *bounds), 1)]
    if penalties:
        parts += [(program.columns(count, cost=penalties[0]), -1), (program.columns(count, cost=penalties[1]), 1)]
    for columns, sign in parts:
        program.enter(rows, columns, -sign)
        program.enter(rows[1:], columns[:-1], sign * kept[1:])
        program.cost[columns[-1]] -= sign * worth
    return rows
