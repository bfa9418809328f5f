"""A year of a measured solar home with a battery: our plans, against perfect foresight and plain self-consumption."""

import csv
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from app.bench.running import Row, Runner
from app.bench.whole.case import Case, Floats
from app.bench.whole.matrix import solve
from app.bench.whole.physics import Replay, bill
from app.bench.whole.program import Program
from app.errors import Refusal
from app.files import decode
from app.home.model import Home
from app.home.stores import Battery
from app.jobs.house import House
from app.jobs.load import LOOK_BACK, weekly_load
from app.planner.plan import Plan
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.planner.slots import StorePhase
from app.prices.curve import by_slot
from app.prices.series import Interval, moment
from app.timing import DAY, HOUR, QUARTER, Horizon, local_day, midnight

BATTERY = Battery(id="battery", name="Battery", kind="battery", capacity_kwh=10, power_kw=5, efficiency=0.9)
FEE, VAT, EXPORT_PRICE = 0.14, 0.19, 0.08
HOME = Home(
    name="Benchmark",
    timezone="Europe/Berlin",
    currency="EUR",
    base_load_kw=0.3,
    export_price=EXPORT_PRICE,
    devices=[BATTERY],
)
# The local hour at which tomorrow's prices are published.
AUCTION = 13
SLOTS_A_DAY = 96
# How far back and ahead a plan is given prices and forecasts, in slots.
BACK, AHEAD = 7 * SLOTS_A_DAY, 3 * SLOTS_A_DAY


class Measured(NamedTuple):
    """By the hour, in kW."""

    start: datetime
    load: Floats
    solar: Floats


def read_measured(data: bytes) -> Measured:
    start, (load, solar) = read_hourly(data, "load_kwh", "pv_kwh")
    return Measured(start, load, solar)


def read_hourly(data: bytes, *names: str) -> tuple[datetime, Floats]:
    """The first hour, and a row for each of these columns."""
    rows = list(csv.DictReader(io.StringIO(decode(data))))
    try:
        times = [datetime.fromisoformat(row["time_utc"]) for row in rows]
        values = np.array([[float(row[name]) for row in rows] for name in names])
    except (KeyError, TypeError, ValueError):
        columns = f"{', '.join(('time_utc', *names[:-1]))} and {names[-1]}"
        raise Refusal(f"should have the columns {columns}, with a value in every row") from None
    if not times or any(time != times[0] + number * HOUR for number, time in enumerate(times)):
        raise Refusal("should have one row for each hour, in order")
    return times[0], values


def laid_over(measured: Measured, market: Sequence[Interval], skip: int, days: int) -> Case:
    """The two begin together, but for the few measured days that are dropped to make their weekdays agree."""
    start = moment(market[0].start) + skip * DAY
    apart = moment(market[0].start).replace(tzinfo=None) - measured.start.replace(tzinfo=None)
    first = apart % (7 * DAY) // HOUR + 24 * skip
    load, solar = (values[first:][: 24 * days].repeat(4) for values in (measured.load, measured.solar))
    if len(load) < days * SLOTS_A_DAY or np.isnan(prices := by_slot(market, Horizon(start, len(load)))).any():
        raise Refusal(f"--days: the measurements and the prices don't both cover {days} days")
    return Case(HOME, start, (prices + FEE) * (1 + VAT), np.full(len(load), EXPORT_PRICE), solar, load, 0 * load)


@dataclass(frozen=True)
class Way:
    """What a plan knows, and whether the battery is told its powers or its modes."""

    knows_prices: bool
    knows_house: bool
    by_modes: bool


WAYS = {
    "exact forecasts": Way(knows_prices=True, knows_house=True, by_modes=False),
    "exact load and sun, day-ahead prices": Way(knows_prices=False, knows_house=True, by_modes=True),
    "learned load, yesterday's sun, day-ahead prices": Way(knows_prices=False, knows_house=False, by_modes=True),
}


