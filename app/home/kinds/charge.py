"""Something that draws a steady power until it has its energy, and may pause: a car, a water heater, a pool pump."""

from typing import TYPE_CHECKING

from app.home.kinds.kind import Kind
from app.messages import _
from app.schema import fault

if TYPE_CHECKING:
    from app.home.device import Device

MAX_CHARGE_HOURS = 72


class Charge(Kind):
    fields = ("energy_kwh", "min_run_minutes")
    can_pause = True
    is_noisy = False
    its_ready, ready = _("It’s plugged in"), _("Plugged in")

    def check(self, device: "Device") -> None:
        for field in ("energy_kwh", "power_kw"):
            if getattr(device, field) is None:
                fault(field, _("is required for a charge"))
        if device.duration > 60 * MAX_CHARGE_HOURS:
            fault(
                "energy_kwh",
                _(
                    "would take more than {hours} hours at {kw} kW",
                    hours=MAX_CHARGE_HOURS,
                    kw=format(device.power_kw, "g"),
                ),
            )

    def minutes(self, device: "Device") -> float:
        """To the millisecond."""
        assert device.energy_kwh
        assert device.power_kw
        return max(round(3_600_000 * device.energy_kwh / device.power_kw), 1) / 60_000

    def rest(self, device: "Device", minutes: float, kwh: float) -> "Device | None":
        left = round(device.energy - kwh, 6)
        return device.needing(left) if left > 1e-4 else None

    def measured(
        self, device: "Device", minutes: int | None, profile_kw: tuple[float, ...] | None, power_kw: float | None
    ) -> dict[str, object]:
        """Not its energy: we switch it off ourselves, so what it took says nothing of what it needed."""
        return {"power_kw": power_kw} if power_kw and device.energy <= MAX_CHARGE_HOURS * power_kw else {}
