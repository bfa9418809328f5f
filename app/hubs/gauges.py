"""The parts of a device's order that a hub shows as sensors, for MQTT and the Home Assistant package alike."""

from typing import NamedTuple

from app.home.any_device import AnyDevice
from app.home.device import Device
from app.home.stores import Battery


class Gauge(NamedTuple):
    """`key` is its key in the device's status."""

    key: str
    title: str
    device_class: str | None = None
    unit: str | None = None

    @property
    def settings(self) -> dict[str, str]:
        named = {"device_class": self.device_class, "unit_of_measurement": self.unit}
        return {name: value for name, value in named.items() if value}


_MODE, _WHY = Gauge("mode", "Mode"), Gauge("why", "Why")
_POWER, _UNTIL = Gauge("power_kw", "Planned power", "power", "kW"), Gauge("until", "Until", "timestamp")
_LEVEL = Gauge("level_percent", "Expected level", "battery", "%")
_SET_POINT = Gauge("set_point_c", "Set point", "temperature", "°C")
_TEMPERATURE = Gauge("temperature_c", "Expected temperature", "temperature", "°C")


def gauges_of(device: AnyDevice) -> tuple[Gauge, ...]:
    if isinstance(device, Device):
        return (_POWER, _UNTIL) if device.is_flexible else ()
    return _MODE, _POWER, _UNTIL, _WHY, *([_LEVEL] if isinstance(device, Battery) else [_SET_POINT, _TEMPERATURE])
