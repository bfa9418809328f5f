"""From a device's power readings to facts about its runs."""

from datetime import datetime

import numpy as np

from app.home.device import Device
from app.jobs.draws import Draw, Times, Values, find_draws
from app.jobs.facts import Event, Fact
from app.timing import HOUR

# How far around a run the readings bear on it, since they show its standby.
CONTEXT = 3 * HOUR


def measured(times: Times, kw: Values, device: Device, start: datetime, end: datetime) -> list[Fact]:
    """The runs that reach into this span. The readings should reach `CONTEXT` beyond it, where there are any."""
    can_pause = device.nature.can_pause

    def is_a_blip(draw: Draw) -> bool:
        """A run that has only just begun is no run if nothing more follows. A hub may send no reading to say so."""
        if draw.kw or (over := int(draw.over_at.timestamp()) + 60) <= times[-1]:
            return False
        later = find_draws(np.append(times, over), np.append(kw, kw[-1]), can_pause=can_pause)
        return not any(other.start <= draw.end and other.end >= draw.start for other in later)

    draws = (draw for draw in find_draws(times, kw, can_pause=can_pause) if draw.start <= end and draw.over_at >= start)
    return [Fact(event=Event.MEASURED, at=draw.start, draw=draw, may_be_a_blip=is_a_blip(draw)) for draw in draws]
