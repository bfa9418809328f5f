"""What the household has replied, and what a further question would cost it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from typing import NamedTuple

from app.home.model import Home
from app.timing import DAY, HOUR, local_day


class Wear(NamedTuple):
    """A reply adds this share of the base to the bother of later questions, and fades."""

    share: float
    half_life: timedelta


# Two answers a week, for good, about double the bother. A week with none nearly undoes that.
ANSWERED, PUT_OFF, IGNORED = Wear(0.4, 7 * DAY), Wear(0.8, 7 * DAY), Wear(0.4, 21 * DAY)
QUIET_AFTER_NOT_NOW = 3 * HOUR
SNOOZE = 3 * DAY
# How long a question stays away after it was ignored for the first time, the second, and so on.
AWAY_IF_IGNORED = (DAY, 4 * DAY, 14 * DAY, 60 * DAY)


class Reply(NamedTuple):
    """A question that was answered or, if `deferred`, was not: it was met with "not now", or `ignored`."""

    at: datetime
    key: str
    deferred: bool
    ignored: bool = False

    @property
    def wear(self) -> Wear:
        return IGNORED if self.ignored else PUT_OFF if self.deferred else ANSWERED


@dataclass(frozen=True)
class Memory:
    """`answers` are keyed by their topic's `key`. Until `curious_until`, the household has invited questions."""

    answers: Mapping[str, float] = field(default_factory=dict)
    replies: Sequence[Reply] = ()
    curious_until: datetime | None = None
    answered_at: Mapping[str, datetime] = field(default_factory=dict)
    # Of the question that is on show.
    open_key: str | None = None


@dataclass(frozen=True)
class Patience:
    home: Home
    memory: Memory
    now: datetime

    @property
    def is_curious(self) -> bool:
        return self.memory.curious_until is not None and self.now < self.memory.curious_until

    def bother(self, own: float | None = None) -> float:
        """`own` is a question's own, in the place of the home's."""
        base = self.home.base_bother if own is None else own
        return 0 if self.is_curious else round(base * self._weariness, 6)

    @cached_property
    def _weariness(self) -> float:
        """It changes by the day, so that a question's bother stays as it was shown."""
        days = ((reply.wear, abs(self.now - reply.at).days) for reply in self.memory.replies[-100:])
        return 1 + sum(wear.share * math.exp2(-ago / wear.half_life.days) for wear, ago in days)

    @cached_property
    def has_asked_enough(self) -> bool:
        today, zone = local_day(self.now, self.home.zone), self.home.zone
        replies = (reply for reply in self.memory.replies if not reply.ignored and self.now - reply.at < 2 * DAY)
        return sum(local_day(reply.at, zone) == today for reply in replies) >= self.home.questions_per_day

    def may_ask(self, key: str) -> bool:
        if self.is_curious:
            return True
        return not self.has_asked_enough and key not in self._away_until and None not in self._away_until

    @cached_property
    def _away_until(self) -> dict[str | None, datetime]:
        """By key, and under nothing for all questions. Only pauses that have not ended."""
        ends: dict[str | None, datetime] = {}
        times = Counter[str]()
        for reply in self.memory.replies:
            if reply.ignored:
                times[reply.key] += 1
                ends[reply.key] = reply.at + AWAY_IF_IGNORED[: times[reply.key]][-1]
            elif reply.deferred:
                ends |= {reply.key: reply.at + SNOOZE, None: reply.at + QUIET_AFTER_NOT_NOW}
        return {key: end for key, end in ends.items() if end > self.now}

    def next_change(self) -> datetime | None:
        """When a question may come back, or an invitation runs out."""
        ends = [*self._away_until.values(), self.memory.curious_until]
        return min((end for end in ends if end and end > self.now), default=None)
