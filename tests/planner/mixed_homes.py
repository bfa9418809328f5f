"""Seeded homes with any mix of stores and flexible charges, on awkward days and tariffs."""

import random
from dataclasses import replace
from datetime import timedelta

import numpy as np

from app.bench.whole import homes
from app.home.model import Home
from app.timing import WEEK
from tests.samples import at

# An ordinary day, the eves of both clock changes, and the end of a month.
DAYS = ("2026-01-14", "2026-03-28", "2026-10-24", "2026-06-29")
PEAK_TARIFFS = (
    {"price_per_kw": 4, "minutes": 15, "minimum_kw": 2.5},
    {"price_per_kw": 6, "count": 3, "between": ["07:00", "20:00"]},
    {"count": 3, "steps": [{"from_kw": kw, "price": price} for kw, price in ((0, 12), (2, 20), (5, 32), (10, 55))]},
)


def mixed_home(seed):
    rng = random.Random(seed)
    devices = [make(rng) for make in (_battery, _tank, _house, _car) if rng.random() < 0.6] or [_battery(rng)]
    if rng.random() < 0.15:
        devices.append(_battery(rng) | {"id": "second-battery"})
    if rng.random() < 0.15:
        devices.append(_car(rng) | {"id": "second-car"})
    devices += [_cycle(f"cycle-{number}", rng) for number in range(rng.randint(0, 2))]
    limit = {"between": rng.choice((["16:00", "20:00"], ["22:00", "02:30"])), "kw": rng.choice((4.5, 6, 14))}
    options = _some(
        rng,
        power_limit_kw=rng.choice((7, 9, 12)),
        limits=[limit | _some(rng, days=["wed", "sat", "sun"])],
        export_limit_kw=rng.choice((0, 1.5, 3)),
        peak_tariff=rng.choice(PEAK_TARIFFS),
    )
    now = at(f"{rng.choice(DAYS)}T00:00") + timedelta(minutes=15 * rng.randrange(96) + rng.choice((0, 0, 1, 7.5, 14)))
    return _with_any_prices(_case(devices, options, now, rng), rng)


def small_home(seed):
    """With only what the integer program knows, and ranges that can be held."""
    rng = random.Random(seed)
    battery = homes.battery(rng) | {"grid_charging": rng.random() < 0.7}
    devices = [*rng.sample([battery, homes.tank(rng), homes.house(rng), homes.car(rng)], 2), _cycle("cycle", rng)]
    options = {"power_limit_kw": 9, **_some(rng, export_limit_kw=3)}
    return _case(devices, options, at(f"{rng.choice(DAYS)}T13:00"), rng)


def _case(devices, options, now, rng):
    home = {"name": "Home", "timezone": "Europe/Berlin", "currency": "EUR", "devices": devices, "preferences": []}
    return homes.in_season(Home.model_validate(home | options), now, rng.choice(list(homes.SEASONS.values())), rng)


def _with_any_prices(case, rng):
    prices = case.prices - rng.choice((0, 0, 0.25))
    flat = np.full(case.slots, rng.choice((0, 0.08, -0.03, 0.35)))
    return replace(case, prices=prices, export_prices=rng.choice((case.export_prices, prices, flat, flat)))


def _some(rng, **fields):
    return {name: value for name, value in fields.items() if rng.random() < 0.4}


def _cycle(name, rng):
    return homes.cycle(name, rng, [(*hours, WEEK) for hours in ((18, 18), (18, 18), (19, 7), (6, 22), (8, 18))])


def _battery(rng):
    may = {"grid_charging": rng.random() < 0.6, "exports": rng.random() < 0.4, "level_percent": rng.randint(0, 100)}
    return homes.battery(rng) | may | _some(rng, discharge_kw=2, max_percent=90, efficiency=0.75, wear_per_kwh=0)


def _tank(rng):
    draws = [{"at": "02:30", "litres": 40}, {"at": "18:50", "litres": rng.choice((80, 400)), "days": ["thu", "sun"]}]
    ranges = [{"between": ["05:00", "08:00"], "min_c": 52, "max_c": 62}]
    return homes.tank(rng) | _some(rng, draws=draws, ranges=ranges, cop_per_k=0.05, temperature_c=rng.randint(35, 70))


def _house(rng):
    weekends = [{"between": ["22:00", "08:00"], "days": ["sat", "sun"], "min_c": 17, "max_c": 21}]
    return homes.house(rng) | _some(
        rng, ranges=weekends, cop_per_k=0.3, temperature_c=rng.randint(17, 24), power_kw=1.2
    )


def _car(rng):
    car = homes.car(rng) | {"min_run_minutes": rng.choice((15, 30, 60))}
    if rng.random() < 0.5:
        return car
    del car["energy_kwh"]
    levels = {"capacity_kwh": 50, "level_percent": rng.randint(15, 65), "target_percent": 70}
    return car | levels | _some(rng, efficiency=0.9, min_percent=30, extra_below_price=0.2, extra_from_solar=True)
