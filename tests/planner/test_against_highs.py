import itertools
import math
import random

import numpy as np
import pytest

from app.bench.days import SLOTS, Day, random_day, wall
from app.bench.highs import Program
from app.home.device import Device
from app.home.model import Home
from app.planner import compile as compiling
from app.planner import splitting
from app.planner.cheapest_split import BLOCKED, cheapest_splits
from app.planner.planning import make_plan
from tests.planner.checker import check


def small_day(seed):
    """Up to four devices in six hours, with everything that a home can have."""
    rng, devices = random.Random(seed), []
    for name in "abcd"[: rng.randint(2, 4)]:
        if rng.random() < 0.4:
            shape = {"kind": "charge", "power_kw": rng.choice([1, 2, 3]), "min_run_minutes": rng.choice([15, 20, 30])}
            shape["energy_kwh"] = round(shape["power_kw"] * rng.uniform(0.3, 1.6), 1)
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


@pytest.fixture
def free_pauses(monkeypatch):
    """HiGHS is asked for the cheapest energy, so the planner's dislike of pauses is set aside."""
    for module, name in ((compiling, "FIRST_PAUSE"), (compiling, "FURTHER_PAUSE"), (splitting, "FURTHER_PAUSE")):
        monkeypatch.setattr(module, name, 0)


@pytest.mark.usefixtures("free_pauses")
@pytest.mark.parametrize("seed", range(60))
def test_a_plan_is_valid_and_close_to_the_optimum_of_highs(seed):
    day = small_day(seed)
    plan, optimum = make_plan(day.situation()).plan, Program(day).solve(0, 60).cost
    check(day, plan)
    assert bool(plan.unplanned) == (optimum == math.inf)
    # A known weak spot: to gain there, a charge and the job that is tied to it must move at once.
    charges = {device.id for device in day.home.devices if device.kind == "charge"}
    tied = any(d.max_wait_minutes == 0 and charges & {d.id, d.after} for d in day.home.devices)
    assert plan.unplanned or optimum - 1e-6 <= plan.energy_cost + plan.preference_cost <= optimum * (
        1.05 if tied else 1.005
    )


@pytest.mark.parametrize(("devices", "charges", "sunny"), [(8, 0, False), (12, 2, True), (20, 1, False)])
def test_a_large_plan_is_valid_and_complete(devices, charges, sunny):
    day = random_day(devices, 1, charges, sunny=sunny)
    plan = make_plan(day.situation()).plan
    check(day, plan)
    assert plan.unplanned == []


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_split_equals_brute_force(seed):
    rng = random.Random(seed)
    minutes, shortest = rng.randint(35, 85), rng.choice([0, 20, 30])
    device = Device(id="c", name="c", kind="charge", power_kw=60, energy_kwh=minutes, min_run_minutes=shortest)
    count = math.ceil(minutes / 15)
    costs = np.array([[BLOCKED if rng.random() < 0.1 else rng.random() for _ in range(11)] for _ in range(3)])
    last = np.where(costs < BLOCKED, costs / 3, BLOCKED)

    def cost(row, slots):
        runs = np.split(slots, np.flatnonzero(np.diff(slots) > 1) + 1)
        lengths = [15 * len(run) for run in runs]
        lengths[-1] -= 15 * count - minutes
        fine = min(lengths) >= shortest and slots[0] <= 4
        return costs[row, list(slots[:-1])].sum() + last[row, slots[-1]] + 0.05 * (len(runs) - 1) if fine else math.inf

    totals, chosen = cheapest_splits(costs, last, np.tile(np.arange(11) > 4, (3, 1)), device, 0.05)
    for row in range(3):
        assert totals[row] == pytest.approx(min(cost(row, slots) for slots in itertools.combinations(range(11), count)))
        assert totals[row] == pytest.approx(cost(row, chosen[row]))
