"""What a wider range saves a house or a tank on each of some days.

Such a day runs from 22:00 to 22:00, so that it holds a whole night. It is known by the date on which it ends.
"""

import math
from array import array
from bisect import bisect
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache
from itertools import chain, compress, product
from typing import Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.home.day_parts import NIGHT
from app.home.stores import Battery, Heating, Tank
from app.planner.flows import HeatFlow
from app.planner.flows.round_day import Cell, RoundDay, bills
from app.planner.joint.heated import heat_flow
from app.planner.schedules import Floats
from app.planner.situation import Situation
from app.prices.curve import LOOK_BACK, Curve
from app.prices.series import Interval
from app.questions.beliefs import Beliefs
from app.questions.comfort import Comfort, Mask
from app.timing import DAY, Horizon, instant, local_day

# Every third day is enough, and meets each day of the week in three weeks.
EVERY_NTH_DAY = 3


def day_of(moment: datetime, zone: ZoneInfo) -> date:
    day = local_day(moment, zone)
    return day + DAY * (moment >= instant(day, NIGHT.between[0], zone))


def _begins(day: date, zone: ZoneInfo) -> datetime:
    return instant(day - DAY, NIGHT.between[0], zone)


def widened(own: Floats, uses: Mapping[Comfort, Mask]) -> Floats:
    """A range is a row of lows and a row of highs. Each comfort moves the owner's own, so two never add up."""
    wider = own.copy()
    for comfort, where in uses.items():
        end = int(comfort.moves_the_top)
        wider[end, where] = comfort.moved(own[end, where])
    return wider


@dataclass(frozen=True)
class ComfortDay:
    """One store's: the slots to which each comfort applies, and the day's bill with each mix of them."""

    day: date
    horizon: Horizon
    where: Mapping[Comfort, Mask]
    bills: Mapping[frozenset[Comfort], float]

    def saving(self, comfort: Comfort, besides: Collection[Comfort]) -> float:
        return max(round(self.bills[frozenset(besides)] - self.bills[frozenset([*besides, comfort])], 6), 0)

    def granted(self, beliefs: Beliefs, kept: Collection[Comfort] = ()) -> dict[Comfort, float]:
        """Those that save what their answers ask, or are `kept`, each with what it saves on top of the ones before."""
        found: dict[Comfort, float] = {}
        for comfort in sorted(self.where, key=beliefs.price):
            saving = self.saving(comfort, found)
            if self.where[comfort].any() and (saving >= beliefs.price(comfort) or comfort in kept):
                found[comfort] = saving
        return found


