"""What a reading can be. One in the wrong unit would be believed for weeks: as the month's peak, or as the load."""

from typing import NamedTuple

from app.home.any_device import AnyDevice
from app.home.device import Device
from app.home.model import Home
from app.home.stores import Battery, Heating, Tank
from app.messages import Message, _
from app.store.tables import HOUSE

OUTDOORS_C, INDOORS_C, WATER_C, ANY_C = (-70, 60), (-30, 50), (0, 100), (-100, 200)


class Doubt(NamedTuple):
    field: str
    text: Message


class Plausible(NamedTuple):
    least_kw: float
    most_kw: float
    celsius: tuple[int, int]

    def doubt(self, kw: float | None, grid_kw: float | None, temperature_c: float | None) -> Doubt | None:
        for field, power in (("kw", kw or 0), ("grid_kw", grid_kw or 0)):
            if (abs(power) if self.least_kw else power) > self.most_kw:
                return Doubt(field, _("is far more than can be drawn here; send kW, not watts"))
        low, high = self.celsius
        if temperature_c is not None and not low <= temperature_c <= high:
            return Doubt("temperature_c", _("should be between {low} and {high} °C", low=low, high=high))
        return None


def plausible(home: Home) -> dict[str, Plausible]:
    """For the house and each device."""
    most = max(100, 3 * (home.power_limit_kw or sum(map(_highest_kw, home.devices))))
    return {device.id: _of(device) for device in home.devices} | {HOUSE: Plausible(-most, most, OUTDOORS_C)}


def _of(device: AnyDevice) -> Plausible:
    most = max(25, 10 * _highest_kw(device))
    celsius = WATER_C if isinstance(device, Tank) else INDOORS_C if isinstance(device, Heating) else ANY_C
    return Plausible(-most if isinstance(device, Battery) else 0, most, celsius)


def _highest_kw(device: AnyDevice) -> float:
    return max(device.profile) if isinstance(device, Device) else device.power_kw
