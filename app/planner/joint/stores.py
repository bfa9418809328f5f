"""A home's stores as parts of the linear program."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from app.home.stores import (
    HYGIENE_C,
    KWH_PER_LITRE_AND_K,
    MAINS_C,
    TANK_ROOM_C,
    TAP_C,
    Battery,
    Heating,
    Store,
    Tank,
)
from app.jobs.levels import Level
from app.planner.flows import BatteryFlow, HeatFlow
from app.planner.joint.stage import Stage
from app.planner.outlook import Course
from app.planner.schedules import Floats
from app.prices.curve import is_recent
from app.prices.hours import by_minute
from app.timing import DAY, HOUR, day_name, instant, local_day, midnight

# For a home that has neither a forecast nor a reading.
GUESSED_OUTDOOR_C = 8
# In euros for a kWh. A load that was only learned is often wrong, and buying for a thin gain then loses.
CAUTION = 0.03
HYGIENE_EVERY = 7 * DAY
# A store that was read within this time is believed to tell us what it does.
STILL_READ = 6 * HOUR


@dataclass(frozen=True)
class StoreModel:
    store: Store
    stage: Stage

    @cached_property
    def flow(self) -> BatteryFlow | HeatFlow:
        return self._battery(self.store) if isinstance(self.store, Battery) else self._heated(self.store)

    def levels(self, power: Floats) -> Floats:
        """In percent or °C."""
        levels = self.flow.levels(power)
        return levels * 100 / self.store.capacity_kwh if isinstance(self.store, Battery) else levels

    @cached_property
    def outdoor(self) -> Floats | None:
        return self.stage.situation.outdoor_c(self.stage.horizon)

    @cached_property
    def _before(self) -> Course | None:
        outlook = self.stage.situation.outlook
        course = outlook and outlook.course(self.store.id)
        return course if course and course.device.kind == self.store.kind else None

    @cached_property
    def _start(self) -> float:
        """A reading, carried on as the last plan expected. With no reading, the store is taken to follow the plan."""
        situation, before = self.stage.situation, self._before
        outlook, seen = situation.outlook, situation.record(self.store.id).level
        if not (outlook and before):
            return seen.value if seen else self.store.first_level
        if self.store.typed_level not in (None, before.device.typed_level):
            return self.store.first_level
        expected = outlook.level_at(before, situation.now)
        if not seen or seen == before.reading:
            return expected
        return seen.value + expected - outlook.level_at(before, seen.at)

    @property
    def reading(self) -> Level | None:
        return self.stage.situation.record(self.store.id).level

    def _battery(self, battery: Battery) -> BatteryFlow:
        kwh, efficiency = battery.capacity_kwh / 100, math.sqrt(battery.efficiency)
        situation, horizon = self.stage.situation, self.stage.horizon
        wear = battery.wear_per_kwh / self.stage.scale
        return BatteryFlow(
            start=kwh * min(max(self._start, 0), 100),
            low=kwh * battery.min_percent,
            high=kwh * battery.max_percent,
            charge_kw=battery.power_kw,
            discharge_kw=battery.power_kw if battery.discharge_kw is None else battery.discharge_kw,
            efficiency=efficiency,
            worth=max(self.stage.later_price - wear, 0) * efficiency,
            wear=wear,
            grid_charging=battery.grid_charging,
            exports=battery.exports,
            caution=CAUTION * (situation.house.weekly_load_kw is not None and not is_recent(situation.load, horizon)),
        )

    def _heated(self, store: Heating | Tank) -> HeatFlow:
        situation, horizon = self.stage.situation, self.stage.horizon
        zone, learned = situation.home.zone, situation.record(store.id) if store.learn else None
        outdoor = np.full(horizon.slots, float(GUESSED_OUTDOOR_C)) if self.outdoor is None else self.outdoor
        cop = store.cop_at(outdoor)
        low = by_minute(store.min_c, [(each, each.min_c) for each in store.ranges], horizon, zone).max(axis=1)
        high = by_minute(store.max_c, [(each, each.max_c) for each in store.ranges], horizon, zone).max(axis=1)
        if self.hygiene_step is not None:
            low[self.hygiene_step] = max(low[self.hygiene_step], HYGIENE_C)
        is_tank = isinstance(store, Tank)
        return HeatFlow(
            start=self._start,
            low=low,
            high=np.maximum(high, low),
            must_reach=self.hygiene_step,
            power_kw=store.power_kw,
            cop=cop,
            loss=(learned and learned.loss_kw_per_k) or store.loss,
            mass=(learned and learned.mass_kwh_per_k) or store.mass,
            around=np.full(horizon.slots, float(TANK_ROOM_C)) if is_tank else outdoor,
            drawn=self._drawn(store) if isinstance(store, Tank) else np.zeros(horizon.slots),
            worth=self.stage.later_price / cop.max(),
        )

    def _drawn(self, tank: Tank) -> Floats:
        """A draw is spread over its quarter hour."""
        horizon, zone = self.stage.horizon, self.stage.situation.home.zone
        litres = np.zeros(horizon.slots)
        for day in sorted(set(horizon.days(zone))):
            for draw in tank.daily_draws:
                if day_name(day) in draw.days and 0 <= (slot := horizon.slot_of(instant(day, draw.at, zone))) < len(
                    litres
                ):
                    litres[slot] += draw.litres
        return litres * KWH_PER_LITRE_AND_K * (TAP_C - MAINS_C) * 4 * self.stage.grid.hours

    @cached_property
    def hot_at(self) -> datetime | None:
        """When a tank was last at 60 °C. Its first week counts from its first plan."""
        situation, before = self.stage.situation, self._before
        if not isinstance(self.store, Tank):
            return None
        moments = [(before and before.hot_at) or situation.now, situation.record(self.store.id).hot_at]
        is_read = self.reading is not None and self.reading.at > situation.now - STILL_READ
        if situation.outlook and before and not is_read:
            hot = np.flatnonzero(np.array(before.levels) >= HYGIENE_C - 0.1).tolist()
            moments += [at for edge in hot if (at := situation.outlook.horizon.at(edge)) <= situation.now]
        return max(filter(None, moments))

    @property
    def is_being_disinfected(self) -> bool:
        """Then a tank is above its range on purpose: on the way to 60 °C, or back."""
        was_hot = self.hot_at and self._before and self.hot_at > self.stage.situation.now - DAY / 2
        return self.hygiene_step is not None or bool(was_hot and self._start <= HYGIENE_C + 1)

    @cached_property
    def hygiene_step(self) -> int | None:
        """The step at whose end a tank must be at 60 °C: after the cheapest hours to heat it before that is due."""
        tank, stage, home = self.store, self.stage, self.stage.situation.home
        if not (isinstance(tank, Tank) and tank.weekly_60 and self.hot_at):
            return None
        due, now = self.hot_at + HYGIENE_EVERY, stage.situation.now
        steps = math.ceil(4 * tank.mass * max(HYGIENE_C - self._start, 1) / (tank.power_kw * tank.cop)) + 1
        last = stage.horizon.slot_of(due if due > now else midnight(local_day(now, home.zone) + DAY, home.zone))
        if last >= stage.horizon.slots:
            return None
        if last <= steps:
            return min(steps, stage.horizon.slots) - 1
        return int(np.convolve(stage.first_prices[:last], np.ones(steps), "valid").round(6).argmin()) + steps - 1
