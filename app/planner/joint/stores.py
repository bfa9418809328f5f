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
from app.planner.joint.hygiene import Disinfection
from app.planner.joint.stage import SLOTS_A_DAY, Stage
from app.planner.outlook import Course
from app.planner.schedules import Floats
from app.prices.curve import is_recent
from app.prices.hours import by_minute
from app.timing import Horizon, day_name, instant

# For a home that has neither a forecast nor a reading.
GUESSED_OUTDOOR_C = 8
# In euros for a kWh. A load that was only learned is often wrong, and buying for a thin gain then loses.
CAUTION = 0.03
# A battery that is up to this many points below its reserve is filled within a day, and not at any price.
JUST_BELOW = 3
EARLIER_SLOTS = 24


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
        if self._is_newly_typed:
            return self.store.first_level
        expected = outlook.level_at(before, situation.now)
        if not (seen and before.is_behind(seen)):
            return expected
        return expected + outlook.off_course(before, seen)

    @property
    def _is_newly_typed(self) -> bool:
        return self._before is not None and self.store.typed_level not in (None, self._before.device.typed_level)

    @property
    def typed_at(self) -> datetime | None:
        if self._is_newly_typed:
            return self.stage.situation.now
        return self._before.typed_at if self._before else None

    @property
    def earlier_levels(self) -> tuple[float, ...]:
        """As the last plans expected, but leading to where it is now."""
        outlook, before, now = self.stage.situation.outlook, self._before, self.stage.situation.now
        if not (outlook and before):
            return ()
        edges = Horizon(self.stage.horizon.at(-EARLIER_SLOTS), EARLIER_SLOTS).edges()[:-1]
        levels = outlook.levels_at(before, edges) + self._start - outlook.level_at(before, now)
        return tuple(levels.round(3).tolist())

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
            patience=SLOTS_A_DAY * (self._start >= battery.min_percent - JUST_BELOW),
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
            begun_kw=self._begun_kw,
            power_kw=store.power_kw,
            cop=cop,
            loss=(learned and learned.loss_kw_per_k) or store.loss,
            mass=(learned and learned.mass_kwh_per_k) or store.mass,
            around=np.full(horizon.slots, float(TANK_ROOM_C)) if is_tank else outdoor,
            drawn=self._drawn(store) if isinstance(store, Tank) else np.zeros(horizon.slots),
            worth=self.stage.later_price / cop.max(),
        )

    @property
    def _begun_kw(self) -> float:
        """A thermostat may have taken this quarter hour's share already, so a new plan must not give it to another."""
        situation, before, horizon = self.stage.situation, self._before, self.stage.horizon
        outlook, home = situation.outlook, situation.home
        is_tight = home.peak_tariff or home.power_limit_kw or home.limits
        if not (outlook and before and before.device == self.store and is_tight):
            return 0
        has_begun = max(outlook.start, horizon.start) < situation.now < outlook.horizon.end
        is_too_warm = self._start > outlook.level_at(before, situation.now) + 1
        return before.kw[outlook.horizon.slot_of(situation.now)] if has_begun and not is_too_warm else 0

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
    def disinfection(self) -> Disinfection | None:
        if not isinstance(self.store, Tank):
            return None
        return Disinfection(self.store, self.stage, self._before, self._start)

    @property
    def hygiene_step(self) -> int | None:
        return self.disinfection.step if self.disinfection else None
