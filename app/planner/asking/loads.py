"""Typical loads of a device, or of two that run one after the other, under deadlines and waits that may move.

Hours that have not been asked about count as fine here: a later deadline is worth what it adds to those.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np

from app.home.device import Device
from app.home.model import Preference
from app.jobs.windows import window_on
from app.planner.asking.recent import Replay
from app.planner.asking.typical import DAYS
from app.planner.compile import WORTH_A_DELAY, may_wait
from app.planner.grants import Grants
from app.planner.schedules import Floats, Mask, Slots
from app.planner.steering import SHUNNED
from app.planner.variables import Variable
from app.questions.delays import Delay, LaterEnd, LongerWait
from app.timing import DAY, MINUTE, Horizon, day_name, local_day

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
        beliefs, totals = self.replay.weeks.situation.beliefs, self.replay.energy_costs.copy()
        for each in self.replay.preferences:
            if cost := beliefs.cost(each):
                totals += min(cost, SHUNNED * beliefs.home.scale) * self.replay.touches(each)
        return totals

    def ends(self, grants: Grants, more: Sequence[Delay] = ()) -> Slots:
        """Its deadlines, as what is granted and `more` would move them."""
        horizon, zone, name = self.replay.weeks.horizon, grants.beliefs.home.zone, self.replay.device.id
        steps = [each for each in (*grants.ends(name), *more) if isinstance(each, LaterEnd) and each.device == name]
        closes = tuple(self.closes.tolist())
        return np.asarray(np.max([self.closes, *(_moved(step, closes, horizon, zone) for step in steps)], axis=0))

    def is_late(self, starts: Slots) -> Mask:
        return 15 * starts + self.replay.device.duration > self.closes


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
        starts, totals = self._ways(self.legs[0], more, shunned)
        for leg in self.legs[1:]:
            wait = next((each for each in more if isinstance(each, LongerWait)), self.grants.wait(leg.replay.device))
            device = wait.applied_to(leg.replay.device) if wait else leg.replay.device
            pair = _Pair(self.legs[0].replay.device, device, *self._ways(leg, more, shunned))
            totals = totals + np.minimum(pair.least_after(starts), self._barred)
        picks = np.arange(len(starts)), totals.argmin(axis=1)
        chosen = [starts[picks], pair.best_after(starts[picks])] if self.legs[1:] else [starts[picks]]
        energy = np.sum([leg.replay.energy_costs[at] for leg, at in zip(self.legs, chosen, strict=True)], axis=0)
        return Best(energy, totals[picks], chosen)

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


class _Pair(NamedTuple):
    """`starts` and `totals` are the follower's, with a row for each load."""

    lead: Device
    follower: Device
    starts: Slots
    totals: Floats

    def least_after(self, leads: Slots) -> Floats:
        """The least that the follower costs after each of these starts of the lead."""
        width, first = self.starts.shape[1], self.starts[:, :1]
        # Beyond its last start, there are none.
        totals = np.where(self.starts == first + np.arange(width), self.totals, np.inf)
        totals = np.hstack([totals, np.full((len(totals), 1), np.inf)])
        rows, soonest = np.arange(len(leads))[:, None], leads + len(self.lead.profile) - first
        if self.follower.max_wait_minutes is None:
            return np.asarray(np.minimum.accumulate(totals[:, ::-1], axis=1)[:, ::-1][rows, soonest.clip(0, width)])
        waits = 15 * np.arange(1, self.follower.max_wait_minutes // 15 + 2, dtype=np.float64) - self.lead.last_minutes
        offsets = soonest + np.flatnonzero(may_wait(waits, self.follower))[:, None, None]
        return np.asarray(totals[rows, offsets.clip(-1, width)].min(axis=0))

    def best_after(self, leads: Slots) -> Slots:
        """Its start, given one of the lead's for each load."""
        is_in_order = may_wait(15 * (self.starts - leads[:, None]) - np.float64(self.lead.duration), self.follower)
        return np.asarray(self.starts[np.arange(len(leads)), np.where(is_in_order, self.totals, np.inf).argmin(axis=1)])


def _following(replay: Replay, ready: Slots) -> Leg:
    """Each in the first window that has room for it once it is `ready`."""
    opens, closes = _windows(replay.device, replay.weeks.horizon, replay.weeks.situation.home.zone)
    turn = np.searchsorted(np.maximum.accumulate(closes), ready + replay.device.duration).clip(max=len(closes) - 1)
    return Leg(replay, np.maximum(opens[turn], ready), closes[turn])


# These two change only from day to day.
@lru_cache(maxsize=32)
def _windows(device: Device, horizon: Horizon, zone: ZoneInfo) -> Slots:
    days = (local_day(horizon.start, zone) + offset * DAY for offset in range(-1, DAYS + 8))
    windows = (window_on(day, device, zone) for day in days if device.on_request or day_name(day) in device.days)
    return np.array([[horizon.minute_of(edge) for edge in window] for window in windows]).T


@lru_cache(maxsize=64)
def _moved(step: LaterEnd, closes: tuple[int, ...], horizon: Horizon, zone: ZoneInfo) -> Slots:
    usual = {minute: horizon.start + minute * MINUTE for minute in set(closes)}
    later = {minute: horizon.minute_of(step.moved(at, zone) or at) for minute, at in usual.items()}
    return np.array([later[minute] for minute in closes])
