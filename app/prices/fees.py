"""What comes on top of a market price."""

from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from app.prices.tariff import Band, Price, Tariff
from app.schema import Model, Number
from app.timing import Horizon


class Fees(Model):
    """Added to uploaded and fetched prices. A tariff is taken to be all-in already."""

    vat_percent: Number = Field(0, ge=0, le=100)
    markup: Price = Field(0, description="The supplier's, per kWh.")
    grid_fee: Price = Field(0, description="Per kWh, wherever no band applies.")
    bands: list[Band] = Field([], max_length=200, description="Grid fees by hour, weekday and month.")
    include_vat: bool = Field(False, description="The markup and the grid fees have VAT in them already.")

    def on(self, prices: NDArray[np.float64], horizon: Horizon, zone: ZoneInfo) -> NDArray[np.float64]:
        fees = self.markup + Tariff(price=self.grid_fee, bands=self.bands).by_slot(horizon, zone)
        taxed = 1 + self.vat_percent / 100
        return (prices * taxed + fees * (1 if self.include_vat else taxed)).round(10)
