"""What the household has told us, and what we believe about the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import solver
from app.home.model import Home, Preference
from app.home.supplied import NIGHT, all_preferences, is_a_choice, is_about_the_night
from app.schema import as_number
from app.timing import DAY, HOUR

# What people say a time is worth, in euros: fine, a nuisance, a real nuisance.
TYPICAL_COSTS = (0, 0.5, 2)
QUIET_AFTER_NOT_NOW = 3 * HOUR
SNOOZE = 3 * DAY


class Reply(NamedTuple):
    """A question that was answered or, if `deferred`, met with "not now"."""

    at: datetime
    key: str
    deferred: bool


@dataclass(frozen=True)
class Memory:
    """`answers` are keyed by `Preference.key`."""

    answers: Mapping[str, float] = field(default_factory=dict)
    replies: Sequence[Reply] = ()


@dataclass(frozen=True)
class Beliefs:
    home: Home
    memory: Memory
    now: datetime

    @cached_property
    def preferences(self) -> list[Preference]:
        return all_preferences(self.home)

    def cost(self, preference: Preference) -> float | None:
        """The answer, else the declared cost, else nothing."""
        if preference.key in self.memory.answers:
            return self.memory.answers[preference.key]
        return None if preference.cost == "?" else as_number(preference.cost)

    def unknown(self, preference: Preference) -> solver.Unknown:
        prior = solver.Discrete(tuple(cost * self.home.scale for cost in TYPICAL_COSTS), (1, 1, 1))
        return solver.Unknown(preference.id, self.bother(preference), prior)

    def guards_the_night(self, preference: Preference) -> bool:
        """Whether it keeps a noisy device out of the night, because it is unasked or the answer was "never".

        A window that can't avoid the night is the owner's leave to run then.
        """
        device = self.home.device(preference.about[0])
        return (
            device is not None
            and self.cost(preference) in (None, solver.FORBIDDEN)
            and self.home.is_noisy(device)
            and is_about_the_night(preference)
            and is_a_choice(device, NIGHT)
        )

    def bother(self, preference: Preference) -> float:
        return self.home.base_bother if preference.bother is None else preference.bother

    def may_ask(self, preference: Preference) -> bool:
        return all(
            self.now >= reply.at + (SNOOZE if reply.key == preference.key else QUIET_AFTER_NOT_NOW)
            for reply in self.memory.replies
            if reply.deferred
        )

    def next_change(self) -> datetime | None:
        """When a question that was put off may come back."""
        ends = [r.at + pause for r in self.memory.replies if r.deferred for pause in (QUIET_AFTER_NOT_NOW, SNOOZE)]
        return min((end for end in ends if end > self.now), default=None)
