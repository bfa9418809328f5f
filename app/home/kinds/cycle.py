"""A programme that runs unbroken, such as a dishwasher's. It is done when its time is up."""

import math
from typing import TYPE_CHECKING

from app.home.kinds.kind import Kind
from app.home.profiles import resampled
from app.messages import _
from app.schema import fault

if TYPE_CHECKING:
    from app.home.device import Device


class Cycle(Kind):
    fields = ("minutes", "profile_kw", "delay_button")
    can_pause = False
    is_noisy = True
    its_ready, ready = _("It’s loaded"), _("Loaded")

    def check(self, device: "Device") -> None:
        if device.profile_kw is None:
            for field in ("minutes", "power_kw"):
                if getattr(device, field) is None:
                    fault(field, _("is required for a cycle that has no profile_kw"))
        elif device.power_kw is not None:
            fault("power_kw", _("can't be given together with profile_kw"))
        elif math.ceil(device.duration / 15) != len(device.profile_kw):
            fault(
                "minutes",
                _("should end in the last of the profile's {count} quarter hours", count=len(device.profile_kw)),
            )

    def minutes(self, device: "Device") -> float:
        return device.minutes or 15 * len(device.profile_kw or ())

    def energy(self, device: "Device") -> float:
        profile = device.profile
        return (15 * sum(profile[:-1]) + device.last_minutes * profile[-1]) / 60

    def rest(self, device: "Device", minutes: float, kwh: float) -> "Device | None":
        # Less than this is rounding: times are kept to the microsecond.
        if (left := device.duration - minutes) < 5e-7:
            return None
        profile = device.profile_kw and resampled(device.profile_kw, minutes, left)
        return device.model_copy(update={"minutes": left, "profile_kw": profile}) if minutes else device

    def measured(
        self, device: "Device", minutes: int | None, profile_kw: tuple[float, ...] | None, power_kw: float | None
    ) -> dict[str, object]:
        return {"minutes": minutes, "profile_kw": profile_kw, "power_kw": None} if profile_kw else {}
