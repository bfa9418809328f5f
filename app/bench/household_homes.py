"""The homes of the household benchmark. Neither has preferences, so both get the product's own questions."""

from dataclasses import replace
from datetime import UTC, datetime, time

import numpy as np

from app.bench.whole.year import EXPORT_PRICE, FEE, VAT, read_hourly
from app.errors import Refusal
from app.home.device import Device
from app.home.model import Home
from app.home.presets import PRESETS, STORE_PRESETS
from app.planner.situation import Situation
from app.prices.series import Interval
from app.timing import DAY, HOUR, Horizon

BOTHER = 0.10
# Minutes and kW. Each runs every day, usually at 18:00, and the evening is the one time known to be fine.
APPLIANCES = {
    "dishwasher": (120, 0.65),
    "washer": (90, 0.5),
    "dryer": (90, 1.5),
    "water-heater": (90, 2.0),
    "pool-pump": (180, 0.7),
}
# How the whole home's differ from the presets. They run about as often as those of measured homes.
SCHEDULES: dict[str, dict[str, object]] = {
    "dishwasher": {"days": ["mon", "wed", "fri", "sat"], "earliest_start": "19:00"},
    "washer": {"days": ["tue", "thu", "sat", "sun"]},
    "dryer": {"days": ["tue", "sat"], "after": "washer", "max_wait_minutes": 120},
    "car": {"days": ["mon", "wed", "fri", "sun"], "earliest_start": "18:00", "finish_by": "07:00"},
}
# The measured home's own devices, whose place ours take.
METERED = ("heat_pump_kwh", "ev_kwh", "dishwasher_kwh", "washer_kwh")


def five_appliances() -> Home:
    devices = [
        Device(id=name, name=name, minutes=minutes, power_kw=kw, usual_start=time(18))
        for name, (minutes, kw) in APPLIANCES.items()
    ]
    return Home(name="Benchmark", timezone="Europe/Berlin", currency="EUR", bother=BOTHER, devices=list(devices))


def whole_home() -> Home:
    appliances = [dict(PRESETS[name]) | {"on_request": False} | own for name, own in SCHEDULES.items()]
    return five_appliances().changed(
        devices=[*appliances, *STORE_PRESETS.values()],
        power_limit_kw=11,
        export_price=EXPORT_PRICE,
        fees={"markup": FEE, "vat_percent": 100 * VAT},
    )


def with_measurements(known: Situation, data: bytes, lived: Horizon) -> Situation:
    """The measured year is moved by whole weeks to about the same dates, so that weekdays and seasons agree."""
    first, (load, solar, outdoor, *own) = read_hourly(data, "load_kwh", "pv_kwh", "outdoor_c", *METERED)
    first, week = first.replace(tzinfo=first.tzinfo or UTC), 7 * DAY
    years = (lived.start - first) // (365.25 * DAY)
    start: datetime = first + round(years * 365.25 * DAY / week) * week
    if lived.start < start or lived.end > start + len(load) * HOUR:
        raise Refusal("doesn't cover the time of year of --from and --days")
    edges = (int(start.timestamp()) + 3600 * np.arange(len(load))).tolist()
    load, solar, outdoor = (
        [Interval(edge, edge + 3600, value) for edge, value in zip(edges, values.tolist(), strict=True)]
        for values in ((load - np.sum(own, axis=0)).clip(min=0), solar, outdoor)
    )
    return replace(known, load=load, solar=solar, outdoor=outdoor)