@dataclass(frozen=True)
class ComfortDays:
    """From `first` to `last`. It holds what all the home's stores share."""

    situation: Situation
    first: date
    last: date

    @classmethod
    def covering(cls, situation: Situation, start: datetime, end: datetime) -> Self:
        return cls(situation, day_of(start, situation.home.zone), day_of(end, situation.home.zone))

    @cached_property
    def horizon(self) -> Horizon:
        zone = self.situation.home.zone
        return Horizon.covering(_begins(self.first, zone), _begins(self.last + DAY, zone))

    @cached_property
    def slots(self) -> dict[date, slice]:
        days = [self.first + offset * DAY for offset in range((self.last - self.first).days + 2)]
        edges = [self.horizon.slot_of(_begins(day, self.situation.home.zone)) for day in days]
        return {day: slice(a, b) for day, a, b in zip(days, edges, edges[1:], strict=False) if b > a + 4}

    @cached_property
    def curve(self) -> Curve:
        return self.situation.curve(self.horizon)

    @cached_property
    def solar(self) -> Floats:
        return self.situation.solar_kw(self.horizon)

    @cached_property
    def meter(self) -> Floats:
        """Rows of the price and the export price in about euros, the load less the sun, and the room."""
        situation, horizon, scale = self.situation, self.horizon, self.situation.home.scale
        load, room = situation.load_kw(horizon) - self.solar, situation.room(horizon).clip(max=1e6)
        return np.array([self.curve.prices / scale, situation.export_price(horizon) / scale, load, room])

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        home = self.situation.home
        return tuple(
            Cell(
                kwh=each.capacity_kwh * (each.max_percent - each.min_percent) / 100,
                charge_kw=each.power_kw,
                discharge_kw=each.power_kw if each.discharge_kw is None else each.discharge_kw,
                efficiency=math.sqrt(each.efficiency),
                wear=each.wear_per_kwh / home.scale,
                grid_charging=each.grid_charging,
            )
            for each in home.stores
            if isinstance(each, Battery)
        )

    def of(self, store: Heating | Tank, comforts: Sequence[Comfort], *, only_typical: bool = False) -> list[ComfortDay]:
        record = self.situation.record(store.id)
        shelf = _shelf(self._fingerprint, store, record.loss_kw_per_k, record.mass_kwh_per_k, only_typical, *comforts)
        if not shelf and (days := self._typical if only_typical else list(self.slots)):
            flow = heat_flow(store, self.situation, self.horizon)
            shelf[:] = [self._day(day, flow, comforts) for day in days]
        return shelf

    @cached_property
    def _fingerprint(self) -> Hashable:
        """Of all that the days are made from, but for the store."""
        known, house = self.situation, self.situation.house
        all_series = (known.prices, known.export_prices, known.solar, known.load, known.outdoor)
        outdoor = house.outdoor and (house.outdoor.value, house.outdoor.at > known.now - DAY)
        home = known.home.model_dump_json(exclude={"devices", "preferences"})
        return self.first, self.last, home, self.cells, house.weekly_load_kw, outdoor, *map(self._hashed, all_series)

    def _hashed(self, series: Sequence[Interval]) -> int:
        """With the week before and an interval on each side, which may serve for estimates."""
        edges = self.horizon.start - LOOK_BACK, self.horizon.end
        first, last = (bisect(series, (edge.timestamp(),)) for edge in edges)
        return hash(array("d", chain.from_iterable(series[max(first - 1, 0) : last + 1])).tobytes())

    @cached_property
    def _typical(self) -> list[date]:
        """Some of the days whose prices are mostly known, and whose sun is too if the home has any."""
        known = [day for day, slots in self.slots.items() if self.curve.estimated[slots].mean() < 0.5]
        known = [day for day in known if self.solar[self.slots[day]].any()] or known
        # By the date, so that tomorrow finds their programs solved.
        some = [day for day in known if day.toordinal() % EVERY_NTH_DAY == 0]
        return some if len(some) > EVERY_NTH_DAY else known

    def _day(self, day: date, flow: HeatFlow, comforts: Sequence[Comfort]) -> ComfortDay:
        """Every mix of the comforts is solved, so that the next answer finds its own in the cache."""
        home, slots = self.situation.home, self.slots[day]
        hours = np.arange(0, count := slots.stop - slots.start, 4)
        is_night = slots.start + hours < self.horizon.slot_of(instant(day, NIGHT.between[1], home.zone))
        prices = _means(self.curve.prices[slots], hours).round(9)
        where = {comfort: comfort.hours(is_night, prices).repeat(4)[:count] for comfort in comforts}
        own = np.array([flow.low[slots], flow.high[slots]])
        mixes = [frozenset(compress(comforts, mix)) for mix in product((0, 1), repeat=len(comforts))]
        ranges = flow.mass * np.array([widened(own, {comfort: where[comfort] for comfort in mix}) for mix in mixes])
        # Steps are hours. But a range that rises has to be reached within a quarter hour, which is a step of its own.
        rises = np.flatnonzero((ranges[:, 0] > np.roll(ranges[:, 0], 1, axis=1)).any(axis=0))
        steps = np.setdiff1d([*hours, *rises, *(rises + 1)], [count])
        costs = bills(self._round_day(flow, slots, steps), np.maximum.reduceat(ranges, steps, axis=2), self.cells)
        by_mix = {mix: home.scale * cost for mix, cost in zip(mixes, costs, strict=True)}
        return ComfortDay(day, Horizon(self.horizon.at(slots.start), count), where, by_mix)

    def _round_day(self, flow: HeatFlow, slots: slice, steps: NDArray[np.int64]) -> RoundDay:
        rows = np.array([each[slots] for each in (*self.meter, flow.around, flow.drawn, flow.cop)])
        prices, export_prices, load, room, around, drawn, cop = _means(rows, steps)
        hours = np.diff(steps, append=rows.shape[1]) / 4
        kept = np.exp(-hours * flow.loss / flow.mass)
        # Heat that comes in during a step is partly lost within it.
        lasting = (1 - kept) * flow.mass / flow.loss
        gained = lasting * (flow.loss * around - 4 * drawn)
        return RoundDay(hours, prices, export_prices, load, room.clip(max=flow.power_kw), kept, gained, lasting * cop)


def _means(values: Floats, steps: NDArray[np.int64]) -> Floats:
    return np.asarray(np.add.reduceat(values, steps, axis=-1) / np.diff(steps, append=values.shape[-1]))


# Plans are made far more often than a price or a forecast changes.
@lru_cache(maxsize=64)
def _shelf(*_inputs: Hashable) -> list[ComfortDay]:
    return []
