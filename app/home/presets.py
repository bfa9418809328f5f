"""Appliances to start from, and the demo home.

The cycles are typical of the ones measured in the tracebase data set (ODbL), rounded.
"""

from datetime import time

from app.home.device import Device
from app.home.model import Home
from app.prices.tariff import Band, Tariff


def _cycle(device_id: str, name: str, minutes: int, kw: float, window: tuple[int, int], usual: int) -> Device:
    return Device(
        id=device_id,
        name=name,
        minutes=minutes,
        power_kw=kw,
        earliest_start=time(window[0]),
        finish_by=time(window[1]),
        usual_start=time(usual),
    )


PRESETS = {
    device.id: device
    for device in (
        _cycle("dishwasher", "Dishwasher", 75, 1.2, (19, 7), usual=20),
        _cycle("washer", "Washing machine", 90, 0.5, (7, 22), usual=18),
        _cycle("dryer", "Tumble dryer", 75, 1.8, (7, 23), usual=20),
    )
}


def demo_home(timezone: str, locale: str) -> Home:
    """A made-up household on a made-up tariff, so that it has prices on any day."""
    bands = [((0, 6), 0.14), ((6, 9), 0.34), ((11, 16), 0.17), ((17, 21), 0.42), ((22, 0), 0.22)]
    return Home(
        name="Demo home",
        timezone=timezone,
        currency="EUR",
        locale=locale,
        tariff=Tariff(price=0.29, bands=[Band(between=(time(a), time(b)), price=price) for (a, b), price in bands]),
        devices=list(PRESETS.values()),
    )
