"""What an answer would have been worth in recent weeks."""

from dataclasses import dataclass
from statistics import fmean

from app.home.model import Home

DAYS_A_MONTH = 30


@dataclass(frozen=True)
class Worth:
    """`savings` are those of "fine" against "never", for each of some typical jobs or days. `a_day` of them come up."""

    savings: tuple[float, ...]
    a_day: float

    @property
    def mean(self) -> float:
        return fmean(self.savings or [0])

    @property
    def monthly(self) -> float:
        return self.mean * self.a_day * DAYS_A_MONTH

    def dividing(self, home: Home) -> float:
        """A round amount that some of the savings reach and others don't."""
        return round(self.mean, 2)
