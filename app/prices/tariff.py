"""A price that follows the wall clock: flat, or with bands by hour, weekday and month."""

from typing import Annotated, Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from app.messages import _
from app.prices.hours import MAX_BANDS, Hours, by_minute, week_of
from app.prices.series import MAX_PRICE
from app.schema import Model, Number, Pair, fault
from app.timing import Horizon, WallTime

Price = Annotated[Number, Field(ge=-MAX_PRICE, le=MAX_PRICE)]


class Band(Hours):
    between: Pair[WallTime]
    price: Price


class Tariff(Model):
    price: Price | None = Field(None, description="Per kWh, wherever no band applies.")
    bands: list[Band] = Field([], max_length=MAX_BANDS, description="Where bands overlap, the later one applies.")

    @model_validator(mode="after")
    def _covers_the_week(self) -> Self:
        months = range(1, 13) if any(band.months for band in self.bands) else [1]
        if self.price is None and any(np.isnan(week_of(np.nan, self._prices, month)).any() for month in months):
            fault("price", _("is required unless the bands cover every hour of the week"))
        return self

    @property
    def _prices(self) -> list[tuple[Hours, float]]:
        return [(band, band.price) for band in self.bands]

    def by_slot(self, horizon: Horizon, zone: ZoneInfo) -> NDArray[np.float64]:
        """A band's edge inside a quarter hour gives that quarter the mean of its minutes."""
        prices: NDArray[np.float64] = by_minute(self.price or 0, self._prices, horizon, zone).mean(axis=1).round(10)
        return prices
