"""A home, as its owner describes it."""

from datetime import date, datetime, time
from functools import cached_property
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from babel import Locale, UnknownLocaleError
from pydantic import AfterValidator, Field, StringConstraints, model_validator

from app.home.any_device import AnyDevice
from app.home.device import Device, Id, Power
from app.home.stores import Battery, Store
from app.messages import _
from app.money import Currency, scale_of
from app.prices.fees import Fees
from app.prices.hours import MAX_BANDS, Hours
from app.prices.peaks import PeakTariff
from app.prices.tariff import Band, Price, Tariff
from app.problems.spec import Tuning
from app.schema import Amount, Cost, Model, Name, Pair, Whole, fault, require_distinct, validated
from app.timing import DAY, WEEK, Days, WallTime, ZoneName, local_day, span

MAX_DEVICES = 200
MAX_STORES = 12
MAX_PREFERENCES = 2_000


def locale_name(name: str) -> str:
    try:
        return str(Locale.parse(name.strip().replace("-", "_")))
    except (ValueError, OSError, UnknownLocaleError):
        raise ValueError(_("should be a locale such as en_GB or de_DE")) from None


class Preference(Model):
    """A cost that a job pays once: for overlapping some hours, or for running at the same time as another."""

    id: Id
    device: Id | None = None
    between: Pair[WallTime] | None = None
    days: Days | None = Field(None, description="The days on which the hours begin. Every day, if left out.")
    devices: Pair[Id] | None = None
    cost: Cost = "?"
    bother: Amount | None = Field(None, description="Defaults to the home's.")

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.devices is None:
            for field in ("device", "between"):
                if getattr(self, field) is None:
                    fault(field, _("is required, unless the preference has two devices"))
            return self
        for field in ("device", "between", "days"):
            if getattr(self, field) is not None:
                fault(field, _("can't be given together with devices"))
        if self.devices[0] == self.devices[1]:
            fault("devices", _("should be two different devices"))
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


class Limit(Hours):
    kw: Power = Field(gt=0)


class Home(Tuning):
    id: str = Field("", max_length=120, description="Given by the server.", json_schema_extra={"readOnly": True})
    name: Name
    timezone: ZoneName
    currency: Currency
    locale: Annotated[str, StringConstraints(max_length=40), AfterValidator(locale_name)] = "en_GB"
    bother: Amount | None = Field(None, description="What one question costs the household. About €0.10 if left out.")
    questions_per_day: Whole = Field(3, ge=0, le=10_000)
    quiet_hours: Pair[WallTime] = Field(
        (time(21), time(8)), description="No notification is sent then. Two equal times mean none."
    )
    power_limit_kw: Power | None = Field(None, gt=0, description="For the devices and the base load together.")
    limits: list[Limit] | None = Field(
        None, max_length=MAX_BANDS, description="In the place of `power_limit_kw`, for some hours."
    )
    base_load_kw: Power = Field(0, description="Wherever no load is forecast or has been learned.")
    export_price: Price = Field(0, description="Per kWh of solar surplus that is not used.")
    export_bands: list[Band] | None = Field(
        None, max_length=MAX_BANDS, description="In the place of `export_price`, for some hours."
    )
    export_at_market: bool | None = Field(
        None, description="Export also earns the uploaded or fetched price, before fees and tax."
    )
    export_limit_kw: Power | None = Field(None, description="Solar beyond this is lost.")
    peak_tariff: PeakTariff | None = None
    paused_from: date | None = Field(None, description="The first day of a holiday, on which no window opens.")
    paused_until: date | None = Field(None, description="Its last day.")
    tariff: Tariff | None = None
    fees: Fees | None = None
    devices: list[AnyDevice] = Field(max_length=MAX_DEVICES)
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
        leaders = {device.id: device.after for device in self.appliances}

        def require_an_appliance(name: str, field: str) -> None:
            if name not in ids:
                fault(field, _("there is no device {id}", id=repr(name)))
            if name not in leaders:
                fault(field, _("{id} is a store of energy, and has no jobs", id=repr(name)))

        for index, preference in enumerate(preferences):
            for name in preference.about:
                require_an_appliance(name, f"preferences.{index}.{'devices' if preference.devices else 'device'}")
        for device in self.appliances:
            index = ids.index(device.id)
            if device.after:
                require_an_appliance(device.after, f"devices.{index}.after")
            leader = device.after
            for _step in ids:
                if leader == device.id:
                    fault(f"devices.{index}.after", _("would have the device wait for itself"))
                if not (leader := leaders.get(leader or "")):
                    break
        return self

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.power_limit_kw is not None and self.base_load_kw >= self.power_limit_kw:
            fault("base_load_kw", _("should be below the power limit"))
        for index, limit in enumerate(self.limits or ()):
            if self.base_load_kw >= limit.kw:
                fault(f"limits.{index}.kw", _("should be above the base load"))
        if len(self.stores) > MAX_STORES:
            fault("devices", _("should have at most {count} batteries, heatings and tanks", count=MAX_STORES))
        if self.paused_from and self.paused_until and self.paused_until < self.paused_from:
            fault("paused_until", _("should not be before the first day"))
        return self

    @property
    def has_quiet_hours(self) -> bool:
        return self.quiet_hours[0] != self.quiet_hours[1]

    def after_quiet_hours(self, moment: datetime) -> datetime:
        """`moment` itself, unless it lies in them."""
        today = local_day(moment, self.zone)
        spans = (
            [span(day, *self.quiet_hours, self.zone) for day in (today - DAY, today)] if self.has_quiet_hours else []
        )
        return next((end for start, end in spans if start <= moment < end), moment)

    def is_paused(self, day: date) -> bool:
        """A pause may be open at either end."""
        first, last = self.paused_from, self.paused_until
        return bool(first or last) and (first or day) <= day <= (last or day)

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

    @property
    def appliances(self) -> list[Device]:
        """The devices that have jobs."""
        return [device for device in self.devices if isinstance(device, Device)]

    @property
    def stores(self) -> list[Store]:
        return [device for device in self.devices if not isinstance(device, Device)]

    @property
    def has_a_battery(self) -> bool:
        return any(isinstance(device, Battery) for device in self.devices)

    @property
    def highest_limit_kw(self) -> float | None:
        """Nothing, if there are hours with no limit."""
        return self.power_limit_kw and max([self.power_limit_kw, *(limit.kw for limit in self.limits or ())])

    def device(self, device_id: str) -> Device | None:
        """An appliance."""
        return next((each for each in self.devices if each.id == device_id and isinstance(each, Device)), None)

    def name_of(self, device_id: str) -> str:
        return next((device.name for device in self.devices if device.id == device_id), device_id)

    def is_noisy(self, device: Device) -> bool:
        return self.supplies_questions and device.nature.is_noisy if device.noisy is None else device.noisy

    def as_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_none=True)

    def changed(self, **changes: object) -> "Home":
        return validated(Home, {**dict(self), **changes})
