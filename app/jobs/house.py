"""What the readings of the house as a whole have taught us."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from app.jobs.levels import Level
from app.prices.peaks import DailyPeaks
from app.schema import Model
from app.timing import Horizon


class House(Model):
    # The load without the devices, in kW for each hour since Monday 00:00.
    weekly_load_kw: tuple[float, ...] | None = None
    # For each hour of the day: the most that it was above that, over as long as the home's peaks are metered.
    excess_kw: tuple[float, ...] | None = None
    outdoor: Level | None = None
    # As the home's peak tariff counts them, for the days that were measured.
    peaks: DailyPeaks = Field(default_factory=dict)
    peaks_until: datetime | None = None
    # The meter's power in the last quarter hours before then, as far as it is known.
    latest_kw: tuple[float, ...] = ()
    # The share of the forecast sun that the meter missed in the quarter hour until then.
    missing_sun: Level | None = None
    learned_at: datetime | None = None
    # When the owner last changed the size of each heated store. Readings from before then no longer count.
    changed_at: dict[str, datetime] = Field(default_factory=dict)

    def load(self, horizon: Horizon, zone: ZoneInfo) -> NDArray[np.float64] | None:
        return np.array(self.weekly_load_kw)[horizon.minute_of_week(zone) // 60] if self.weekly_load_kw else None
