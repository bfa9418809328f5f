"""A home's stores as parts of the linear program."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

from app.home.stores import HYGIENE_C, Battery, Store, Tank
from app.jobs.levels import Level
from app.planner.flows import BatteryFlow, HeatFlow
from app.planner.joint.heated import heat_flow
from app.planner.joint.hygiene import Disinfection
from app.planner.joint.stage import SLOTS_A_DAY, Stage
from app.planner.joint.widening import Widener
from app.planner.outlook import Course
from app.planner.schedules import Floats
from app.prices.curve import is_recent
from app.timing import Horizon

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
        return self._battery(self.store) if isinstance(self.store, Battery) else self._heated()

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

    @cached_property
    def as_set(self) -> HeatFlow:
        """Of a house or a tank, with the owner's own range."""
        assert not isinstance(self.store, Battery)
        return heat_flow(self.store, self.stage.situation, self.stage.horizon)

    @cached_property
    def widener(self) -> Widener:
        assert not isinstance(self.store, Battery)
        return Widener(self.store, self.stage, self.as_set, self._before)

    def _heated(self) -> HeatFlow:
        flow, (low, high) = self.as_set, self.widener.range.copy()
        if self.hygiene_step is not None:
            low[self.hygiene_step] = max(low[self.hygiene_step], HYGIENE_C)
        return replace(
            flow,
            start=self._start,
            low=low,
            high=np.maximum(high, low),
            must_reach=self.hygiene_step,
            begun_kw=self._begun_kw,
            # A draw is spread over its quarter hour, so some of the first may be past.
            drawn=flow.drawn * 4 * self.stage.grid.hours,
            worth=self.stage.later_price / flow.cop.max(),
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

    @cached_property
    def disinfection(self) -> Disinfection | None:
        if not isinstance(self.store, Tank):
            return None
        return Disinfection(self.store, self.stage, self._before, self._start)

    @property
    def hygiene_step(self) -> int | None:
        return self.disinfection.step if self.disinfection else None
