"""Seeded whole homes: six cycles, a car, a battery, a tank, heating and solar, under a limit that binds."""

import random
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np

from app.bench.whole.case import TWO_DAYS, Case, Floats
from app.home.model import Home
from app.timing import QUARTER, WEEK, Days

CYCLES = 6
# Beyond the two days of a plan, so that no planner has to guess what follows them.
SLOTS = TWO_DAYS + 96
# The hours at which it opens and closes, and on which days.
Window = tuple[int, int, Days]
# Each season's day is a Wednesday. So these are: until noon, tonight, this evening, and two for tomorrow.
WINDOWS: list[Window] = [(12, 12, WEEK), (19, 7, WEEK), (6, 22, WEEK), (0, 0, ("thu",)), (8, 18, ("thu",))]


class Season(NamedTuple):
    """`dip` is what the sun takes off the market price at noon, and `fee` what importing adds to that price."""

    midnight: datetime
    outdoor_c: float
    sun_kw: float
    daylight_hours: float
    dip: float
    fee: float


SEASONS = {
    "winter": Season(datetime(2026, 1, 13, 23, tzinfo=UTC), 1, 1.8, 8, 0.01, 0.16),
    "summer": Season(datetime(2026, 7, 14, 22, tzinfo=UTC), 17, 6, 15, 0.06, 0.16),
    "negative prices": Season(datetime(2026, 4, 14, 22, tzinfo=UTC), 9, 5.5, 13, 0.22, 0.05),
}


def season_of(seed: int) -> str:
    return list(SEASONS)[seed % len(SEASONS)]


def whole_home(seed: int) -> Case:
    """It is planned on some quarter hour of the afternoon, when tomorrow's prices have come."""
    rng, season = random.Random(seed), SEASONS[season_of(seed)]
    home = {
        "name": "Benchmark",
        "timezone": "Europe/Berlin",
        "currency": "EUR",
        "power_limit_kw": rng.choice((7, 8, 9)),
        "devices": [*(cycle(f"cycle-{n}", rng) for n in range(CYCLES)), car(rng), battery(rng), tank(rng), house(rng)],
        "preferences": [],
    }
    first = rng.randrange(13 * 4, 17 * 4)
    return in_season(Home.model_validate(home), season.midnight + first * QUARTER, season, rng)


def in_season(home: Home, now: datetime, season: Season, rng: random.Random, slots: int = SLOTS) -> Case:
    """Export earns the market price."""
    local = now.astimezone(home.zone)
    hours = local.hour + (local.minute // 15 + np.arange(slots)) / 4

    def daily(low: float, high: float) -> Floats:
        return np.asarray(np.take([rng.uniform(low, high) for _ in range(slots // 96 + 2)], (hours // 24).astype(int)))

    def bump(at: float, width: float) -> Floats:
        return np.exp(-(((hours % 24 - at) / width) ** 2))

    def noise(size: float) -> Floats:
        return np.array([rng.gauss(0, size) for _ in range(slots)])

    clearness = daily(0.55, 1)
    peaks = daily(0.03, 0.08) * bump(8, 1.5) + daily(0.05, 0.16) * bump(19, 1.8)
    market = 0.09 - 0.03 * bump(3.5, 2.5) + peaks - season.dip * clearness * bump(13, 2.8) + noise(0.006)
    height = np.cos(np.pi * np.clip((hours % 24 - 13) / season.daylight_hours, -0.5, 0.5))
    solar = season.sun_kw * clearness * height**2 * np.clip(1 + noise(0.08), 0, 1.1)
    load = 0.25 + 0.5 * bump(7.5, 1) + 0.3 * bump(12.5, 1) + daily(0.6, 1.4) * bump(19, 2) + abs(noise(0.08))
    outdoor = season.outdoor_c + rng.uniform(-3, 2) + 4 * np.cos((hours - 15) * np.pi / 12)
    return Case(home, now, *(values.round(4) for values in (market + season.fee, market, solar, load, outdoor)))


def cycle(name: str, rng: random.Random, windows: Sequence[Window] = WINDOWS) -> dict[str, Any]:
    heating, idling = rng.uniform(1.2, 3), rng.uniform(0.1, 0.5)
    share = rng.choice((0.55, 1))
    profile = [round(heating if rng.random() < share else idling, 2) for _ in range(rng.randint(3, 12))]
    opens, closes, days = rng.choice(windows)
    window = {"earliest_start": f"{opens}:00", "finish_by": f"{closes}:00", "days": days}
    return {"id": name, "profile_kw": profile, **window}


def car(rng: random.Random) -> dict[str, Any]:
    least, most = rng.choice(((1.4, 3.7), (1.4, 7.4), (4.1, 11)))
    return {
        "id": "car",
        "kind": "charge",
        "energy_kwh": round(rng.uniform(10, 26), 1),
        "power_kw": most,
        "min_power_kw": least,
        "min_run_minutes": rng.choice((15, 30)),
        "earliest_start": "18:00",
        "finish_by": rng.choice(("07:00", "07:00", "16:00")),
    }


def battery(rng: random.Random) -> dict[str, Any]:
    return {
        "id": "battery",
        "kind": "battery",
        "capacity_kwh": rng.choice((5, 10, 14)),
        "power_kw": rng.choice((3, 5)),
        "min_percent": 10,
        "wear_per_kwh": 0.02,
        "level_percent": rng.randint(10, 90),
        "exports": rng.random() < 0.3,
    }


def tank(rng: random.Random) -> dict[str, Any]:
    heater = rng.choice(({"power_kw": 3}, {"power_kw": 1, "cop": 3}))
    size = {"litres": rng.choice((200, 300)), "people": rng.randint(2, 4)}
    return {"id": "tank", "kind": "tank", "temperature_c": rng.randint(50, 58), **heater, **size}


def house(rng: random.Random) -> dict[str, Any]:
    return {
        "id": "house",
        "kind": "heating",
        "power_kw": 3,
        "cop": 3.5,
        "cop_per_k": 0.08,
        "loss_kw_per_k": round(rng.uniform(0.12, 0.22), 3),
        "mass_kwh_per_k": round(rng.uniform(6, 12), 1),
        "min_c": 20,
        "max_c": 23,
        "ranges": [{"between": ["23:00", "06:00"], "min_c": 18, "max_c": 23}],
        "temperature_c": 20.5,
    }
