"""A price that follows the wall clock: flat, or with bands by hour and weekday."""

from typing import Annotated, Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from app.messages import _
from app.prices.series import MAX_PRICE
from app.schema import Model, Number, Pair, fault
from app.timing import MINUTES_PER_DAY, WEEK, Days, Horizon, WallTime, minute_of_day, minutes_between

MINUTES_PER_WEEK = 7 * MINUTES_PER_DAY
Price = Annotated[Number, Field(ge=-MAX_PRICE, le=MAX_PRICE)]


class Band(Model):
    between: Pair[WallTime]
    price: Price
    days: Days = Field(WEEK, description="The days on which the band begins.")


class Tariff(Model):
    price: Price | None = Field(None, description="Per kWh, wherever no band applies.")
    bands: list[Band] = Field([], max_length=200, description="Where bands overlap, the later one applies.")

    @model_validator(mode="after")
    def _covers_the_week(self) -> Self:
        if np.isnan(self._by_minute()).any():
            fault("price", _("is required unless the bands cover every hour of the week"))
        return self

    def _by_minute(self) -> NDArray[np.float64]:
        prices = np.full(MINUTES_PER_WEEK, np.nan if self.price is None else self.price, dtype=float)
        for band in self.bands:
            minutes = minute_of_day(band.between[0]) + np.arange(minutes_between(*band.between))
            for day in band.days:
                prices[(WEEK.index(day) * MINUTES_PER_DAY + minutes) % MINUTES_PER_WEEK] = band.price
        return prices

    def by_slot(self, horizon: Horizon, zone: ZoneInfo) -> NDArray[np.float64]:
        """A band's edge inside a quarter hour gives that quarter the mean of its minutes."""
        minutes = (horizon.minute_of_week(zone)[:, None] + np.arange(15)) % MINUTES_PER_WEEK
        prices: NDArray[np.float64] = self._by_minute()[minutes].mean(axis=1).round(10)
        return prices
