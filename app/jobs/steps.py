"""The power that a flexible charge is told to draw, as it changes over time."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from app.home.device import Device
from app.jobs.runs import Run
from app.schema import Model
from app.timing import HOUR, LATEST, MINUTE

SECOND = MINUTE / 60
# In kWh.
ROUNDING = 1e-5


class Step(Model):
    """It holds until the next."""

    at: datetime
    kw: float


def steps_within(steps: Sequence[Step], start: datetime, end: datetime) -> tuple[Step, ...]:
    first = bisect_right(steps, start, key=lambda step: step.at)
    opening = [Step(at=start, kw=steps[first - 1].kw)] if first else []
    return (*opening, *(step for step in steps[first:] if step.at < end))


def filled_at(steps: Sequence[Step], start: datetime, kwh: float) -> datetime:
    """When that much has been drawn, to the millisecond. `steps` must have begun by `start`."""
    ahead = steps_within(steps, start, LATEST)
    for step, following in pairwise(ahead):
        if (drawn := step.kw * ((following.at - step.at) / HOUR)) >= kwh - ROUNDING:
            return _after(step, kwh) if kwh < drawn - ROUNDING else following.at
        kwh -= drawn
    return _after(ahead[-1], kwh)


def _after(step: Step, kwh: float) -> datetime:
    return step.at + timedelta(milliseconds=round(3_600_000 * kwh / step.kw))


def run_by(steps: Sequence[Step], start: datetime, end: datetime, most_kwh: float | None = None) -> Run:
    """The run of a charge that does as it is told."""
    if most_kwh is not None and (full := filled_at(steps, start, most_kwh)) < end - SECOND:
        end = full
    within = steps_within(steps, start, end)
    if len(within) == 1:
        return Run(start=start, end=end, profile_kw=(within[0].kw,))
    minutes = np.array([(moment - start) / MINUTE for moment in (*(step.at for step in within), end)])
    return Run.from_energy(start, end, minutes, np.append(0, np.cumsum(np.diff(minutes) * [s.kw for s in within])) / 60)


def without_later(steps: Sequence[Step], now: datetime, device: Device) -> tuple[Step, ...]:
    """For a charge that runs at full power from now on."""
    past, kw = tuple(step for step in steps if step.at < now), device.power_kw or 0
    return (*past, Step(at=now, kw=kw)) if past and past[-1].kw != kw else past


def steady_parts(run: Run, steps: Sequence[Step]) -> list[Run]:
    """A run's profile blurs its steps if it began between quarter hours."""
    if not steps or run.start < steps[0].at:
        return [run]
    within = steps_within(steps, run.start, run.end)
    ends = [*(step.at for step in within[1:]), run.end]
    return [Run(start=step.at, end=end, profile_kw=(step.kw,)) for step, end in zip(within, ends, strict=True)]
