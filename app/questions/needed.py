"""The question of when a car is needed is about one stay, so its answer is kept with the job and not remembered.

Hubs send an answer back as a cost. Here that number is the hours from the time in the question's key, so a button
still means what it says after the plan has moved on. Zero, or "never", means as soon as it can be.
"""

import math
from datetime import datetime
from typing import NamedTuple, Self

from app.jobs.overruling import DEPARTURE
from app.messages import Message, _, clock, day
from app.timing import HOUR, MINUTE, floor_quarter


class Needed(NamedTuple):
    device: str
    since: datetime

    @classmethod
    def of(cls, device: str, ready: datetime) -> Self:
        return cls(device, floor_quarter(ready))

    @classmethod
    def in_key(cls, key: str) -> Self | None:
        match key.split("/"):
            # A preference may be called "departure" too. Its key never ends in a date.
            case ["departure", device, since] if since.endswith("+00:00"):
                return cls(device, datetime.fromisoformat(since))
        return None

    @property
    def key(self) -> str:
        return f"{credit_key(self.device)}/{self.since.isoformat()}"

    def cost_of(self, at: datetime | None) -> float:
        return (at - self.since) / HOUR if at else 0

    def time_of(self, cost: float) -> datetime | None:
        return self.since + round(60 * cost) * MINUTE if 0 < cost < math.inf else None


def credit_key(device: str) -> str:
    """Under this, a job records what the answer saved it."""
    return DEPARTURE + device


def answer(at: datetime | None) -> Message:
    return _("Not before {time} {day}", time=clock(at), day=day(at)) if at else _("Sooner")
