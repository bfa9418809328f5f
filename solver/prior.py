"""What is believed about a cost before it is asked."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import Protocol


class Prior(Protocol):
    @property
    def mean(self) -> float: ...

    @property
    def high(self) -> float:
        """The highest cost that is thought possible."""

    def shortfall(self, limit: float) -> float:
        """E[(limit − cost)⁺]: how far the cost is expected to fall short of a finite limit."""

    def reservation(self, bother: float) -> float:
        """Weitzman's reservation value: the limit whose shortfall equals the bother."""


@dataclass(frozen=True)
class Uniform:
    low: float
    high: float

    def __post_init__(self) -> None:
        if not self.low <= self.high:
            raise ValueError("a uniform prior needs low <= high")

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    def shortfall(self, limit: float) -> float:
        if limit >= self.high:
            return limit - self.mean
        return (limit - self.low) ** 2 / (2 * (self.high - self.low)) if limit > self.low else 0

    def reservation(self, bother: float) -> float:
        if bother >= self.high - self.mean:
            return self.mean + bother
        return self.low + math.sqrt(2 * bother * (self.high - self.low))


@dataclass(frozen=True)
class Discrete:
    """A few finite costs, with weights that need not sum to one."""

    costs: tuple[float, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        if not self.costs or len(self.costs) != len(self.weights) or min(self.weights) <= 0:
            raise ValueError("a discrete prior needs one positive weight for each cost")

    @cached_property
    def outcomes(self) -> list[tuple[float, float]]:
        """Each cost with its probability, cheapest first."""
        total = sum(self.weights)
        return sorted((cost, weight / total) for cost, weight in zip(self.costs, self.weights, strict=True))

    @property
    def mean(self) -> float:
        return sum(cost * chance for cost, chance in self.outcomes)

    @property
    def high(self) -> float:
        return max(self.costs)

    def shortfall(self, limit: float) -> float:
        return sum(chance * (limit - cost) for cost, chance in self.outcomes if cost < limit)

    def reservation(self, bother: float) -> float:
        # The shortfall is the highest of the lines that count only the cheapest outcomes.
        chances = accumulate(chance for _, chance in self.outcomes)
        costs = accumulate(cost * chance for cost, chance in self.outcomes)
        return min((bother + cost) / chance for cost, chance in zip(costs, chances, strict=True))
