"""What a home drew in each past quarter hour, as well as it is known. NaN stands for not at all."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sqlmodel import Session

from app.home.device import Device
from app.home.model import Home
from app.home.stores import Battery, Store
from app.jobs.traces import at_edges, mean_kw, or_else
from app.jobs.windows import DAYS_AHEAD
from app.planner.outlook import Outlook
from app.planner.schedules import Floats, Load
from app.prices.curve import by_slot
from app.services.plans import situation
from app.store import jobs, series
from app.store.readings import END, Point, Series
from app.store.tables import HOUSE
from app.timing import DAY, Horizon

# Kept among a store's readings, to stand in for a meter that it may not have.
PLANNED = "planned_kw"
# In seconds. A whole house is never steady, and a kettle that is read just before an outage must not set the peak.
HOUSE_HOLD = 5 * 60


def note_planned(session: Session, home_id: str, outlook: Outlook) -> None:
    starts = np.maximum(outlook.horizon.edges()[:-1], int(outlook.start.timestamp())).tolist()
    for course in outlook.courses:
        planned = Series(home_id, course.device.id, PLANNED)
        planned.remove(session, starts[0], END)
        planned.add(session, zip(starts, course.kw, strict=True))


@dataclass(frozen=True)
class Meters:
    session: Session
    home: Home
    horizon: Horizon

    def grid_kw(self) -> Floats:
        """Export is negative."""
        read = self.kw(HOUSE, "grid_kw")
        return or_else(read, self.kw(HOUSE) + self._behind_the_meter) if np.isnan(read).any() else read

    def load_kw(self) -> Floats:
        """The consumption without the devices. It is unknown wherever a heated store's share is."""
        total = or_else(self.kw(HOUSE), self.kw(HOUSE, "grid_kw") - self._behind_the_meter)
        return total if np.isnan(total).all() else total - self._devices_kw

    def unforeseen_kw(self, load_kw: Floats) -> Floats:
        """What the meter shows beyond the devices, that load and the forecast sun."""
        return self.kw(HOUSE, "grid_kw") - self._behind_the_meter - self._devices_kw - load_kw

    def outdoor_c(self) -> Floats:
        return or_else(self.temperatures(HOUSE)[:-1], self._forecast(series.outdoor))

    def store_kw(self, store: Store) -> Floats:
        return or_else(self.kw(store.id), self.kw(store.id, PLANNED))

    def kw(self, device_id: str, quantity: str = "kw") -> Floats:
        points = self._points(device_id, quantity)
        return mean_kw(points, self.horizon, HOUSE_HOLD) if device_id == HOUSE else mean_kw(points, self.horizon)

    def temperatures(self, device_id: str) -> Floats:
        return at_edges(self._points(device_id, "temperature_c"), self.horizon)

    @cached_property
    def _behind_the_meter(self) -> Floats:
        """What batteries and sun add to the consumption."""
        batteries = [np.nan_to_num(self.store_kw(store)) for store in self.home.stores if isinstance(store, Battery)]
        return sum(batteries) - np.nan_to_num(self._forecast(series.solar))

    @cached_property
    def _devices_kw(self) -> Floats:
        """Without batteries."""
        heated = [self.store_kw(store) for store in self.home.stores if not isinstance(store, Battery)]
        return sum([*heated, *map(self._appliance_kw, self.home.appliances)], np.zeros(self.horizon.slots))

    def _appliance_kw(self, device: Device) -> Floats:
        start, end = self.horizon.start, self.horizon.end
        rows = jobs.closing(self.session, self.home.id, start, end + (DAYS_AHEAD + 3) * DAY, device.id)
        runs = [run for row in rows for run in situation.job_of(row).runs if run.end > start and run.start < end]
        return or_else(self.kw(device.id), 4 * Load.of(runs, self.horizon).energy)

    def _forecast(self, source: series.Series) -> Floats:
        horizon = self.horizon
        return by_slot(situation.intervals(self.session, source, self.home.id, horizon.start, horizon.end), horizon)

    def _points(self, device_id: str, quantity: str) -> list[Point]:
        """With the readings on either side."""
        read, session = Series(self.home.id, device_id, quantity), self.session
        first, last = int(self.horizon.start.timestamp()), int(self.horizon.end.timestamp())
        return read.before(session, first) + read.between(session, first, last) + read.after(session, last)
