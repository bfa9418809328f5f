"""What every part of the program has: a battery, something heated, or a charge."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from app.planner.flows.grid import Meter
from app.planner.flows.program import Floats, Program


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


class Stored:
    """A level that after each step is `kept` times what it was, plus `gained`, plus what is entered into `rows`.

    Its bounds give way, by `below` and `above`, at the `penalties`. `worth` is for a unit that is left at the end.
    """

    def __init__(
        self,
        program: Program,
        start: float,
        kept: Floats,
        gained: Floats,
        bounds: tuple[ArrayLike, ArrayLike],
        penalties: tuple[Floats, Floats],
        worth: float,
    ) -> None:
        count, known = len(kept), gained + np.append(kept[0] * start, np.zeros(len(kept) - 1))
        self.rows = program.rows(count, -known, -known)
        self.below, self.above = (program.columns(count, cost=penalty) for penalty in penalties)
        program.balance_by(self.rows, within := program.columns(count, *bounds))
        for columns, sign in ((within, 1), (self.below, -1), (self.above, 1)):
            program.enter(self.rows, columns, -sign)
            program.enter(self.rows[1:], columns[:-1], sign * kept[1:])
            program.cost[columns[-1]] -= sign * worth
