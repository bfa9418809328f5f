"""From a device's power readings to facts about its runs."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from app.home.device import Device
from app.jobs.draws import WORKING_KW, Draw, Times, Values, find_draws
from app.jobs.facts import Event, Fact
from app.jobs.model import Job, Window
from app.timing import HOUR

# How far around a run the readings bear on it, since they show its standby.
CONTEXT = 3 * HOUR


def measured(times: Times, kw: Values, device: Device, span: Window, jobs: Sequence[Job]) -> list[Fact]:
    """The runs that reach into the span. The readings should reach `CONTEXT` beyond it, where there are any."""
    can_pause = device.nature.can_pause
    draws = find_draws(times, kw, can_pause=can_pause)
    if cuts := _next_jobs(times, kw, draws, jobs):
        parts = zip(np.split(times, cuts), np.split(kw, cuts), strict=True)
        draws = [draw for part in parts for draw in find_draws(*part, can_pause=can_pause)]

    def is_a_blip(draw: Draw) -> bool:
        """A run that has only just begun is no run if nothing more follows. A hub may send no reading to say so."""
        if draw.kw or (over := int(draw.over_at.timestamp()) + 60) <= times[-1]:
            return False
        later = find_draws(np.append(times, over), np.append(kw, kw[-1]), can_pause=can_pause)
        return not any(other.start <= draw.end and other.end >= draw.start for other in later)

    within = (draw for draw in draws if draw.start <= span.closes and draw.over_at >= span.opens)
    return [Fact(event=Event.MEASURED, at=draw.start, draw=draw, may_be_a_blip=is_a_blip(draw)) for draw in within]


def _next_jobs(times: Times, kw: Values, draws: Sequence[Draw], jobs: Sequence[Job]) -> list[int]:
    """What looks like a pause is the end of one job, if we started another in it. Returns where its readings begin."""
    cuts = set()
    for job in jobs:
        if job.calls and not (first := job.calls[0]).follows_suit:
            index = int(np.searchsorted(times, first.start.timestamp()))
            shortest = timedelta() if job.device.nature.can_pause else job.device.length / 2
            is_inside = any(draw.start + shortest < first.start <= draw.end for draw in draws)
            if is_inside and 0 < index < len(times) and kw[index - 1] <= WORKING_KW:
                cuts.add(index)
    return sorted(cuts)
