"""An appliance, and when it may run."""

import math
from datetime import time, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StringConstraints,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from app.home.kinds import KINDS, KindName, foreign_fields
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.kinds.kind import Kind
from app.messages import _
from app.prices.tariff import Price
from app.schema import Model, Name, Number, Whole, fault, lower_case
from app.timing import MINUTES_PER_DAY, WEEK, DayName, Days, WallTime

MAX_KW = 10_000


def _fits_in_a_path(text: str) -> str:
    if not text.isprintable() or set(text) & set("/\\") or not text.strip("."):
        raise ValueError(_("should be printable, with no slash"))
    return text


def _time_or_unknown(value: object, handler: ValidatorFunctionWrapHandler) -> object:
    try:
        return handler(value.strip() if isinstance(value, str) else value)
    except ValidationError:
        raise ValueError(_("should be a time of day such as 07:30")) from None


Deadline = Annotated[WallTime | Literal["?"], WrapValidator(_time_or_unknown)]
Id = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=120), AfterValidator(_fits_in_a_path)
]
Power = Annotated[Number, Field(ge=0, le=MAX_KW)]
Energy = Annotated[Number, Field(ge=0.001, le=MAX_KW * MAX_CHARGE_HOURS)]
Minutes = Annotated[Whole, Field(ge=0, le=MINUTES_PER_DAY)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Efficiency = Annotated[Number, Field(ge=0.3, le=1)]


class Named(Model):
    """What every entry of a home's `devices` has."""

    id: Id = Field(max_length=80)
    name: Name

    @model_validator(mode="before")
    @classmethod
    def _named_after_its_id(cls, data: Any) -> Any:
        return {"name": data.get("id"), **data} if isinstance(data, dict) else data


class DayWindow(Model):
    days: Days
    earliest_start: WallTime
    finish_by: WallTime


class Device(Named):
    """An appliance. A cycle runs unbroken. A charge runs until it has its energy, and may pause."""

    kind: Annotated[KindName, BeforeValidator(lower_case)] = "cycle"
    profile_kw: tuple[Power, ...] | None = Field(
        None, min_length=1, max_length=96, description="One value a quarter hour."
    )
    minutes: Minutes | None = Field(None, gt=0)
    power_kw: Power | None = Field(None, ge=0.001)
    energy_kwh: Energy | None = None
    min_run_minutes: Minutes | None = Field(None, description="The shortest that one run of a charge may be.")
    earliest_start: WallTime = time()
    finish_by: Deadline = Field(
        time(),
        description='On the next day, if it is not later than `earliest_start`. With "?", it is learned and asked.',
    )
    usual_start: WallTime | None = Field(None, description="When it would run anyway. Savings are measured from it.")
    days: Days = Field(WEEK, description="The days on which its window opens.")
    windows: tuple[DayWindow, ...] | None = Field(
        None, max_length=7, description="Other hours, for the windows that open on some days."
    )
    on_request: bool = Field(False, description="It runs only when a job is requested.")
    after: Id | None = Field(
        None, description="A device that must finish first. This one runs once for each of its jobs."
    )
    max_wait_minutes: Minutes | None = Field(None, description="The longest wait after that device.")
    delay_button: bool = Field(False, description="It is started by hand, with a delay in whole hours.")
    noisy: bool | None = Field(
        None, description="Keeps it out of the night until that was asked. True for the product's own questions."
    )
    learn: bool | None = Field(
        None, description="Whether what its readings show replaces its length and power. True unless it has a profile."
    )

    # A pump or a plain heater.
    min_rest_minutes: Minutes | None = Field(None, description="The shortest pause between two runs of a charge.")
    max_gap_minutes: Minutes | None = Field(None, gt=0, description="The longest that it may be off in its window.")

    # A car.
    shortfall_per_kwh: Price | None = Field(
        None, gt=0, description="What each kWh costs you that is missing when it leaves. About €1 if left out."
    )
    min_power_kw: Power | None = Field(None, description="With this, it is off or between this and `power_kw`.")
    capacity_kwh: Energy | None = Field(None, description="With this, its level says how much a job needs.")
    efficiency: Efficiency | None = Field(None, description="The share of what it draws that it stores. 1 if left out.")
    level_percent: Percent | None = Field(None, description="Until a reading says otherwise.")
    min_percent: Percent | None = Field(None, description="Up to here it is charged at once, at any price.")
    target_percent: Percent | None = Field(None, gt=0, description="To be reached by `finish_by`. 100 if left out.")
    max_percent: Percent | None = Field(None, description="How far extra energy may take it. 100 if left out.")
    extra_below_price: Price | None = Field(None, description="It takes extra energy that costs less than this.")
    extra_from_solar: bool | None = Field(None, description="It takes extra energy that would be exported.")

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        for field in foreign_fields(self.kind):
            if getattr(self, field):
                fault(field, _("doesn't apply to a {kind}", kind=self.kind))
        if self.finish_by == "?" and not self.nature.can_pause:
            fault("finish_by", _("can be unknown only for a charge"))
        self.nature.check(self)
        if self.max_wait_minutes is not None and not self.after:
            fault("max_wait_minutes", _("applies only to a device that runs after another"))
        for index, window in enumerate(self.windows or ()):
            if any(set(window.days) & set(other.days) for other in (self.windows or ())[:index]):
                fault(f"windows.{index}.days", _("has a day that already has its own hours"))
        return self

    def hours_on(self, day: DayName) -> tuple[time, time]:
        """Of the window that opens on that day. One with an unknown end lasts until the next."""
        window = self._window_on(day)
        return window.earliest_start, window.earliest_start if window.finish_by == "?" else window.finish_by

    def is_open_ended(self, day: DayName) -> bool:
        return self._window_on(day).finish_by == "?"

    def _window_on(self, day: DayName) -> "DayWindow | Device":
        return next((window for window in self.windows or () if day in window.days), self)

    @property
    def nature(self) -> Kind:
        return KINDS[self.kind]

    @property
    def learns(self) -> bool:
        """A length and a power are required, and so are often guesses. A profile is given on purpose."""
        return self.profile_kw is None if self.learn is None else self.learn

    @property
    def duration(self) -> float:
        """In minutes."""
        return self.nature.minutes(self)

    @property
    def length(self) -> timedelta:
        return timedelta(minutes=self.duration)

    @property
    def profile(self) -> list[float]:
        return list(self.profile_kw or ()) or [self.power_kw or 0] * math.ceil(self.duration / 15)

    @property
    def last_minutes(self) -> float:
        """How much of its last quarter hour it runs for."""
        return self.duration - 15 * (math.ceil(self.duration / 15) - 1)

    @property
    def energy(self) -> float:
        return self.nature.energy(self)

    def needing(self, energy_kwh: float | None) -> Self:
        """This charge, for a job that needs another amount."""
        return self.model_copy(update={"energy_kwh": energy_kwh}) if self.nature.can_pause and energy_kwh else self

    @property
    def is_flexible(self) -> bool:
        """Whether a plan chooses its power or its energy too, and not only its times."""
        return self.min_power_kw is not None or self.takes_extra or bool(self.min_percent)

    @property
    def at_full_power(self) -> Self:
        """And for its need alone."""
        return self.without_extra.model_copy(update={"min_power_kw": None, "min_percent": None})

    @property
    def without_extra(self) -> Self:
        return (
            self.model_copy(update={"extra_below_price": None, "extra_from_solar": None}) if self.takes_extra else self
        )

    @property
    def takes_extra(self) -> bool:
        return self.extra_below_price is not None or bool(self.extra_from_solar)

    @property
    def target(self) -> float:
        return self.target_percent or 100

    @property
    def ceiling(self) -> float:
        """The level at which a job has nothing left to take."""
        return self.max_percent or 100 if self.takes_extra else self.target

    @property
    def extra_kwh(self) -> float:
        """What a job may take beyond its need."""
        return self.kwh_between(self.target, self.ceiling)

    def kwh_between(self, low_percent: float, high_percent: float) -> float:
        """What it draws to go from one level to the other."""
        return max(high_percent - low_percent, 0) / 100 * (self.capacity_kwh or 0) / (self.efficiency or 1)
