"""Everything that a plan is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from app.home.device import Device
from app.home.model import Home
from app.jobs.habits import Record
from app.jobs.house import House
from app.jobs.model import Job
from app.planner.energy_prices import Supply
from app.planner.outlook import Outlook
from app.planner.schedules import Floats
from app.prices.curve import Curve, by_slot, carried_on, is_recent, price_curve
from app.prices.hours import by_minute
from app.prices.series import Interval
from app.prices.tariff import Tariff
from app.questions.beliefs import Beliefs
from app.questions.patience import Memory
from app.timing import DAY, Horizon

# Euros per kWh, for a home with no prices at all. Its plan is marked provisional.
LAST_RESORT_PRICE = 0.25


@dataclass(frozen=True)
class Situation:
    """`jobs` are those of the last few days. `solar` and `load` are in kW, and `outdoor` in °C."""

    home: Home
    now: datetime
    prices: Sequence[Interval] = ()
    memory: Memory = field(default_factory=Memory)
    jobs: Sequence[Job] = ()
    solar: Sequence[Interval] = ()
    records: Mapping[str, Record] = field(default_factory=dict)
    # Jobs whose ids are taken, though they are no longer their device's: it was replaced by another with its id.
    former: Sequence[Job] = ()
    load: Sequence[Interval] = ()
    outdoor: Sequence[Interval] = ()
    export_prices: Sequence[Interval] = ()
    house: House = field(default_factory=House)
    # Of the plan before this one.
    outlook: Outlook | None = None
    # What stored energy took off the price of a kWh, by the last plan for each time.
    discounts: Sequence[Interval] = ()

    @cached_property
    def beliefs(self) -> Beliefs:
        return Beliefs(self.home, self.memory, self.now, self.records)

    @cached_property
    def devices(self) -> dict[str, Device]:
        """The appliances as they are planned, with what has been learned about them."""
        return {d.id: self.record(d.id).habits.applied_to(self._tied_down(d)) for d in self.home.appliances}

    def _tied_down(self, device: Device) -> Device:
        """A flexible charge gives way to whatever it is tied to. Where it can't, it runs at full power."""
        home = self.home
        if not device.is_flexible:
            return device
        pairs = (p.devices[0] for p in home.preferences or () if p.devices and p.devices[1] == device.id)
        is_second = any((first := home.device(name)) and first.is_flexible for name in pairs)
        is_tied = is_second or device.after or any(other.after == device.id for other in home.appliances)
        return device.at_full_power if is_tied else device

    def record(self, device_id: str) -> Record:
        return self.beliefs.record(device_id)

    def curve(self, horizon: Horizon) -> Curve:
        home = self.home
        return price_curve(horizon, home.zone, self.prices, home.tariff, home.fees, LAST_RESORT_PRICE * home.scale)

    def supply(self, horizon: Horizon) -> Supply:
        """As it would be with no stores."""
        surplus = np.maximum(self.solar_kw(horizon) - self.load_kw(horizon), 0) / 4
        return Supply(self.curve(horizon), surplus, self.export_price(horizon), self.room(horizon))

    def discount(self, horizon: Horizon) -> Floats:
        """What a battery takes off the price of a job's kWh."""
        before = np.nan_to_num(by_slot(self.discounts, horizon))
        if not (self.outlook and self.home.has_a_battery):
            return before
        true = horizon.taking(np.array(self.outlook.prices), self.outlook.horizon, np.nan)
        return _or_else(np.maximum(self.curve(horizon).prices - true, 0), before)

    def solar_kw(self, horizon: Horizon) -> Floats:
        """Where there is no forecast, no sun is counted on."""
        return np.nan_to_num(by_slot(self.solar, horizon))

    def load_kw(self, horizon: Horizon) -> Floats:
        """Without the devices: as forecast, else as learned, else the base load."""
        learned = self.house.load(horizon, self.home.zone)
        return _or_else(by_slot(self.load, horizon), self.home.base_load_kw if learned is None else learned)

    def room(self, horizon: Horizon) -> Floats:
        """The power that the load leaves under the limit."""
        home = self.home
        limits = [(limit, limit.kw) for limit in home.limits or ()]
        limit: Floats = by_minute(home.power_limit_kw or np.inf, limits, horizon, home.zone).min(axis=1)
        return np.maximum(limit - self.load_kw(horizon), 0)

    def export_price(self, horizon: Horizon) -> Floats:
        home = self.home
        prices = Tariff(price=home.export_price, bands=home.export_bands or []).by_slot(horizon, home.zone)
        if is_recent(self.export_prices, horizon):
            return carried_on(self.export_prices, horizon, home.zone)
        if home.export_at_market and is_recent(self.prices, horizon):
            return prices + carried_on(self.prices, horizon, home.zone)
        return prices

    def outdoor_c(self, horizon: Horizon) -> Floats | None:
        """As forecast, else as last read. Past its end, a forecast is carried on by the time of day."""
        seen = self.house.outdoor if self.house.outdoor and self.house.outdoor.at > self.now - DAY else None
        is_forecast = not np.isnan(by_slot(self.outdoor, horizon)).all()
        if is_forecast or (not seen and is_recent(self.outdoor, horizon)):
            return carried_on(self.outdoor, horizon, self.home.zone)
        return np.full(horizon.slots, seen.value) if seen else None


def _or_else(values: Floats, default: Floats | float) -> Floats:
    return np.where(np.isnan(values), default, values)
