"""A month with five appliances, 25 unknowns and simulated people, against the ways to do without questions."""

import random
from collections.abc import Callable, Sequence
from datetime import date, datetime, time
from functools import partial

from app.bench.running import Row, Runner, grouped, means
from app.home.device import Device
from app.home.model import Home, Preference
from app.planner.simulation import simulate
from app.prices.series import Interval
from app.questions.beliefs import TYPICAL_COSTS
from app.timing import DAY, MINUTE, midnight

DAYS = 30
BOTHER = 0.10
# Minutes and kW. Each usually starts at 18:00, and the evening is the one time known to be fine.
APPLIANCES = {
    "dishwasher": (120, 0.65),
    "washer": (90, 0.5),
    "dryer": (90, 1.5),
    "water-heater": (90, 2.0),
    "pool-pump": (180, 0.7),
}
BANDS = ((0, 6), (6, 9), (9, 13), (13, 17), (22, 0))

# Each gives the true cost of the band that begins at some hour. Only the first fits the prior.
PEOPLE: dict[str, Callable[[random.Random, int], float]] = {
    "typical": lambda rng, hour: rng.choice(TYPICAL_COSTS),
    "easy-going": lambda rng, hour: rng.choice((0, 0, 0, 0, 0.1)),
    "fussy": lambda rng, hour: rng.choice((0, 1, 3, 5, 5)),
    "light sleeper": lambda rng, hour: 5 if hour in (0, 22) else rng.choice((0, 0, 0.25)),
}


def household() -> Home:
    return Home(
        name="Benchmark",
        timezone="Europe/Berlin",
        currency="EUR",
        bother=BOTHER,
        devices=[
            Device(id=name, name=name, minutes=minutes, power_kw=kw, usual_start=time(18))
            for name, (minutes, kw) in APPLIANCES.items()
        ],
        preferences=[
            Preference(id=f"{name}-{start}", device=name, between=(time(start), time(end)))
            for name in APPLIANCES
            for start, end in BANDS
        ],
    )


def households(runner: Runner, prices: Sequence[Interval], first: date, days: int = DAYS) -> list[Row]:
    dates = [first + offset * DAY for offset in range(days)]
    start, end = (midnight(day, household().zone).timestamp() for day in (first - 3 * DAY, dates[-1] + 4 * DAY))
    live = partial(_live, [interval for interval in prices if start <= interval.start < end], dates)
    rows = [
        row for rows in runner.each(live, [(kind, seed) for kind in PEOPLE for seed in runner.seeds]) for row in rows
    ]
    summary = means(rows, "people", "planner")
    best = {row["people"]: row["total"] for row in summary if row["planner"] == "knows everything"}
    return [
        row
        | {
            "of_knowing": row["total"] / best[row["people"]],
            "most_questions": max(one["questions"] for one in group),
            "most_a_day": max(one["most_a_day"] for one in group),
        }
        for row, (_, group) in zip(summary, grouped(rows, "people", "planner"), strict=True)
    ]


def _live(prices: Sequence[Interval], dates: Sequence[date], task: tuple[str, int]) -> list[Row]:
    kind, seed = task
    home, rng = household(), random.Random(seed)
    truth = {p.id: PEOPLE[kind](rng, p.between[0].hour) for p in home.preferences or () if p.between}
    silent, all_fine = home.changed(questions_per_day=0), dict.fromkeys(truth, 0.0)
    planners = {
        "whenabouts": (home, {}),
        "usual times": (silent.changed(devices=list(map(_held_at_usual_time, home.appliances))), all_fine),
        "cheapest hour": (silent, all_fine),
        "never ask": (silent, {}),
        "knows everything": (silent, truth),
    }
    rows: list[Row] = []
    for planner, (variant, told) in planners.items():
        lived = simulate(variant, prices, truth, dates, told)
        asked = [len(day.asked) for day in lived.days]
        costs = {"energy": lived.energy_cost, "preferences": lived.preference_cost, "bother": lived.bother_cost}
        counts = {"questions": sum(asked), "most_a_day": max(asked)}
        rows.append({"people": kind, "planner": planner} | counts | costs | {"total": sum(costs.values())})
    knowing, bother = rows[-1], BOTHER * len(truth)
    everything = {
        "questions": len(truth),
        "most_a_day": len(truth),
        "bother": bother,
        "total": knowing["total"] + bother,
    }
    return [*rows[:-1], knowing | {"planner": "ask everything"} | everything, knowing]


def _held_at_usual_time(device: Device) -> Device:
    assert device.usual_start is not None
    end = datetime.combine(date.min, device.usual_start) + device.duration * MINUTE
    return device.model_copy(update={"earliest_start": device.usual_start, "finish_by": end.time()})
