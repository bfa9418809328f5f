"""Seeded random homes, each with one day of 96 quarter hours and a power limit that binds."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, time

from app.home.device import Device
from app.home.model import Home
from app.planner.situation import Situation
from app.prices.series import Interval

SLOTS = 96
MIDNIGHT = datetime(2026, 1, 14, tzinfo=UTC)
BASE_LOAD = 0.3


@dataclass(frozen=True)
class Day:
    """Every window lies within the day. `solar` is in kW."""

    home: Home
    prices: Sequence[float]
    solar: Sequence[float] = (0.0,) * SLOTS

    def situation(self) -> Situation:
        return Situation(self.home, MIDNIGHT, _series(self.prices), solar=_series(self.solar))


def _series(values: Sequence[float]) -> list[Interval]:
    start = int(MIDNIGHT.timestamp())
    return [Interval(start + 900 * slot, start + 900 * slot + 900, value) for slot, value in enumerate(values)]


def wall(slot: int) -> time:
    return time(*divmod(15 * slot % 1440, 60))


def random_day(count: int, seed: int, charges: int = 0, *, sunny: bool = False) -> Day:
    """`count` devices, of which `charges` are charges. Half the cycles have a steady power, and half a profile."""
    rng = random.Random(seed)
    devices = [(_charge if number < charges else _cycle)(f"d{number}", rng) for number in range(count)]
    # Room for two devices in a small home, and for about one in five in a large one.
    limit = max(2.5 + 0.25 * count, *(max(device.profile) for device in devices)) + BASE_LOAD
    home = Home(
        name="Benchmark",
        timezone="UTC",
        currency="EUR",
        power_limit_kw=round(limit, 2),
        base_load_kw=BASE_LOAD,
        export_price=0.04,
        devices=devices,
        preferences=[],
    )
    peak = rng.uniform(2, 6) * sunny
    solar = [round(peak * max(math.cos((slot - 50) / 14), 0) ** 2, 2) * (abs(slot - 50) < 22) for slot in range(SLOTS)]
    return Day(home, _prices(rng), solar)


def _prices(rng: random.Random) -> list[float]:
    """A night trough, two peaks, a midday dip of varying depth, and noise from one quarter hour to the next."""
    bumps = [
        (14, -0.03, 10),
        (32, rng.uniform(0.04, 0.1), 6),
        (53, -rng.uniform(0, 0.07), 9),
        (75, rng.uniform(0.06, 0.16), 7),
    ]
    return [
        round(
            0.14
            + sum(size * math.exp(-(((slot - at) / width) ** 2)) for at, size, width in bumps)
            + rng.gauss(0, 0.006),
            5,
        )
        for slot in range(SLOTS)
    ]


def _window(rng: random.Random) -> dict[str, time]:
    opens, closes = (0, SLOTS) if rng.random() < 0.6 else (rng.randrange(40), rng.randint(70, SLOTS))
    return {"earliest_start": wall(opens), "finish_by": wall(closes)}


def _cycle(name: str, rng: random.Random) -> Device:
    length = rng.randint(3, 12)
    if rng.random() < 0.5:
        profile = [rng.choice((0.8, 1, 1.2, 1.5, 2, 2.2, 2.5, 3, 3.7))] * length
    else:
        heating, idling = rng.uniform(1.2, 3), rng.uniform(0.1, 0.5)
        profile = [
            round((heating if rng.random() < 0.55 else idling) * rng.uniform(0.85, 1.1), 2) for _ in range(length)
        ]
    return Device.model_validate({"id": name, "profile_kw": profile, **_window(rng)})


def _charge(name: str, rng: random.Random) -> Device:
    kw = rng.choice((1.0, 2.0, 3.0, 3.7))
    shape = {
        "power_kw": kw,
        "energy_kwh": round(kw * rng.uniform(1.5, 4), 1),
        "min_run_minutes": rng.choice((15, 30, 60)),
    }
    return Device.model_validate({"id": name, "kind": "charge", **shape, **_window(rng)})
