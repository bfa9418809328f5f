"""Something that draws a steady power until it has its energy, and may pause: a car, a water heater, a pool pump."""

import math
from typing import TYPE_CHECKING

from app.home.kinds.kind import Kind
from app.messages import _
from app.schema import fault
from app.timing import minutes_between

if TYPE_CHECKING:
    from app.home.device import Device

MAX_CHARGE_HOURS = 72
# The share of its battery that a car is taken to need while its level is unknown.
TYPICAL_PERCENT = 25

_OF_A_PUMP = ("min_rest_minutes", "max_gap_minutes")
_OF_A_CAR = ("min_power_kw", "capacity_kwh", "shortfall_per_kwh")
_OF_A_LEVEL = (
    *("efficiency", "level_percent", "min_percent", "target_percent", "max_percent"),
    *("extra_below_price", "extra_from_solar"),
)


class Charge(Kind):
    fields = ("energy_kwh", "min_run_minutes", *_OF_A_PUMP, *_OF_A_CAR, *_OF_A_LEVEL)
    can_pause = True
    is_noisy = False
    its_ready, ready = _("It’s plugged in"), _("Plugged in")

    def check(self, device: "Device") -> None:
        if device.energy_kwh is None and device.capacity_kwh is None:
            fault("energy_kwh", _("is required for a charge"))
        if device.power_kw is None:
            fault("power_kw", _("is required for a charge"))
        if (device.min_power_kw or 0) > device.power_kw:
            fault("min_power_kw", _("should not be above the highest power"))
        _check_levels(device)
        _check_pauses(device)
        if device.duration > 60 * MAX_CHARGE_HOURS:
            fault(
                "energy_kwh" if device.energy_kwh else "capacity_kwh",
                _(
                    "would take more than {hours} hours at {kw} kW",
                    hours=MAX_CHARGE_HOURS,
                    kw=format(device.power_kw, "g"),
                ),
            )

    def minutes(self, device: "Device") -> float:
        """To the millisecond."""
        assert device.power_kw
        return max(round(3_600_000 * device.energy / device.power_kw), 1) / 60_000

    def energy(self, device: "Device") -> float:
        from_level = device.level_percent is not None and device.kwh_between(device.level_percent, device.target)
        return device.energy_kwh or from_level or device.kwh_between(0, min(TYPICAL_PERCENT, device.target))

    def rest(self, device: "Device", minutes: float, kwh: float) -> "Device | None":
        left = round(device.energy - kwh, 6)
        return device.needing(left) if left > 1e-4 else None

    def measured(
        self, device: "Device", minutes: int | None, profile_kw: tuple[float, ...] | None, power_kw: float | None
    ) -> dict[str, object]:
        """Not its energy: we switch it off ourselves, so what it took says nothing of what it needed."""
        if not power_kw or device.energy > MAX_CHARGE_HOURS * power_kw:
            return {}
        return {"power_kw": max(power_kw, device.min_power_kw or 0)}


def _check_levels(device: "Device") -> None:
    if device.capacity_kwh is None and (device.takes_extra or any(getattr(device, field) for field in _OF_A_LEVEL)):
        fault("capacity_kwh", _("is required for a charge that has levels, or takes extra energy"))
    if (device.min_percent or 0) > device.target:
        fault("min_percent", _("should not be above the target"))
    if device.max_percent is not None and device.max_percent < device.target:
        fault("max_percent", _("should not be below the target"))
    if device.takes_extra and not device.extra_kwh:
        fault("target_percent", _("should leave room for the extra energy"))


def _check_pauses(device: "Device") -> None:
    for field in _OF_A_PUMP if device.is_flexible else ():
        if getattr(device, field):
            fault(field, _("applies only to a charge with one power and one amount of energy"))
    if not (gap := device.max_gap_minutes):
        return
    if device.finish_by == "?":
        fault("max_gap_minutes", _("applies only to a charge with a known deadline"))
    if gap < 15 * math.ceil(max(device.min_rest_minutes or 0, 15) / 15):
        fault("max_gap_minutes", _("should be at least the shortest rest, in whole quarter hours"))
    runs = max(device.duration // (15 * math.ceil(max(device.min_run_minutes or 0, 15) / 15)), 1)
    if max(minutes_between(*device.hours_on(day)) for day in device.days) > device.duration + (runs + 1) * gap:
        fault("max_gap_minutes", _("is too short: it doesn't run long enough to leave no longer gap in its window"))
