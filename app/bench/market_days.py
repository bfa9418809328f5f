"""A second family of seeded days, built unlike the first: hourly prices, and appliances like those that homes have.

Real prices and measured cycles can take the place of the made-up ones.
"""

import csv
import random
from collections.abc import Mapping, Sequence

from app.bench.days import SLOTS, Day, wall
from app.errors import Refusal
from app.files import decode
from app.home.device import Device
from app.home.model import Home
from app.prices.series import Interval

Cycles = Mapping[str, Sequence[float]]

EXPORT_PRICE = 0.02
WATTS = "mean_watts_per_15_min"
# Day-ahead prices by the hour, as shares of the day's mean: a winter weekday, a summer weekday and a Sunday.
_SHAPES = (
    "78 74 72 71 73 81 100 122 128 117 106 100 96 95 99 107 117 133 137 125 109 99 93 84",
    "102 94 90 88 89 97 118 129 121 98 79 66 55 47 46 56 73 101 129 158 172 148 127 112",
    "113 103 98 95 95 96 96 98 97 88 77 69 56 39 35 51 79 113 142 159 156 142 135 119",
)
# In kW for each quarter hour.
_APPLIANCES: Cycles = {
    "dishwasher": (0.6, 1.9, 0.4, 0.1, 0.1, 1.6, 0.9, 0.05),
    "washer": (1.2, 2.0, 0.5, 0.15, 0.15, 0.2, 0.45),
    "dryer": (2.4, 2.5, 2.3, 2.1, 1.5, 0.3),
    "boiler": (2.0,) * 8,
    "eco-dishwasher": (0.1, 1.3, 0.7, 0.1, 0.1, 0.1, 0.1, 0.1, 1.2, 0.4, 0.05, 0.05),
    "heat-pump-dryer": (0.5, 0.7, 0.8, 0.8, 0.8, 0.8, 0.7, 0.7, 0.6, 0.2),
    "pool-pump": (1.1,) * 16,
    "oven": (2.8, 2.6, 1.8, 1.6, 1.6, 0.8),
    "hot-wash": (1.6, 2.1, 2.1, 0.9, 0.2, 0.2, 0.2, 0.2, 0.5),
    "storage-heater": (1.7,) * 12,
}
# In hours: all day, before work, while out, until the evening, and from noon.
_WINDOWS = ((0, 24), (0, 24), (0, 8), (8, 18), (6, 22), (12, 24))


def market_day(
    count: int,
    seed: int,
    charges: int = 0,
    *,
    sunny: bool = False,
    spot_days: Sequence[Sequence[float]] = (),
    cycles: Cycles | None = None,
) -> Day:
    """`count` devices, of which `charges` are charges. The prices are one of `spot_days`, if any, plus a fee."""
    rng = random.Random(f"market {seed}")
    devices = [_charge(n, rng) if n < charges else _cycle(n, rng, cycles or _APPLIANCES) for n in range(count)]
    base_load = rng.choice((0.2, 0.35, 0.5))
    limit = max(rng.uniform(0.85, 1.15) * (2 + 0.2 * count), *(max(device.profile) for device in devices))
    home = Home(
        name="Benchmark",
        timezone="UTC",
        currency="EUR",
        power_limit_kw=round(limit + base_load + 0.05, 1),
        base_load_kw=base_load,
        export_price=EXPORT_PRICE,
        devices=devices,
        preferences=[],
    )
    return Day(home, _prices(rng, spot_days), _solar(rng) if sunny else [0.0] * SLOTS)


def whole_days(intervals: Sequence[Interval]) -> list[list[float]]:
    """The quarter hours' prices of each day, in UTC, that has them all."""
    prices = {second: price for start, end, price in intervals for second in range(start, end, 900)}
    days = (range(second, second + 900 * SLOTS, 900) for second in prices if second % (900 * SLOTS) == 0)
    if whole := [[prices[second] for second in day] for day in days if all(second in prices for second in day)]:
        return whole
    raise Refusal("The prices cover no whole day in UTC.")


def read_cycles(data: bytes) -> Cycles:
    rows = csv.DictReader((line for line in decode(data).splitlines() if line[:1] != "#"), delimiter="\t", restval="")
    try:
        cycles = [[float(watts) / 1000 for watts in row[WATTS].split()] for row in rows]
    except (KeyError, ValueError, csv.Error):
        cycles = []
    # The shortest window is 8 hours.
    if not cycles or not all(0 < len(kw) <= 32 and max(kw) >= 0.01 and all(0 <= x <= 50 for x in kw) for kw in cycles):
        raise Refusal(f"It should be tab-separated, with a column {WATTS} that has 1 to 32 numbers in each row.")
    return {f"measured-{number}": kw for number, kw in enumerate(cycles)}


def _prices(rng: random.Random, spot_days: Sequence[Sequence[float]]) -> list[float]:
    mean, swing, fee = rng.uniform(0.06, 0.16), rng.uniform(0.7, 1.5), rng.uniform(0.03, 0.12)
    spot = [mean * (1 + swing * (int(share) / 100 - 1) + rng.gauss(0, 0.05)) for share in rng.choice(_SHAPES).split()]
    day = rng.choice(spot_days) if spot_days else [price for price in spot for _ in range(4)]
    return [round(max(price + fee, EXPORT_PRICE), 5) for price in day]


def _solar(rng: random.Random) -> list[float]:
    """With clouds that change by the hour."""
    peak, half_day = rng.uniform(2.5, 7), rng.uniform(18, 30)
    clouds = [rng.uniform(0.45, 1) for _ in range(24)]
    return [round(peak * clouds[slot // 4] * max(1 - ((slot - 50) / half_day) ** 2, 0), 2) for slot in range(SLOTS)]


def _device(name: str, rng: random.Random, **shape: object) -> Device:
    opens, closes = rng.choice(_WINDOWS)
    return Device.model_validate(
        {"id": name, "earliest_start": wall(4 * opens), "finish_by": wall(4 * closes), **shape}
    )


def _cycle(number: int, rng: random.Random, cycles: Cycles) -> Device:
    name, size = rng.choice(list(cycles)), rng.uniform(0.85, 1.15)
    return _device(f"{name}-{number}", rng, profile_kw=[round(size * kw, 2) for kw in cycles[name]])


def _charge(number: int, rng: random.Random) -> Device:
    name, kw, shortest = rng.choice((("car", 3.6, 30), ("car", 2.3, 15), ("heater", 2.0, 15), ("pump", 0.9, 60)))
    energy = round(kw * rng.uniform(2, 4.5), 1)
    return _device(f"{name}-{number}", rng, kind="charge", power_kw=kw, energy_kwh=energy, min_run_minutes=shortest)
