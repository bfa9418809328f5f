"""An appliance, and when it may run."""

import math
from datetime import time, timedelta
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

from app.home.kinds import KINDS, KindName, foreign_fields
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.kinds.kind import Kind
from app.messages import _
from app.schema import Model, Name, Number, Whole, fault, lower_case
from app.timing import MINUTES_PER_DAY, WEEK, Days, WallTime

MAX_KW = 10_000


def _fits_in_a_path(text: str) -> str:
    if not text.isprintable() or set(text) & set("/\\") or not text.strip("."):
        raise ValueError(_("should be printable, with no slash"))
    return text


Id = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=120), AfterValidator(_fits_in_a_path)
]
Power = Annotated[Number, Field(ge=0, le=MAX_KW)]
Energy = Annotated[Number, Field(ge=0.001, le=MAX_KW * MAX_CHARGE_HOURS)]
Minutes = Annotated[Whole, Field(ge=0, le=MINUTES_PER_DAY)]


class Device(Model):
    """A cycle runs unbroken. A charge runs at `power_kw` until it has its energy, and may pause."""

    id: Id = Field(max_length=80)
    name: Name
    kind: Annotated[KindName, BeforeValidator(lower_case)] = "cycle"
    profile_kw: tuple[Power, ...] | None = Field(
        None, min_length=1, max_length=96, description="One value a quarter hour."
    )
    minutes: Minutes | None = Field(None, gt=0)
    power_kw: Power | None = Field(None, ge=0.001)
    energy_kwh: Energy | None = None
    min_run_minutes: Minutes | None = Field(None, description="The shortest that one run of a charge may be.")
    earliest_start: WallTime = time()
    finish_by: WallTime = Field(time(), description="On the next day, if it is not later than `earliest_start`.")
    usual_start: WallTime | None = Field(None, description="When it would run anyway. Savings are measured from it.")
    days: Days = Field(WEEK, description="The days on which its window opens.")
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

    @model_validator(mode="before")
    @classmethod
    def _named_after_its_id(cls, data: Any) -> Any:
        return {"name": data.get("id"), **data} if isinstance(data, dict) else data

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        for field in foreign_fields(self.kind):
            if getattr(self, field):
                fault(field, _("doesn't apply to a {kind}", kind=self.kind))
        self.nature.check(self)
        if self.max_wait_minutes is not None and not self.after:
            fault("max_wait_minutes", _("applies only to a device that runs after another"))
        return self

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
        profile = self.profile
        return self.energy_kwh or (15 * sum(profile[:-1]) + self.last_minutes * profile[-1]) / 60

    def needing(self, energy_kwh: float | None) -> Self:
        """This charge, for a job that needs another amount."""
        return self.model_copy(update={"energy_kwh": energy_kwh}) if self.energy_kwh and energy_kwh else self
