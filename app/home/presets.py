"""Devices and peak tariffs to start from, and the demo homes.

The cycles are typical of the ones measured in the tracebase data set (ODbL), rounded.
"""

from datetime import time

from app.home.any_device import AnyDevice
from app.home.device import Device
from app.home.model import Home
from app.home.stores import Battery, Heating, Range, Store, Tank
from app.money import scale_of
from app.prices.peaks import PeakTariff, Step
from app.prices.tariff import Band, Tariff


def _preset(device_id: str, name: str, window: tuple[int, int], usual: int, **shape: object) -> Device:
    times = {"earliest_start": time(window[0]), "finish_by": time(window[1]), "usual_start": time(usual)}
    return Device.model_validate({"id": device_id, "name": name, **times, **shape})


def _charge(device_id: str, name: str, window: tuple[int, int], usual: int, **shape: object) -> Device:
    return _preset(device_id, name, window, usual, kind="charge", min_run_minutes=30, **shape)


# What is loaded or plugged in runs only then, and at any hour that the household doesn't mind.
PRESETS = {
    device.id: device
    for device in (
        _preset("dishwasher", "Dishwasher", (7, 7), usual=20, minutes=75, power_kw=1.2, on_request=True),
        _preset("washer", "Washing machine", (7, 22), usual=18, minutes=90, power_kw=0.5, on_request=True),
        _preset("dryer", "Tumble dryer", (7, 23), usual=20, minutes=75, power_kw=1.8, on_request=True),
        _charge("car", "Car", (7, 7), usual=18, energy_kwh=15, power_kw=7.4, on_request=True, finish_by="?"),
        _charge("water-heater", "Water heater", (10, 6), usual=19, energy_kwh=6, power_kw=2),
        _charge("pool-pump", "Pool pump", (8, 20), usual=8, energy_kwh=3, power_kw=0.75),
    )
}

# One that takes its heat from the outdoor air.
HEAT_PUMP = {"cop": 3.0, "cop_per_k": 0.08}
STORE_PRESETS: dict[str, Store] = {
    store.id: store
    for store in (
        Battery(id="battery", name="Battery", kind="battery", capacity_kwh=10, power_kw=5, min_percent=10),
        Heating(
            id="heating", name="Heating", kind="heating", floor_m2=120, power_kw=3, min_c=20, max_c=22, **HEAT_PUMP
        ),
        Tank(id="hot-water", name="Hot water", kind="tank", litres=200, power_kw=3),
    )
}


def peak_presets(currency: str) -> dict[str, PeakTariff]:
    """The rules are each country's. The prices are only of the right size: every grid operator has its own."""
    euro, krone = scale_of(currency), scale_of(currency) / scale_of("NOK")
    fees = {0: 125, 2: 200, 5: 325, 10: 450, 15: 575, 20: 700}
    return {
        "flanders": PeakTariff(price_per_kw=round(4.4 * euro, 2), minutes=15, minimum_kw=2.5),
        "norway": PeakTariff(
            steps=[Step(from_kw=kw, price=round(fee * krone, 2)) for kw, fee in fees.items()], count=3
        ),
    }


def is_preset_time(device: Device) -> bool:
    """Whether its usual start is still the guess that it came with."""
    return any((preset.name, preset.usual_start) == (device.name, device.usual_start) for preset in PRESETS.values())


def chosen_presets(ids: list[str]) -> list[AnyDevice]:
    """A dryer that comes with a washer runs after it."""
    devices = [device for device in (*PRESETS.values(), *STORE_PRESETS.values()) if device.id in ids]
    return [d.model_copy(update={"after": "washer"}) if d.id == "dryer" and "washer" in ids else d for d in devices]


def demo_home(timezone: str, locale: str) -> Home:
    """A made-up household on a made-up tariff, so that it has prices on any day."""
    bands = [
        ((0, 2), 0.17),
        ((2, 5), 0.13),
        ((5, 6), 0.2),
        ((6, 9), 0.34),
        ((11, 16), 0.17),
        ((17, 21), 0.42),
        ((22, 0), 0.22),
    ]
    return Home(
        name="Demo home",
        timezone=timezone,
        currency="EUR",
        locale=locale,
        power_limit_kw=8.5,
        base_load_kw=0.3,
        tariff=Tariff(price=0.29, bands=[Band(between=(time(a), time(b)), price=price) for (a, b), price in bands]),
        devices=chosen_presets(["dishwasher", "washer", "dryer", "car"]),
    )


def whole_demo_home(timezone: str, locale: str) -> Home:
    """The same household with everything that can be planned. It needs forecasts of sun and weather."""
    night = Range(between=(time(23), time(6)), min_c=18.5, max_c=21)
    own: dict[str, dict[str, object]] = {
        "car": {
            "energy_kwh": None,
            "min_power_kw": 1.4,
            "capacity_kwh": 60,
            "extra_from_solar": True,
            "level_percent": 45,
            "min_percent": 20,
            "target_percent": 70,
            "max_percent": 90,
        },
        "battery": {"level_percent": 50, "wear_per_kwh": 0.02},
        "heating": {"temperature_c": 20.5, "ranges": [night]},
        "hot-water": {"temperature_c": 55, "people": 3},
    }
    devices = chosen_presets(["dishwasher", "washer", "dryer", *own])
    return demo_home(timezone, locale).changed(
        name="Demo solar home",
        power_limit_kw=11,
        export_price=0.05,
        peak_tariff=PeakTariff(price_per_kw=4, minutes=15, minimum_kw=7),
        devices=[dict(device) | own.get(device.id, {}) for device in devices],
    )
