"""What happens in a home when its devices draw given powers: the stores' levels, the meter and the bill."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np

from app.bench.whole.case import Case, Floats
from app.home.stores import Battery, Heating, Store, Tank
from app.planner.plan import Plan
from app.timing import day_name, instant

KWH_PER_LITRE_AND_K = 4.186 / 3600
MAINS_C, TAP_C, TANK_ROOM_C, RATED_AT_C = 10, 40, 18, 7


class Heat(NamedTuple):
    """In each slot, a temperature T becomes kept·T + gain·kW + drift."""

    kept: Floats
    gain: Floats
    drift: Floats


def heat(case: Case, store: Heating | Tank) -> Heat:
    cop = np.maximum(store.cop + store.cop_per_k * (case.outdoor - RATED_AT_C), min(store.cop, 1))
    lost = case.hours * store.loss / store.mass
    drift = lost * TANK_ROOM_C - drawn_kwh(case, store) / store.mass if isinstance(store, Tank) else lost * case.outdoor
    return Heat(1 - lost, case.hours * cop / store.mass, drift)


def drawn_kwh(case: Case, tank: Tank) -> Floats:
    """A draw is spread over its quarter hour, so some of one in the first slot may be past."""
    kwh = np.zeros(case.slots)
    for day in sorted({wall.date() for wall in case.clock}):
        for draw in (draw for draw in tank.daily_draws if day_name(day) in draw.days):
            if 0 <= (slot := case.slot_of(instant(day, draw.at, case.home.zone))) < case.slots:
                kwh[slot] += draw.litres * KWH_PER_LITRE_AND_K * (TAP_C - MAINS_C)
    return kwh * case.hours / 0.25


def bounds(case: Case, store: Store) -> tuple[Floats, Floats]:
    """For the level at each slot's end."""
    if isinstance(store, Battery):
        return np.full(case.slots, float(store.min_percent)), np.full(case.slots, float(store.max_percent))
    return (
        case.by_hours(store.min_c, ((hours, hours.min_c) for hours in store.ranges)),
        case.by_hours(store.max_c, ((hours, hours.max_c) for hours in store.ranges)),
    )


def bill(case: Case, grid_kw: Floats) -> float:
    limit = case.home.export_limit_kw
    exported = np.clip(-grid_kw, 0, np.inf if limit is None else limit)
    return float(case.hours @ (case.prices * grid_kw.clip(min=0) - case.export_prices * exported))


@dataclass(frozen=True)
class Replay:
    """`kw` has each device's mean power in each slot of the case. Discharging is negative."""

    case: Case
    kw: Mapping[str, Floats]

    @classmethod
    def of(cls, case: Case, plan: Plan) -> Self:
        """Of the plan's slots, and of nothing else that it says."""
        case = case.first(len(plan.slots))
        kw = {each.id: np.array([slot.kw.get(each.id, 0.0) for slot in plan.slots]) for each in case.home.devices}
        for device in case.home.appliances:
            # An appliance's mean is over the whole quarter hour, even if some of that is past.
            kw[device.id][0] *= 0.25 / case.hours[0]
        return cls(case, kw)

    @cached_property
    def devices_kw(self) -> Floats:
        return sum(self.kw.values(), np.zeros(self.case.slots))

    @cached_property
    def grid_kw(self) -> Floats:
        """Before any solar is lost to the export limit."""
        return self.case.load + self.devices_kw - self.case.solar

    @cached_property
    def levels(self) -> dict[str, Floats]:
        """At each slot's end, in percent or °C."""
        return {store.id: self._levels(store, self.kw[store.id]) for store in self.case.home.stores}

    @property
    def last_levels(self) -> dict[str, float]:
        return {name: levels.item(-1) for name, levels in self.levels.items()}

    @property
    def energy_cost(self) -> float:
        """What the devices add to the bill."""
        return bill(self.case, self.grid_kw) - bill(self.case, self.case.load - self.case.solar)

    @property
    def cost(self) -> float:
        """With the batteries' wear."""
        batteries = (store for store in self.case.home.stores if isinstance(store, Battery))
        wear = sum(each.wear_per_kwh * self.case.hours @ np.maximum(-self.kw[each.id], 0) for each in batteries)
        return self.energy_cost + float(wear)

    def _levels(self, store: Store, kw: Floats) -> Floats:
        if isinstance(store, Battery):
            stored = np.where(kw > 0, kw * store.efficiency**0.5, kw / store.efficiency**0.5) * self.case.hours
            levels: Floats = store.first_level + 100 * stored.cumsum() / store.capacity_kwh
            return levels
        kept, gain, drift = heat(self.case, store)
        steps = zip(kept, gain * kw + drift, strict=True)
        return np.array(list(accumulate(steps, lambda t, step: step[0] * t + step[1], initial=store.first_level))[1:])
