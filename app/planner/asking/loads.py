"""Typical loads of a device, or of two that run one after the other, under deadlines and waits that may move.

Hours that have not been asked about count as fine here: a later deadline is worth what it adds to those.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from app.home.model import Preference
from app.jobs.windows import window_on
from app.planner.asking.recent import DAYS, Replay
from app.planner.compile import WORTH_A_DELAY, may_wait
from app.planner.grants import Grants
from app.planner.schedules import Floats, Slots
from app.planner.steering import SHUNNED
from app.planner.variables import Variable
from app.questions.delays import Delay, LaterEnd, LongerWait
from app.timing import DAY, MINUTE, day_name, local_day

# Two devices have many ways to run, so of many requests only every so many are replayed.
THINNED = 7


class Best(NamedTuple):
    """For each load: what its energy costs, that with its preferences, and the slot in which each device starts."""

    energy: Floats
    total: Floats
    starts: list[Slots]


@dataclass(frozen=True)
class Leg:
    """One device's part of each load. Its usual windows are in minutes, as those of `replay` are."""

    replay: Replay
    opens: Slots
    closes: Slots

    @cached_property
    def unasked(self) -> list[Preference]:
        beliefs = self.replay.weeks.situation.beliefs
        return [each for each in self.replay.preferences if beliefs.cost(each) is None]

    @cached_property
    def totals(self) -> Floats:
        """Of a start in each slot."""
        whole = np.array([0]), np.array([0]), np.array([15 * self.replay.weeks.horizon.slots])
        anytime = Replay(self.replay.weeks, self.replay.device, *whole, is_requested=False)
        return anytime.totals({each.id: 0 for each in self.unasked}).ravel()

    def ends(self, grants: Grants, more: Sequence[Delay]) -> Slots:
        """Its deadlines, as what is granted and `more` would move them."""
        horizon, zone, name = self.replay.weeks.horizon, grants.beliefs.home.zone, self.replay.device.id
        steps = [each for each in more if isinstance(each, LaterEnd) and each.device == name]
        minutes, where = np.unique(self.closes, return_inverse=True)
        usual = (horizon.start + each * MINUTE for each in minutes.tolist())
        later = (max([grants.end(name, at), *(step.moved(at, zone) or at for step in steps)]) for at in usual)
        return np.array([horizon.minute_of(at) for at in later])[where]


@dataclass(frozen=True)
class Loads:
    """If it `has_todays`, the last load is the one that is waiting now."""

    grants: Grants
    legs: Sequence[Leg]
    has_todays: bool = False

    @classmethod
    def of(cls, grants: Grants, lead: Replay, follower: Replay | None = None) -> Self:
        if not follower:
            return cls(grants, [Leg(lead, lead.opens, lead.closes)])
        kept = slice(None, None, THINNED if len(lead.opens) > DAYS else 1)
        first = Leg(lead, lead.opens[kept], lead.closes[kept])
        return cls(grants, [first, _following(follower, first.opens + math.ceil(lead.device.duration))])

    def with_todays(self, waiting: Sequence[Variable | None]) -> Self:
        """If each device has such a job waiting, of the usual size and within the days that have prices."""
        legs = []
        for leg, variable in zip(self.legs, waiting, strict=True):
            horizon, device = leg.replay.weeks.horizon, leg.replay.device
            if not (variable and variable.rest and math.isclose(variable.rest.energy, device.energy, rel_tol=0.1)):
                return self
            closes = variable.job.usual_closes or variable.job.closes
            if closes + DAY / 2 > horizon.end:
                return self
            opens = np.append(leg.opens, horizon.minute_of(variable.ready))
            legs.append(replace(leg, opens=opens, closes=np.append(leg.closes, horizon.minute_of(closes))))
        return replace(self, legs=legs, has_todays=True)

    @cached_property
    def as_it_is(self) -> Best:
        return self.best()

    def best(self, more: Sequence[Delay] = (), shunned: Preference | None = None) -> Best:
        """With `more` granted too, and with the hours of `shunned` kept clear."""
        starts, totals = zip(*(self._ways(leg, more, shunned) for leg in self.legs), strict=True)
        rows, total = np.arange(len(starts[0])), totals[0]
        if self.legs[1:]:
            lead, follower = (leg.replay.device for leg in self.legs)
            wait = next((each for each in more if isinstance(each, LongerWait)), self.grants.wait(follower))
            waits = 15 * (starts[1][:, None, :] - starts[0][:, :, None]) - lead.duration
            is_in_order = may_wait(waits, wait.applied_to(follower) if wait else follower)
            total = np.where(is_in_order, totals[0][:, :, None] + totals[1][:, None, :], self._barred)
        flat = total.reshape(len(rows), -1)
        picks = np.unravel_index(flat.argmin(axis=1), total.shape[1:])
        chosen = [each[rows, pick] for each, pick in zip(starts, picks, strict=True)]
        energy = np.sum([leg.replay.energy_costs[at] for leg, at in zip(self.legs, chosen, strict=True)], axis=0)
        return Best(energy, flat.min(axis=1), chosen)

    def savings(self, before: Best, after: Best) -> Floats:
        """A load that has no proper time either way saves nothing."""
        least = WORTH_A_DELAY * self.grants.beliefs.home.scale
        moves = (before.total - after.total > least) & (before.total < self._barred / 2)
        return np.where(moves, np.maximum(before.energy - after.energy, 0), 0)

    @property
    def _barred(self) -> float:
        return SHUNNED * self.grants.beliefs.home.scale

    def _ways(self, leg: Leg, more: Sequence[Delay], shunned: Preference | None) -> tuple[Slots, Floats]:
        replay = leg.replay
        starts = replace(replay, opens=leg.opens, closes=leg.ends(self.grants, more)).starts
        is_shunned = replay.touches(shunned)[starts] if shunned and shunned.device == replay.device.id else False
        return starts, leg.totals[starts] + self._barred * is_shunned


def _following(replay: Replay, ready: Slots) -> Leg:
    """Each in the first window that has room for it once it is `ready`."""
    device, horizon, zone = replay.device, replay.weeks.horizon, replay.weeks.situation.home.zone
    days = (local_day(horizon.start, zone) + offset * DAY for offset in range(-1, DAYS + 8))
    windows = (window_on(day, device, zone) for day in days if device.on_request or day_name(day) in device.days)
    opens, closes = np.array([[horizon.minute_of(edge) for edge in window] for window in windows]).T
    turn = np.searchsorted(np.maximum.accumulate(closes), ready + device.duration).clip(max=len(closes) - 1)
    return Leg(replay, np.maximum(opens[turn], ready), closes[turn])
