"""What is believed about a cost before it is asked."""

from dataclasses import dataclass
from typing import Protocol


class Prior(Protocol):
    @property
    def mean(self) -> float: ...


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


@dataclass(frozen=True)
class Discrete:
    """A few finite costs, with weights that need not sum to one."""

    costs: tuple[float, ...]
    weights: tuple[float, ...]

    def __post_init__(self) -> None:
        if not self.costs or len(self.costs) != len(self.weights) or min(self.weights) <= 0:
            raise ValueError("a discrete prior needs one positive weight for each cost")

    @property
    def outcomes(self) -> list[tuple[float, float]]:
        """Each cost with its probability, cheapest first."""
        total = sum(self.weights)
        return sorted((cost, weight / total) for cost, weight in zip(self.costs, self.weights, strict=True))

    @property
    def mean(self) -> float:
        return sum(cost * chance for cost, chance in self.outcomes)