def year(runner: Runner, case: Case, every: int) -> list[Row]:
    """Perfect foresight is a bound: a linear program that ends with what our plans on exact forecasts end with."""
    ours = dict(zip(WAYS, runner.each(partial(_planned, case, every), list(WAYS.values())), strict=True))
    foresight = Program(case, ours["exact forecasts"].last_levels, relaxed=True)
    best = solve(foresight.highs, share=0, amount=0, seconds=np.inf)
    own = _lived(case, lambda slot, percent: case.solar[slot] - case.load[slot])
    costs = {"perfect foresight": best.cost, **{name: replay.cost for name, replay in ours.items()}}
    costs |= {"self-consumption": own.cost, "no battery": 0.0}
    without = bill(case, case.load - case.solar)
    return [
        {
            "planner": name,
            "bill": without + cost,
            "gain": 0 - cost,
            "above_foresight": cost - best.cost,
            "percent_of_bill": 100 * (cost - best.cost) / abs(without + best.cost),
            "percent_of_gain": 100 * (cost - best.cost) / max(-best.cost, 0.01),
        }
        for name, cost in costs.items()
    ]


def _lived(case: Case, wanted_kw: Callable[[int, float], float]) -> Replay:
    """The battery does what is wanted of it in each slot, at its level then, as far as it can."""
    kw, percent, each_way = np.zeros(case.slots), BATTERY.first_level, BATTERY.efficiency**0.5
    per_kw = 0.25 * 100 / BATTERY.capacity_kwh
    for slot in range(case.slots):
        most_in = min(BATTERY.power_kw, (100 - percent) / per_kw / each_way)
        most_out = min(BATTERY.power_kw, percent / per_kw * each_way, max(case.load[slot] - case.solar[slot], 0))
        kw[slot] = power = min(max(wanted_kw(slot, percent), -most_out), most_in)
        percent = min(max(percent + per_kw * (power * each_way if power > 0 else power / each_way), 0), 100)
    return Replay(case, {BATTERY.id: kw})


def _planned(case: Case, every: int, way: Way) -> Replay:
    plan: Plan | None = None

    def wanted_kw(slot: int, percent: float) -> float:
        nonlocal plan
        now, wall = case.start + slot * QUARTER, case.clock[slot]
        if not plan or (wall.minute == 0 and (wall.hour - AUCTION) % every == 0):
            plan = make_plan(_situation(case, slot, percent, way)).plan
        if not way.by_modes:
            return plan.slots[slot - case.slot_of(plan.made_at)].kw.get(BATTERY.id, 0)
        phase = next(phase for phase in plan.stores[0].phases if phase.end > now)
        return _obeying(phase, case.solar[slot] - case.load[slot])

    return _lived(case, wanted_kw)


def _obeying(phase: StorePhase, surplus_kw: float) -> float:
    match phase.mode:
        case "follow":
            return surplus_kw
        case "hold":
            return max(surplus_kw, 0)
        case "discharge":
            return max(surplus_kw, phase.power_kw)
        case _:
            return phase.power_kw


def _situation(case: Case, slot: int, percent: float, way: Way) -> Situation:
    now, zone = case.start + slot * QUARTER, HOME.zone

    def series(values: Floats, first: int = slot) -> list[Interval]:
        return replace(case, now=case.start + first * QUARTER).series(values)

    published = midnight(local_day(now, zone) + DAY * (1 + (case.clock[slot].hour >= AUCTION)), zone)
    first, last = max(slot - BACK, 0), slot + AHEAD if way.knows_prices else case.slot_of(published)
    battery = BATTERY.model_copy(update={"level_percent": percent})
    known = Situation(HOME.changed(devices=[battery]), now, series(case.prices[first:last], first))
    if way.knows_house:
        return replace(known, solar=series(case.solar[slot:][:AHEAD]), load=series(case.load[slot:][:AHEAD]))
    since = max(slot - LOOK_BACK // QUARTER, 0)
    learned = weekly_load(case.load[since:slot:4], case.start + since * QUARTER, zone)
    yesterday = case.solar[slot - SLOTS_A_DAY : slot] if slot >= SLOTS_A_DAY else np.zeros(SLOTS_A_DAY)
    return replace(known, solar=series(np.resize(yesterday, AHEAD)), house=House(weekly_load_kw=learned))
