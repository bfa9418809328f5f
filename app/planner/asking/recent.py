"""A device's typical jobs, replayed on the prices and the sun of recent weeks.

Each job is placed by itself and in one run: the power limit and the other devices are left out. Days without prices
or without a solar forecast are filled in from those that have them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import time
from functools import cached_property, lru_cache
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from app.home.device import Device
from app.home.model import Preference
from app.planner.asking.typical import DAYS, DAYS_AFTER, loadings_of, typical_windows
from app.planner.energy_prices import Supply
from app.planner.schedules import Floats, Mask, Slots, first_minutes_of, step_minutes
from app.planner.situation import Situation
from app.planner.steering import SHUNNED
from app.prices.curve import by_slot
from app.prices.series import moment
from app.questions.supplied import AT_NIGHT
from app.timing import (
    DAY,
    MINUTES_PER_DAY,
    Days,
    Horizon,
    local_day,
    midnight,
)

SUPPLIES_KEPT = 8

_supplies: dict[int, Supply] = {}


@dataclass(frozen=True)
class Weeks:
    """Make it once for all of a situation's devices. Nothing is worked out until it is needed."""

    situation: Situation

    def replay(self, device_id: str) -> "Replay":
        situation = self.situation
        device = situation.devices[device_id].at_full_power.needing(situation.record(device_id).habits.energy_kwh)
        loadings = loadings_of(situation, device)
        windows = typical_windows(device, loadings, self.horizon, situation.home.zone)
        return Replay(self, device, *windows, is_requested=bool(loadings) and not device.after)

    @cached_property
    def horizon(self) -> Horizon:
        zone = self.situation.home.zone
        return Horizon(midnight(local_day(self.situation.now, zone) - DAYS * DAY, zone), 96 * (DAYS + DAYS_AFTER))

    def cost_by_slot(self, kwh: float) -> Floats:
        """Of drawing that much in each slot, with the sun's surplus and a battery counted."""
        return kwh * self._supply.shared(np.full(self.horizon.slots, kwh), self._discounts)[1]

    @cached_property
    def _discounts(self) -> Floats:
        """What a battery took off the price. Where we have no record, it caps prices as it will in the coming day."""
        situation, horizon = self.situation, self.horizon
        if not situation.home.has_a_battery:
            return np.zeros(horizon.slots)
        now, prices = horizon.slot_of(situation.now), self._supply.curve.prices
        coming = Horizon(horizon.at(now), 96)
        off, caps = situation.discount(coming), np.full(96, np.inf)
        caps[self._quarters(coming)] = np.where(off > 0, situation.curve(coming).prices - off, np.inf)
        first = horizon.slot_of(moment(situation.discounts[0].start)) if situation.discounts else now
        discounts: Floats = np.maximum(prices - caps[self._quarters(horizon)], 0)
        discounts[max(first, 0) : now] = np.nan_to_num(by_slot(situation.discounts, horizon))[max(first, 0) : now]
        return discounts

    def _quarters(self, horizon: Horizon) -> NDArray[np.int64]:
        """Of the day, by the wall clock."""
        return horizon.minute_of_week(self.situation.home.zone) % MINUTES_PER_DAY // 15

    @cached_property
    def _supply(self) -> Supply:
        """Most plans of a day have the same. It is kept under a hash, so that the series themselves need not be."""
        situation = self.situation
        series = situation.prices, situation.solar, situation.load, situation.export_prices
        terms = situation.home.model_dump_json(exclude={"devices", "preferences"})
        key = hash((self.horizon, terms, situation.house.weekly_load_kw, *map(tuple, series)))
        if not (supply := _supplies.get(key)):
            if len(_supplies) >= SUPPLIES_KEPT:
                _supplies.clear()
            supply = _supplies[key] = _supply_over(self.horizon, situation)
        return supply


class Cheapest(NamedTuple):
    """For each typical job: the slot in which it starts, its energy's cost, and that with its preferences."""

    starts: Slots
    energy: Floats
    total: Floats


