"""Runs a benchmark's tasks behind a progress bar, and sums up their rows."""

import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from statistics import fmean
from typing import Any, TypeVar

import click
import numpy as np

Row = dict[str, Any]
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Runner:
    """Instances are numbered from `seed`. More than one job is faster, but disturbs timings."""

    instances: int
    seed: int = 0
    jobs: int = 1

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.instances)

    def each(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        with ProcessPoolExecutor(self.jobs) as pool:
            outcomes: Iterable[Outcome] = pool.map(work, tasks) if self.jobs > 1 else map(work, tasks)
            with click.progressbar(outcomes, len(tasks), show_pos=True, file=sys.stderr) as bar:
                return list(bar)


def grouped(rows: Iterable[Row], *keys: str) -> list[tuple[Row, list[Row]]]:
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in keys), []).append(row)
    return [(dict(zip(keys, values, strict=True)), group) for values, group in groups.items()]


def means(rows: Iterable[Row], *keys: str) -> list[Row]:
    """One row for each combination of `keys`, with the mean of every other column."""
    return [
        label | {column: fmean(row[column] for row in group) for column in group[0] if column not in keys}
        for label, group in grouped(rows, *keys)
    ]


def percentile(values: Sequence[float], percent: float) -> float:
    return float(np.percentile(values, percent))


def peak_megabytes() -> float:
    import resource  # Not on Windows, where the other benchmarks still run.

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
