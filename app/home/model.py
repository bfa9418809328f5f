"""A home, as its owner describes it."""

import math
from datetime import time
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from babel import Locale, UnknownLocaleError
from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

from app.money import Currency, scale_of
from app.prices.tariff import Tariff
from app.problems.spec import Tuning
from app.schema import Amount, Cost, Model, Name, Number, Whole, fault, lower_case, require_distinct, validated
from app.timing import MINUTES_PER_DAY, WEEK, Days, WallTime, ZoneName

MAX_DEVICES = 200
MAX_PREFERENCES = 2_000
MAX_KW = 10_000


def _fits_in_a_path(text: str) -> str:
    if not text.isprintable() or set(text) & set("/\\") or not text.strip("."):
        raise ValueError("should be printable, with no slash")
    return text


def locale_name(name: str) -> str:
    try:
        return str(Locale.parse(name.strip().replace("-", "_")))
    except (ValueError, OSError, UnknownLocaleError):
        raise ValueError("should be a locale such as en_GB or de_DE") from None


Id = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=120), AfterValidator(_fits_in_a_path)
]
Power = Annotated[Number, Field(ge=0, le=MAX_KW)]


class Device(Model):
    id: Id = Field(max_length=80)
    name: Name
    kind: Annotated[Literal["cycle"], BeforeValidator(lower_case)] = "cycle"
    profile_kw: list[Power] | None = Field(None, min_length=1, max_length=96, description="One value a quarter hour.")
    minutes: Whole | None = Field(None, ge=1, le=MINUTES_PER_DAY)
    power_kw: Power | None = Field(None, gt=0)
    earliest_start: WallTime = time()
    finish_by: WallTime = Field(time(), description="On the next day, if it is not later than `earliest_start`.")
    usual_start: WallTime | None = Field(None, description="When it would run anyway. Savings are measured from it.")
    noisy: bool | None = Field(
        None, description="Keeps it out of the night until that was asked. True for the product's own questions."
    )

    @model_validator(mode="before")
    @classmethod
    def _named_after_its_id(cls, data: Any) -> Any:
        return {"name": data.get("id"), **data} if isinstance(data, dict) else data

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if self.profile_kw is None:
            for field in ("minutes", "power_kw"):
                if getattr(self, field) is None:
                    fault(field, "is required for a cycle that has no profile_kw")
        elif self.power_kw is not None:
            fault("power_kw", "can't be given together with profile_kw")
        elif math.ceil(self.duration / 15) != len(self.profile_kw):
            fault("minutes", f"should end in the last of the profile's {len(self.profile_kw)} quarter hours")
        return self

    @property
    def duration(self) -> int:
        """In minutes."""
        return self.minutes or 15 * len(self.profile_kw or ())

    @property
    def profile(self) -> list[float]:
        return self.profile_kw or [self.power_kw or 0] * math.ceil(self.duration / 15)

    @property
    def energy(self) -> float:
        unused = 15 * len(self.profile) - self.duration
        return (15 * sum(self.profile) - unused * self.profile[-1]) / 60


class Preference(Model):
    """A cost that a job pays once: for overlapping some hours, or for running at the same time as another."""

    id: Id
    device: Id | None = None
    between: tuple[WallTime, WallTime] | None = None
    days: Days | None = Field(None, description="The days on which the hours begin. Every day, if left out.")
    devices: tuple[Id, Id] | None = None
    cost: Cost = "?"
    bother: Amount | None = Field(None, description="Defaults to the home's.")

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.devices is None:
            for field in ("device", "between"):
                if getattr(self, field) is None:
                    fault(field, "is required, unless the preference has two devices")
            return self
        for field in ("device", "between", "days"):
            if getattr(self, field) is not None:
                fault(field, "can't be given together with devices")
        if self.devices[0] == self.devices[1]:
            fault("devices", "should be two different devices")
        return self

    @property
    def about(self) -> tuple[str, ...]:
        return self.devices or (self.device or "",)

    @property
    def on_days(self) -> Days:
        return self.days or WEEK

    @cached_property
    def key(self) -> str:
        """What is asked. Answers are stored under it, so one never applies to hours that were edited later."""
        hours = [f"{edge:%H:%M}" for edge in self.between or ()]
        return "/".join([self.id, *sorted(self.about), *hours, *(self.on_days if self.on_days != WEEK else ())])


class Home(Tuning):
    id: str = Field("", max_length=120, description="Given by the server.", json_schema_extra={"readOnly": True})
    name: Name
    timezone: ZoneName
    currency: Currency
    locale: Annotated[str, StringConstraints(max_length=40), AfterValidator(locale_name)] = "en_GB"
    bother: Amount | None = Field(None, description="What one question costs the household. About €0.10 if left out.")
    questions_per_day: Whole = Field(3, ge=0, le=10_000)
    tariff: Tariff | None = None
    devices: list[Device] = Field(max_length=MAX_DEVICES)
    preferences: list[Preference] | None = Field(None, max_length=MAX_PREFERENCES)
    supply_questions: bool | None = Field(
        None, description="Whether the product adds its own questions. If left out, only when `preferences` is."
    )

    @model_validator(mode="after")
    def _refers_to_its_own_devices(self) -> Self:
        ids = [device.id for device in self.devices]
        require_distinct(ids, "devices.{}.id", "is the id of another device")
        preferences = self.preferences or []
        require_distinct((p.id for p in preferences), "preferences.{}.id", "is the id of another preference")
        for index, preference in enumerate(preferences):
            for name in preference.about:
                if name not in ids:
                    field = "devices" if preference.devices else "device"
                    fault(f"preferences.{index}.{field}", f"there is no device {name!r}")
        return self

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def scale(self) -> float:
        """About one euro, in the home's currency."""
        return scale_of(self.currency)

    @property
    def base_bother(self) -> float:
        return self.scale / 10 if self.bother is None else self.bother

    @property
    def supplies_questions(self) -> bool:
        return self.preferences is None if self.supply_questions is None else self.supply_questions

    def device(self, device_id: str) -> Device | None:
        return next((device for device in self.devices if device.id == device_id), None)

    def is_noisy(self, device: Device) -> bool:
        return self.supplies_questions if device.noisy is None else device.noisy

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, **changes: object) -> "Home":
        return validated(Home, {**dict(self), **changes})
