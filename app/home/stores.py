"""Stores of energy: a battery, a heated house and a tank of hot water. They have a level, and no jobs."""

from datetime import time
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from app.home.device import Efficiency, Energy, Named, Percent, Power
from app.messages import _
from app.prices.hours import Hours
from app.prices.tariff import Price
from app.schema import Model, Number, Whole, fault, lower_case
from app.timing import WEEK, Days, WallTime

Insulation = Literal["poor", "average", "good"]
# In W for each m² of floor and each kelvin: a house from before 1980, one from about 2000, and a new one.
LOSS_BY_INSULATION: dict[Insulation, float] = {"poor": 2.2, "average": 1.3, "good": 0.7}
# In kWh for each m² of floor and each kelvin: the "medium" building of ISO 13790.
MASS_PER_M2 = 0.046
# The outdoor temperature at which a heat pump's COP is rated.
RATED_AT_C = 7

KWH_PER_LITRE_AND_K = 4.186 / 3600
MAINS_C, TAP_C, TANK_ROOM_C = 10, 40, 18
# Legionella die at this temperature.
HYGIENE_C = 60
# Litres at the tap that one person draws, by the hour at which they do.
DRAWS_OF_A_PERSON = {7: 20, 12: 5, 19: 10, 21: 15}

Celsius = Annotated[Number, Field(ge=-30, le=99)]
Cop = Annotated[Number, Field(ge=0.5, le=10)]


class Battery(Named):
    """Its power is measured at the house's side."""

    kind: Annotated[Literal["battery"], BeforeValidator(lower_case)]
    capacity_kwh: Energy
    power_kw: Power = Field(ge=0.001)
    discharge_kw: Power | None = Field(None, description="If that differs from `power_kw`.")
    efficiency: Efficiency = Field(0.9, description="For the round trip.")
    wear_per_kwh: Price = Field(0, ge=0, description="For each kWh that it gives out.")
    min_percent: Percent = Field(0, description="A reserve, which no plan uses.")
    max_percent: Percent = 100
    level_percent: Percent | None = Field(None, description="Until a reading says otherwise. Empty, if left out.")
    grid_charging: bool = Field(True, description="It may charge from the grid, and not only from the sun.")
    exports: bool = Field(False, description="It may give its energy to the grid.")

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.min_percent >= self.max_percent:
            fault("min_percent", _("should be below the highest level"))
        return self

    @property
    def typed_level(self) -> float | None:
        return self.level_percent

    @property
    def first_level(self) -> float:
        return self.min_percent if self.level_percent is None else self.level_percent


class Range(Hours):
    min_c: Celsius
    max_c: Celsius

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.max_c < self.min_c:
            fault("max_c", _("should not be below the lowest temperature"))
        return self


class Heated(Named):
    """Something that is kept within a range of temperatures. It takes any power up to `power_kw`."""

    power_kw: Power = Field(ge=0.001, description="Of electricity.")
    cop: Cop = Field(1, description="kWh of heat for a kWh of electricity: 1 for an element, about 3 for a heat pump.")
    cop_per_k: Number = Field(0, ge=0, le=0.3, description="What the COP gains for each degree outdoors above 7 °C.")
    loss_kw_per_k: Number | None = Field(None, gt=0, le=100)
    min_c: Celsius
    max_c: Celsius
    ranges: tuple[Range, ...] = Field((), max_length=50, description="For some hours. Of two, the later one applies.")
    temperature_c: Celsius | None = Field(None, description="Until a reading says otherwise. `min_c`, if left out.")
    learn: bool = Field(True, description="Whether its readings refine how it loses and holds heat.")

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.max_c < self.min_c:
            fault("max_c", _("should not be below the lowest temperature"))
        return self

    def cop_at(self, outdoor_c: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.maximum(self.cop + self.cop_per_k * (outdoor_c - RATED_AT_C), min(self.cop, 1))

    @property
    def typed_level(self) -> float | None:
        return self.temperature_c

    @property
    def first_level(self) -> float:
        return self.min_c if self.temperature_c is None else self.temperature_c


class Heating(Heated):
    """In each hour, the temperature changes by (cop·kW − loss·(temperature − outdoor)) / mass."""

    kind: Annotated[Literal["heating"], BeforeValidator(lower_case)]
    mass_kwh_per_k: Number | None = Field(None, gt=0, le=10_000)
    floor_m2: Number | None = Field(None, ge=1, le=20_000, description="Gives the loss and mass, if they are left out.")
    insulation: Insulation = "average"

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        for field in ("loss_kw_per_k", "mass_kwh_per_k") if self.floor_m2 is None else ():
            if getattr(self, field) is None:
                fault(field if self.loss_kw_per_k or self.mass_kwh_per_k else "floor_m2", _("is required"))
        if self.mass < self.loss / 4:
            fault("mass_kwh_per_k", _("is too small: all its heat would be lost within a quarter hour"))
        return self

    @property
    def loss(self) -> float:
        return self.loss_kw_per_k or (self.floor_m2 or 0) * LOSS_BY_INSULATION[self.insulation] / 1000

    @property
    def mass(self) -> float:
        return self.mass_kwh_per_k or (self.floor_m2 or 0) * MASS_PER_M2


class WaterDraw(Model):
    at: WallTime
    litres: Number = Field(gt=0, le=10_000, description="At the tap, mixed to 40 °C.")
    days: Days = WEEK


class Tank(Heated):
    """Its water is taken to be mixed, so that it has one temperature. It stands in a room of 18 °C."""

    kind: Annotated[Literal["tank"], BeforeValidator(lower_case)]
    litres: Number = Field(ge=5, le=20_000)
    min_c: Celsius = Field(45, ge=TANK_ROOM_C)
    max_c: Celsius = 65
    people: Whole = Field(2, ge=0, le=100, description="Gives the draws, if they are left out.")
    draws: tuple[WaterDraw, ...] | None = Field(None, max_length=200)
    weekly_60: bool = Field(True, description="It reaches 60 °C at least once a week, whatever its range.")

    @model_validator(mode="after")
    def _holds_its_heat(self) -> Self:
        if self.mass < self.loss / 4:
            fault("loss_kw_per_k", _("is too large: all its heat would be lost within a quarter hour"))
        return self

    @property
    def loss(self) -> float:
        """A tank of 200 litres with the EU's label C loses about 1.6 W for each kelvin. Loss goes with the surface."""
        return self.loss_kw_per_k or 0.0016 * float((self.litres / 200) ** (2 / 3))

    @property
    def mass(self) -> float:
        return self.litres * KWH_PER_LITRE_AND_K

    @property
    def daily_draws(self) -> tuple[WaterDraw, ...]:
        if self.draws is not None:
            return self.draws
        typical = DRAWS_OF_A_PERSON.items() if self.people else ()
        return tuple(WaterDraw(at=time(hour), litres=litres * self.people) for hour, litres in typical)


Store = Battery | Heating | Tank
