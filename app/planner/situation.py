"""Everything that a plan is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np

from app.home.device import Device
from app.home.model import Home
from app.jobs.habits import Record
from app.jobs.model import Job
from app.planner.energy_prices import Supply
from app.prices.curve import Curve, by_slot, price_curve
from app.prices.series import Interval
from app.questions.beliefs import Beliefs, Memory
from app.timing import Horizon

# Euros per kWh, for a home with no prices at all. Its plan is marked provisional.
LAST_RESORT_PRICE = 0.25


@dataclass(frozen=True)
class Situation:
    """`jobs` are those of the last few days. `solar` is the forecast in kW. `records` are by device id."""

    home: Home
    now: datetime
    prices: Sequence[Interval] = ()
    memory: Memory = field(default_factory=Memory)
    jobs: Sequence[Job] = ()
    solar: Sequence[Interval] = ()
    records: Mapping[str, Record] = field(default_factory=dict)
    # Jobs whose ids are taken, though they are no longer their device's: it was replaced by another with its id.
    former: Sequence[Job] = ()

    @cached_property
    def beliefs(self) -> Beliefs:
        rates = {name: rate for name, record in self.records.items() if (rate := record.habits.runs_per_week)}
        return Beliefs(self.home, self.memory, self.now, rates)

    @cached_property
    def devices(self) -> dict[str, Device]:
        """As they are planned, with what has been learned about them."""
        return {device.id: self.record(device.id).habits.applied_to(device) for device in self.home.devices}

    def record(self, device_id: str) -> Record:
        return self.records.get(device_id) or Record()

    def curve(self, horizon: Horizon) -> Curve:
        home = self.home
        return price_curve(horizon, home.zone, self.prices, home.tariff, home.fees, LAST_RESORT_PRICE * home.scale)

    def supply(self, horizon: Horizon) -> Supply:
        """Where there is no forecast, no sun is counted on."""
        surplus = np.maximum(np.nan_to_num(by_slot(self.solar, horizon)) - self.home.base_load_kw, 0) / 4
        return Supply(self.curve(horizon), surplus, self.home.export_price)