@dataclass(frozen=True)
class Replay:
    """Each typical job's window `opens` and `closes` so many minutes after the start of the weeks' horizon.

    If it `is_requested`, it was loaded at `loaded`. Otherwise that is when its window opens.
    """

    weeks: Weeks
    device: Device
    loaded: Slots
    opens: Slots
    closes: Slots
    is_requested: bool

    @property
    def a_day(self) -> float:
        """How many such jobs come up."""
        return self.weeks.situation.beliefs.jobs_a_day(self.device)

    def closing(self, closes: Slots) -> Self:
        """The same jobs with other deadlines."""
        return replace(self, closes=closes)

    def cheapest(self, answers: Mapping[str, float] | None = None) -> Cheapest:
        """Under what is known and assumed. `answers`, by a preference's id, take the place of either."""
        totals = self.totals(answers)
        chosen = np.arange(len(totals)), totals.argmin(axis=1)
        return Cheapest(self.starts[chosen], self.energy_costs[self.starts[chosen]], totals[chosen])

    def totals(self, answers: Mapping[str, float] | None = None) -> Floats:
        """What each of `starts` costs with its preferences. A "never" is dear but finite, so that totals subtract."""
        beliefs, answers = self.weeks.situation.beliefs, answers or {}
        later = self.energy_costs + (
            self._shunned * self.touches(AT_NIGHT) if beliefs.shuns_the_night(self.device) else 0
        )
        on_the_spot = later.copy()
        for preference in self.preferences:
            if cost := min(answers.get(preference.id, self._costs[preference.id]), 2 * self._shunned):
                paid = cost * self._pays[preference.id]
                later += paid
                on_the_spot += 0 if preference.id not in answers and self._is_excused(preference) else paid
        return np.where(self._is_on_the_spot, on_the_spot[self.starts], later[self.starts]).round(9)

    def freeing(self, preference: Preference) -> tuple[Floats, Floats]:
        """What each job saves if an unknown's hours are free rather than shunned: in energy, and in all.

        A job that has no other time saves nothing.
        """
        pays = self._pays[preference.id][self.starts] & ~(self._is_on_the_spot & self._is_excused(preference))
        free = (self._as_assumed - self._costs[preference.id] * pays).round(9)
        shunning, jobs = np.where(pays, np.inf, free), np.arange(len(free))
        fine, never = (jobs, free.argmin(axis=1)), (jobs, shunning.argmin(axis=1))
        in_energy = self.energy_costs[self.starts[never]] - self.energy_costs[self.starts[fine]]
        in_all = shunning[never] - free[fine]
        is_a_choice = (in_all > 0) & (in_all < self._shunned / 2)
        return np.where(is_a_choice, in_energy, 0), np.where(is_a_choice, in_all, 0)

    @cached_property
    def _as_assumed(self) -> Floats:
        return self.totals()

    @cached_property
    def _costs(self) -> dict[str, float]:
        beliefs = self.weeks.situation.beliefs

        def assumed(preference: Preference) -> float:
            return self._shunned if beliefs.guards_the_night(preference) else beliefs.prior(preference).mean

        return {each.id: assumed(each) if (cost := beliefs.cost(each)) is None else cost for each in self.preferences}

    @property
    def _shunned(self) -> float:
        return SHUNNED * self.weeks.situation.home.scale

    def _is_excused(self, preference: Preference) -> bool:
        """Whether a start on the spot does not pay it."""
        beliefs = self.weeks.situation.beliefs
        return beliefs.cost(preference) is None and beliefs.is_shown_by_use(preference)

    @cached_property
    def _is_on_the_spot(self) -> Mask:
        return np.asarray(self.is_requested & (self.starts == -(-self.loaded[:, None] // 15)))

    @cached_property
    def starts(self) -> Slots:
        """A row of slots for each job, filled up with its last. A job that can't end in time starts at once."""
        first, end = -(-self.opens // 15), self.weeks.horizon.slots - len(self.device.profile)
        last = np.maximum((self.closes - self.device.duration) // 15, first).astype(np.intp)
        starts: Slots = first[:, None] + np.arange((last - first).max() + 1)
        return starts.clip(max=np.minimum(last, end)[:, None])

    @cached_property
    def energy_costs(self) -> Floats:
        """Of a start in each slot of the horizon."""
        steps = (np.array(self.device.profile) * step_minutes(self.device) / 60).tolist()
        by_amount = {kwh: self.weeks.cost_by_slot(kwh) for kwh in set(steps)}
        costs = np.zeros(self.weeks.horizon.slots)
        for step, kwh in enumerate(steps):
            costs[: len(costs) - step] += by_amount[kwh][step:]
        # So that rounding settles no tie.
        return costs.round(9)

    @cached_property
    def preferences(self) -> list[Preference]:
        """Those about its hours."""
        return [each for each in self.weeks.situation.beliefs.preferences if each.device == self.device.id]

    def touches(self, preference: Preference) -> Mask:
        """Whether a start in each slot of the horizon overlaps its hours."""
        assert preference.between
        zone = self.weeks.situation.home.zone
        return _touching(preference.between, preference.on_days, self.device.duration, self.weeks.horizon, zone)

    @cached_property
    def _pays(self) -> dict[str, Mask]:
        """Where a rule of the owner's applies, its twin does not."""
        pays = {preference.id: self.touches(preference) for preference in self.preferences}
        for preference in self.preferences:
            for twin in self.weeks.situation.beliefs.own_twins(preference):
                pays[preference.id] = pays[preference.id] & ~pays[twin.id]
        return pays


@lru_cache(maxsize=256)
def _touching(between: tuple[time, time], days: Days, minutes: float, horizon: Horizon, zone: ZoneInfo) -> Mask:
    first = first_minutes_of(Preference(id="any", device="any", between=between, days=days), horizon, zone)
    touched = np.zeros(len(first), dtype=bool)
    for step in range(math.ceil(minutes / 15)):
        touched[: len(first) - step] |= first[step:] < min(minutes - 15 * step, 15)
    touched.flags.writeable = False
    return touched


def _supply_over(horizon: Horizon, situation: Situation) -> Supply:
    sun = by_slot(situation.solar, horizon).reshape(-1, 96)
    is_known = ~np.isnan(sun).all(axis=1)
    if is_known.any():
        sun[~is_known] = np.resize(sun[is_known], sun[~is_known].shape)
    surplus = np.maximum(np.nan_to_num(sun).ravel() - situation.load_kw(horizon), 0) / 4
    return Supply(situation.curve(horizon), surplus, situation.export_price(horizon), np.full(horizon.slots, np.inf))
