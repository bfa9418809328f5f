"""A home whose plugs send a reading every minute, for a long time: how large it gets, and how slow."""

import random
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import partial
from pathlib import Path
from statistics import median

from app.bench.days import MIDNIGHT
from app.bench.running import Row
from app.home.device import Device
from app.home.model import Home
from app.prices.tariff import Tariff
from app.services.context import Context
from app.services.homes import homes
from app.services.plans import history, plans
from app.services.plans.overview import overview
from app.services.plans.readings import MAX_READINGS, Reading, Readings, take
from app.services.pruning import prune
from app.timing import DAY, MINUTE, MINUTES_PER_DAY

# Minutes and kW: heating, washing, rinsing hot, drying.
PROGRAMME = ((15, 2.0), (40, 0.12), (12, 2.0), (20, 0.06))


def measure(plugs: int, days: int, seed: int) -> list[Row]:
    """The readings are simulated: a programme on every other day, over a standby that jitters."""
    rng, now = random.Random(seed), MIDNIGHT
    devices = [Device(id=f"d{n}", name=f"D{n}", minutes=60, power_kw=1, on_request=True) for n in range(plugs)]
    home = Home(name="Plugs", timezone="UTC", currency="EUR", tariff=Tariff(price=0.3), devices=devices)
    days_a_call, rows = max(MAX_READINGS // (plugs * MINUTES_PER_DAY), 1), []
    with tempfile.TemporaryDirectory() as folder:
        ctx = Context.open(Path(folder), lambda: now)
        home_id = homes.create(ctx, home).id
        for first in range(0, days, days_a_call):
            batch = [r for day in range(days_a_call) for d in devices for r in _day(d.id, now + day * DAY, rng)]
            now += days_a_call * DAY
            upload = _ms(partial(take, ctx, home_id, Readings(readings=batch)), 1)
            prune(ctx)
            if first == 0 or first + days_a_call >= days:
                rows.append(
                    {"days": first + days_a_call, "call_of": len(batch), "call_ms": upload, **_now(ctx, home_id)}
                )
        ctx.close()
    return rows


def _day(device: str, midnight: datetime, rng: random.Random) -> Iterator[Reading]:
    kws = [0.0] * MINUTES_PER_DAY
    if rng.random() < 0.5:
        start, programme = rng.randrange(6 * 60, 21 * 60), [kw for minutes, kw in PROGRAMME for _ in range(minutes)]
        kws[start : start + len(programme)] = programme
    for minute, kw in enumerate(kws):
        yield Reading(device=device, at=midnight + minute * MINUTE, kw=round((kw or 0.002) * rng.uniform(0.9, 1.1), 4))


def _now(ctx: Context, home_id: str) -> Row:
    ctx.db.fetch_one("PRAGMA wal_checkpoint(TRUNCATE)")
    one = Readings(readings=[Reading(device="d0", kw=0.002)])
    return {
        "runs": len(history.ended_jobs(ctx, home_id)),
        "database_mb": ctx.db.path.stat().st_size / 1e6,
        "one_reading_ms": _ms(lambda: take(ctx, home_id, one)),
        "plan_ms": _ms(lambda: plans.plan_now(ctx, home_id)),
        "today_ms": _ms(lambda: overview(ctx, home_id)),
    }


def _ms(work: Callable[[], object], times: int = 9) -> float:
    def once() -> float:
        began = time.perf_counter()
        work()
        return 1000 * (time.perf_counter() - began)

    return median(once() for _ in range(times))
