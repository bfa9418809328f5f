"""Geometry for a home's search: each job's starts as bars, over a time axis that all of them share."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from app.home.words import Words
from app.messages import Message
from app.planner.asking.domains import Domain, Start
from app.planner.asking.insight import Insight
from app.planner.situation import Situation
from app.timing import HOUR, QUARTER, Horizon
from app.web.charts import PriceChart

# In percent of the chart's height. The cheapest start still needs a bar.
LOWEST_BAR, BARRED_BAR = 25, 10


class Bar(NamedTuple):
    x: str
    width: str
    height: float
    start: Start


class Band(NamedTuple):
    """The starts that lie under one "?", as stretches of x and width."""

    id: str
    title: Message
    starts: int
    stretches: list[tuple[str, str]]


@dataclass(frozen=True)
class DomainChart:
    domain: Domain
    axis: PriceChart
    insight: Insight

    @property
    def costs(self) -> list[float]:
        """Of the starts that are allowed."""
        return [start.cost for start in self.domain.starts if not start.barred]

    def bars(self) -> list[Bar]:
        low, high = min(self.costs, default=0), max(self.costs, default=0)
        # Differences that no amount would show are not drawn either.
        scale = (100 - LOWEST_BAR) / (high - low) if self.axis.words.is_visible(high - low) else 0
        return [
            Bar(*self._stretch([start]), BARRED_BAR if start.barred else LOWEST_BAR + (start.cost - low) * scale, start)
            for start in self.domain.starts
        ]

    def bands(self) -> list[Band]:
        """In the order of `titles`, which starts with the "?" that the search stopped at."""
        here = frozenset[str]().union(*(start.unknowns for start in self.domain.starts))
        return [self._band(name, title) for name, title in self.insight.titles.items() if name in here]

    def _band(self, name: str, title: Message) -> Band:
        runs = [list(run) for under, run in groupby(self.domain.starts, lambda start: name in start.unknowns) if under]
        return Band(name, title, sum(map(len, runs)), [self._stretch(run) for run in runs])

    def _stretch(self, starts: Sequence[Start]) -> tuple[str, str]:
        return self.axis.x(starts[0].at), self.axis.width(starts[0].at, starts[-1].at + QUARTER)


def domain_charts(insight: Insight, situation: Situation, words: Words) -> list[DomainChart]:
    times = [start.at for domain in insight.domains for start in domain.starts] or [situation.now]
    horizon = Horizon.covering(min(times) - HOUR, max(max(times) + HOUR, min(times) + 8 * HOUR))
    axis = PriceChart(situation.supply(horizon), words)
    return [DomainChart(domain, axis, insight) for domain in insight.domains]
