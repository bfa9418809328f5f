"""When a tank is brought to 60 °C: once a week, in cheap hours. If it doesn't get there, once a day."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from app.home.stores import HYGIENE_C, Tank
from app.jobs.model import Window
from app.planner.joint.stage import SLOTS_A_DAY, Stage
from app.planner.outlook import Course, Hygiene
from app.timing import DAY, HOUR, QUARTER, ceil_quarter

EVERY = 7 * DAY
# A tank that was read within this time is believed to tell us what it does.
STILL_READ = 6 * HOUR
# An attempt may take this much longer than planned. The next one comes no sooner than this.
OVERTIME, REST = 2 * HOUR, 12 * HOUR


@dataclass(frozen=True)
class Disinfection:
    tank: Tank
    stage: Stage
    before: Course | None
    start_c: float

    @cached_property
    def state(self) -> Hygiene:
        now, last, hot_at = self.stage.situation.now, self._last, self._hot_at
        if not self.tank.weekly_60:
            return Hygiene(hot_at=hot_at)
        failed_at = last.failed_at if last.failed_at and last.failed_at > hot_at else None
        if last.attempt and hot_at < last.attempt.opens <= now:
            if now < last.attempt.closes + OVERTIME:
                return Hygiene(hot_at=hot_at, attempt=last.attempt, failed_at=failed_at)
            failed_at = last.attempt.closes + OVERTIME
        return Hygiene(hot_at=hot_at, attempt=self._next_attempt(failed_at), failed_at=failed_at)

    @cached_property
    def step(self) -> int | None:
        """At its end, the tank must be at 60 °C."""
        if not (attempt := self.state.attempt):
            return None
        horizon = self.stage.horizon
        soonest = ceil_quarter(self.stage.situation.now + self._takes)
        return min(max(horizon.slot_of(max(attempt.closes, soonest)), 1), horizon.slots) - 1

    @property
    def explains_the_heat(self) -> bool:
        """It is above its range on purpose: on the way to 60 °C, or back."""
        was_hot = self.before is not None and self._hot_at > self.stage.situation.now - DAY / 2
        return self.step is not None or (was_hot and self.start_c <= HYGIENE_C + 1)

    @property
    def _last(self) -> Hygiene:
        """Its first week counts from its first plan."""
        return (self.before and self.before.hygiene) or Hygiene(hot_at=self.stage.situation.now)

    @cached_property
    def _hot_at(self) -> datetime:
        situation = self.stage.situation
        record, outlook = situation.record(self.tank.id), situation.outlook
        moments = [self._last.hot_at, record.hot_at]
        if outlook and self.before and not (record.level and record.level.at > situation.now - STILL_READ):
            hot = np.flatnonzero(np.array(self.before.levels) >= HYGIENE_C - 0.1).tolist()
            moments += [at for edge in hot if (at := outlook.horizon.at(edge)) <= situation.now]
        return max(filter(None, moments))

    @property
    def _takes(self) -> timedelta:
        tank = self.tank
        return min(tank.mass * max(HYGIENE_C - self.start_c, 0) / (tank.power_kw * tank.cop), 24) * HOUR

    def _next_attempt(self, failed_at: datetime | None) -> Window | None:
        """The cheapest hours before it is due or, once it is overdue, of a day."""
        horizon, due = self.stage.horizon, self._hot_at + EVERY
        first = max(horizon.slot_of(failed_at + REST), 0) if failed_at else 0
        last = horizon.slot_of(due) if due > self.stage.situation.now and not failed_at else first + SLOTS_A_DAY
        if last >= horizon.slots:
            return None
        steps = min(math.ceil(self._takes / QUARTER) + 1, SLOTS_A_DAY)
        prices = self.stage.first_prices[first : max(last, first + steps)]
        first += int(np.convolve(prices, np.ones(steps), "valid").round(6).argmin())
        return Window(horizon.at(first), horizon.at(first + steps))
