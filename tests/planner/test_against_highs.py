import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from app.bench.days import SLOTS, Day, random_day, wall
from app.bench.highs import Program
from app.bench.market_days import market_day
from app.home.device import Device
from app.home.model import Home
from app.planner.cheapest_split import cheapest_splits
from app.planner.planning import make_plan
from app.planner.steering import PAUSE, SPLIT
from tests.planner.checker import check


def small_day(seed, pumps=False):
    """Up to four devices in six hours, with everything that a home can have."""
    rng, devices = random.Random(seed), []
    for name in "abcd"[: rng.randint(2, 4)]:
        if rng.random() < 0.4 or (pumps and name == "a"):
            shape = {"kind": "charge", "power_kw": rng.choice([1, 2, 3]), "min_run_minutes": rng.choice([15, 20, 30])}
            shape["energy_kwh"] = round(shape["power_kw"] * rng.uniform(0.3, 1.6), 1)
            if pumps:
                shape["energy_kwh"] += shape["power_kw"]
                shape |= {
                    "min_rest_minutes": rng.choice([None, 20, 45]),
                    "max_gap_minutes": rng.choice([None, 100, 135]),
                }
        elif rng.random() < 0.5:
            shape = {"profile_kw": [rng.choice([0.2, 1, 2.5]) for _ in range(rng.randint(1, 5))]}
        else:
            shape = {"minutes": rng.randint(20, 80), "power_kw": rng.choice([1, 2])}
        if devices and rng.random() < 0.25:
            shape |= {"after": devices[-1]["id"], "max_wait_minutes": rng.choice([None, 0, 45])}
        devices.append(
            {"id": name, "earliest_start": wall(rng.randint(36, 42)), "finish_by": wall(rng.randint(56, 60)), **shape}
        )
    preferences = [
        {
            "id": d["id"],
            "device": d["id"],
            "between": [wall(at := rng.randint(38, 56)), wall(at + 3)],
            "cost": rng.choice([0.1, "never"]),
        }
        for d in devices
        if rng.random() < 0.4
    ]
    if rng.random() < 0.4:
        preferences.append({"id": "pair", "devices": ["a", "b"], "cost": rng.choice([0.05, "never"])})
    limits = {"power_limit_kw": rng.choice([None, 3.3, 4.3]), "base_load_kw": 0.3, "export_price": 0.05}
    home = Home.model_validate(
        {"name": "H", "timezone": "UTC", "currency": "EUR", "devices": devices, "preferences": preferences, **limits}
    )
    sun = rng.choice([0, 3])
    return Day(
        home, [rng.randint(10, 40) / 100 for _ in range(SLOTS)], [round(rng.uniform(0, sun), 1) for _ in range(SLOTS)]
    )


def total(plan):
    """As the search counts it."""
    runs = Counter(run.device for run in plan.runs).values()
    return plan.energy_cost + plan.preference_cost + sum(SPLIT + PAUSE * (n - 1) for n in runs if n > 1)


@pytest.mark.parametrize("seed", range(60))
def test_a_plan_is_valid_and_close_to_the_optimum_of_highs(seed):
    day = small_day(seed)
    plan, optimum = make_plan(day.situation()).plan, Program(day, PAUSE, SPLIT).solve(0, 60).cost
    check(day, plan)
    assert bool(plan.unplanned) == (optimum == math.inf)
    assert plan.unplanned or optimum - 1e-6 <= total(plan) <= optimum * 1.005


@pytest.mark.parametrize("seed", range(30))
def test_pumps_keep_their_rests_and_gaps_and_are_close_to_the_optimum_of_highs(seed):
    day = small_day(seed, pumps=True)
    plan, optimum = make_plan(day.situation()).plan, Program(day, PAUSE, SPLIT).solve(0, 60).cost
    if optimum < math.inf:
        check(day, plan)
        assert not plan.unplanned
        assert optimum - 1e-6 <= total(plan) <= optimum * 1.005
    elif not plan.unplanned:
        check(day, plan, holds_gaps=False)


@pytest.mark.parametrize(("devices", "charges", "sunny"), [(8, 0, False), (12, 2, True), (20, 1, False)])
@pytest.mark.parametrize("family", [random_day, market_day])
def test_a_large_plan_is_valid_and_complete(family, devices, charges, sunny):
    day = family(devices, 1, charges, sunny=sunny)
    plan = make_plan(day.situation()).plan
    check(day, plan)
    assert plan.unplanned == []


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_split_equals_brute_force(seed):
    rng = random.Random(seed)
    minutes, shortest = rng.randint(35, 85), rng.choice([0, 20, 30])
    device = Device(id="c", name="c", kind="charge", power_kw=60, energy_kwh=minutes, min_run_minutes=shortest)
    count = math.ceil(minutes / 15)
    costs = np.array([[math.inf if rng.random() < 0.1 else rng.random() for _ in range(3)] for _ in range(11)])
    first, last = np.where(np.arange(11) > 4, math.inf, 0)[:, None], np.array([[rng.random()] for _ in range(11)])
    rest, longest, lengths = rng.choice([1, 2]), rng.choice([2, 3, 11]), np.arange(12)
    pauses = np.where(lengths < rest, math.inf, 0.05 + 0.1 * np.maximum(lengths - longest, 0))
    pauses[0] = 0

    def cost(column, slots):
        lengths = [15 * len(run) for run in np.split(slots, np.flatnonzero(np.diff(slots) > 1) + 1)]
        lengths[-1] -= 15 * count - minutes
        paid = costs[list(slots), column].sum() + first[slots[0], 0] + last[slots[-1], 0]
        return paid + pauses[np.diff(slots) - 1].sum() if min(lengths) >= shortest else math.inf

    totals, chosen = cheapest_splits(costs, first, last, pauses, device)
    for column, least in enumerate(totals):
        assert least == pytest.approx(min(cost(column, slots) for slots in itertools.combinations(range(11), count)))
        assert least == pytest.approx(cost(column, chosen[column]))
