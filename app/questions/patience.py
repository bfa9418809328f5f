"""What the household has replied, and what a further question would cost it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from app.home.model import Home
from app.timing import DAY, HOUR, local_day

# Each reply multiplies the bother of later questions, by less and less as it fades with this half-life.
RISE_AFTER_ANSWER, RISE_AFTER_NOT_NOW = 1.2, 1.6
HALF_LIFE_DAYS = 28
QUIET_AFTER_NOT_NOW = 3 * HOUR
SNOOZE = 3 * DAY


class Reply(NamedTuple):
    """A question that was answered or, if `deferred`, met with "not now"."""

    at: datetime
    key: str
    deferred: bool


@dataclass(frozen=True)
class Memory:
    """`answers` are keyed by their topic's `key`. Until `curious_until`, the household has invited questions."""

    answers: Mapping[str, float] = field(default_factory=dict)
    replies: Sequence[Reply] = ()
    curious_until: datetime | None = None
    answered_at: Mapping[str, datetime] = field(default_factory=dict)


@dataclass(frozen=True)
class Patience:
    home: Home
    memory: Memory
    now: datetime

    @property
    def is_curious(self) -> bool:
        return self.memory.curious_until is not None and self.now < self.memory.curious_until

    def bother(self, own: float | None = None) -> float:
        base = self.home.base_bother if own is None else own
        return 0 if self.is_curious else round(base * self._weariness, 6)

    @cached_property
    def _weariness(self) -> float:
        return math.prod(
            (RISE_AFTER_NOT_NOW if reply.deferred else RISE_AFTER_ANSWER)
            ** math.exp2(-abs(self.now - reply.at).days / HALF_LIFE_DAYS)
            for reply in self.memory.replies[-100:]
        )

    @cached_property
    def has_asked_enough(self) -> bool:
        today = local_day(self.now, self.home.zone)
        replies = sum(local_day(reply.at, self.home.zone) == today for reply in self.memory.replies)
        return replies >= self.home.questions_per_day

    def may_ask(self, key: str) -> bool:
        if self.is_curious:
            return True
        return not self.has_asked_enough and all(
            self.now >= reply.at + (SNOOZE if reply.key == key else QUIET_AFTER_NOT_NOW)
            for reply in self.memory.replies
            if reply.deferred
        )

    def next_change(self) -> datetime | None:
        """When a question that was put off may come back, or an invitation runs out."""
        ends = [r.at + pause for r in self.memory.replies if r.deferred for pause in (QUIET_AFTER_NOT_NOW, SNOOZE)]
        return min((end for end in [*ends, self.memory.curious_until] if end and end > self.now), default=None)
