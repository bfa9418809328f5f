"""Something that all variables draw on, such as power in each quarter hour."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

# Loads that add up to a capacity on paper must still fit after rounding.
SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class Resource:
    """`use[v][x, c]` is what value `x` of variable `v` draws from column `c`.

    Each unit by which a column's total exceeds its `capacity` costs its `rate`, and an infinite rate makes the
    capacity a limit. Either way the cost is convex in the load, which is what the bounds rest on.
    """

    use: tuple[NDArray[np.float64], ...]
    capacity: NDArray[np.float64]
    rate: NDArray[np.float64]

    def __post_init__(self) -> None:
        columns = self.capacity.shape
        if self.rate.shape != columns or any(use.shape[1:] != columns for use in self.use):
            raise ValueError("use, capacity and rate must have the same columns")
        if not all((part >= 0).all() for part in (self.capacity, self.rate, *self.use)):
            raise ValueError("use, capacity and rate must not be negative")

    @cached_property
    def is_limit(self) -> NDArray[np.bool_]:
        return np.isinf(self.rate)

    def load(self, assignment: Sequence[int]) -> NDArray[np.float64]:
        """Of the first variables, if the assignment is partial."""
        drawn = (use[value] for use, value in zip(self.use, assignment, strict=False))
        return sum(drawn, start=np.zeros_like(self.capacity))

    def cost(self, loads: NDArray[np.float64]) -> NDArray[np.float64]:
        """Of one load, or of each row of several."""
        excess = np.maximum(loads - self.capacity, 0)
        overloaded = (self.is_limit & (excess > SLACK * self.capacity)).any(axis=-1)
        return np.where(overloaded, np.inf, excess @ np.where(self.is_limit, 0, self.rate))
