"""The time from now on, and what is already taken: for runs that are placed one by one, outside the search."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

import solver
from app.home.device import Device
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.model import Preference
from app.jobs.model import Job
from app.jobs.runs import Run
from app.jobs.windows import DAYS_AHEAD
from app.planner.schedules import ROUNDING, Floats, Load, Mask, first_minutes_of, in_gaps
from app.planner.situation import Situation
from app.questions.beliefs import Beliefs
from app.timing import DAY, HOUR, MINUTE, Horizon

LONGEST_WAIT = MAX_CHARGE_HOURS * HOUR


@dataclass
class Board:
    situation: Situation
    _active: dict[str, Mask] = field(default_factory=dict)

    @property
    def beliefs(self) -> Beliefs:
        return self.situation.beliefs

    @cached_property
    def horizon(self) -> Horizon:
        return Horizon.covering(self.beliefs.now, self.beliefs.now + DAYS_AHEAD * DAY + 2 * LONGEST_WAIT)

    @cached_property
    def _room(self) -> Floats:
        return self.situation.room(self.horizon) + ROUNDING

    def take(self, device_id: str, *runs: Run) -> None:
        if ahead := [run.since(self.beliefs.now) for run in runs if run.end > self.beliefs.now]:
            load = Load.of(ahead, self.horizon)
            self._room[:] -= load.power
            self._active[device_id] = self._active.get(device_id, False) | (load.minutes > 0)

    def nevers(self, device_id: str, *, and_the_night: bool = False) -> list[Preference]:
        beliefs = self.beliefs
        return [
            preference
            for preference in beliefs.preferences
            if device_id in preference.about
            if beliefs.cost(preference) == solver.FORBIDDEN or (and_the_night and beliefs.guards_the_night(preference))
        ]

    def barred_from(self, device_id: str, rules: list[Preference], waived_at: datetime | None = None) -> Floats:
        """For each slot, the first of its minutes in which a rule keeps the device off, or 15 if none does.

        Someone who switches a device on has overruled the hours that it was then, but no later ones.
        """
        horizon = Horizon.covering(min(waived_at or self.horizon.start, self.horizon.start), self.horizon.end)
        earlier = horizon.slots - self.horizon.slots
        first = np.where(self._active.get(device_id, False), 0.0, np.full(self.horizon.slots, 15))
        for rule in rules:
            if rule.between:
                minutes = first_minutes_of(rule, horizon, self.beliefs.home.zone)
                is_waived = np.logical_and.accumulate(minutes < 15) & bool(waived_at)
                first = np.minimum(first, np.where(is_waived, 15, minutes)[earlier:])
            else:
                first[self._active.get(next(name for name in rule.about if name != device_id), False)] = 0
        return first

    def allows(self, run: Run, barred_from: Floats) -> bool:
        load = Load.of([run.since(self.beliefs.now)], self.horizon)
        return bool((load.power <= self._room.clip(min=0)).all() and (load.minutes <= barred_from).all())

    def first_whole(self, device: Device, start: datetime, barred_from: Floats) -> tuple[Run, ...]:
        """One unbroken run, from `start` or from the first quarter hour that has room for all of it."""
        if self.allows(run := Run.of(device, start), barred_from):
            return (run,)
        profile, first = np.array(device.profile), self.horizon.slot_of(start) + 1
        minutes = np.minimum(device.duration - 15 * np.arange(len(profile)), 15)
        room, barred = (
            np.lib.stride_tricks.sliding_window_view(a[first:], len(profile)) for a in (self._room, barred_from)
        )
        (slots,) = ((profile <= room.clip(min=0)) & (minutes <= barred)).all(axis=1)[: 4 * MAX_CHARGE_HOURS].nonzero()
        return (Run.of(device, self.horizon.at(first + slots.item(0))),) if len(slots) else ()

    def first_parts(
        self,
        job: Job,
        rest: Device,
        start: datetime,
        barred_from: Floats,
        last_end: datetime | None,
        *,
        runs_over: bool,
    ) -> tuple[Run, ...]:
        """As much of a charge as fits, as early as it can. `last_end` is that of its runs so far.

        One that `runs_over` may start or run on after its deadline, but doesn't start again.
        """
        free = (self._room >= rest.profile[0]) & (barred_from == 15) & ~in_gaps(job, self.horizon)
        left, runs = rest.length, list[Run]()
        shortest = (rest.min_run_minutes or 0) * MINUTE
        for opens, closes in self._stretches(free, start):
            if left <= 0 * MINUTE or (opens >= job.closes and not (runs_over and last_end in (None, opens))):
                break
            end = min(opens + left, closes, closes if runs_over else job.closes)
            if end - opens >= min(shortest, left) or opens == last_end:
                runs.append(Run.of(rest, opens, end))
                left, last_end = left - (end - opens), end
        return tuple(runs)

    def _stretches(self, free: Mask, start: datetime) -> Iterator[tuple[datetime, datetime]]:
        edges = np.flatnonzero(np.diff(free, prepend=False, append=False)).tolist()
        for first, stop in zip(edges[::2], edges[1::2], strict=True):
            if (closes := self.horizon.at(stop)) > start:
                yield max(self.horizon.at(first), start), closes
