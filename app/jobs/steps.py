"""The power that a flexible charge is told to draw, as it changes over time."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime

from app.schema import Model


class Step(Model):
    """It holds until the next."""

    at: datetime
    kw: float


def steps_within(steps: Sequence[Step], start: datetime, end: datetime) -> tuple[Step, ...]:
    first = bisect_right(steps, start, key=lambda step: step.at)
    opening = [Step(at=start, kw=steps[first - 1].kw)] if first else []
    return (*opening, *(step for step in steps[first:] if step.at < end))
