"""The replay and the integer program that judge plans with stores, on cases that can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from app.bench.whole.case import Case
from app.bench.whole.matrix import solve
from app.bench.whole.physics import Replay
from app.bench.whole.program import Program
from app.bench.whole.rules import faults
from app.home.model import Home
from tests.planner.mixed_homes import small_home
from tests.samples import at, charge, cycle, home

BATTERY = {"id": "it", "kind": "battery", "capacity_kwh": 10, "power_kw": 4, "efficiency": 0.64, "level_percent": 50}
HOUSE = {"id": "it", "kind": "heating", "power_kw": 3, "loss_kw_per_k": 0.2, "mass_kwh_per_k": 10}
HOUSE |= {"cop": 3, "min_c": 20, "max_c": 22}
CAR = charge("it", ("00:00", "00:45"), energy_kwh=1, power_kw=3, min_power_kw=1, min_run_minutes=30)


def an_hour(device, now="00:00", fields=None, **series):
    series = {"prices": 0.3, "export_prices": 0.1, "solar": 0, "load": 1, "outdoor": 0} | series
    arrays = {name: np.zeros(4) + values for name, values in series.items()}
    return Case(Home.model_validate(home(device, **fields or {})), at(now), **arrays)


def replay(case, kw):
    return Replay(case, {"it": np.array(kw, dtype=float)})


def test_a_battery_loses_the_root_of_its_efficiency_each_way():
    replayed = replay(an_hour(BATTERY | {"wear_per_kwh": 0.04}), [4, 0, -1, 0])
    assert replayed.levels["it"] == pytest.approx([58, 58, 54.875, 54.875])
    assert (replayed.energy_cost, replayed.cost) == pytest.approx((0.225, 0.235))


def test_the_first_slot_lasts_only_the_rest_of_its_quarter_hour():
    assert replay(an_hour(BATTERY, "00:10"), [3, 0, 0, 0]).levels["it"][0] == pytest.approx(52)


def test_a_house_gains_by_the_cop_of_the_weather_and_loses_to_the_outdoors():
    case = an_hour(HOUSE | {"cop_per_k": 0.1}, outdoor=-3)
    assert replay(case, [3, 0, 0, 0]).levels["it"][0] == pytest.approx(20 + 0.25 * (2 * 3 - 0.2 * 23) / 10)


def test_a_draw_cools_a_tank_in_the_quarter_hour_that_holds_it():
    tank = {"id": "it", "kind": "tank", "litres": 100, "power_kw": 2, "temperature_c": 60, "loss_kw_per_k": 1e-9}
    case = an_hour(tank | {"draws": [{"at": "00:20", "litres": 50}]})
    assert replay(case, [0, 0, 0, 0]).levels["it"] == pytest.approx([60, 45, 45, 45])


def test_sun_beyond_the_export_limit_is_free_to_use():
    case = an_hour(BATTERY, fields={"export_limit_kw": 1}, solar=5)
    assert replay(case, [3, 4, 0, 0]).energy_cost == pytest.approx(0.025)


@pytest.mark.parametrize(
    ("device", "kw", "rule"),
    [
        (BATTERY, [0, 0, -2, 0], "exports"),
        (BATTERY | {"grid_charging": False}, [1, 0, 0, 0], "charges from the grid"),
        (BATTERY, [4.5, 0, 0, 0], "is beyond its power"),
        (BATTERY | {"power_kw": 9}, [6, 0, 0, 0], "is above its limit"),
        (BATTERY | {"min_percent": 49}, [-1, 0, 0, 0], "is out of its range"),
        (HOUSE, [0, 0, 0, 0], "is out of its range"),
        (CAR, [0, 0, 2, 2], "is outside its window"),
        (CAR, [2, 1.5, 0.5, 0], "is not between its powers"),
        (CAR, [2, 0, 2, 0], "has too short a run"),
        (CAR, [1, 1, 0, 0], "gets too little energy"),
        (CAR, [3, 3, 0, 0], "gets too much energy"),
        (cycle("it", profile_kw=[2, 1]), [1, 2, 0, 0], "leaves its profile"),
    ],
)
def test_a_broken_rule_is_found(device, kw, rule):
    case = an_hour(device, fields={"power_limit_kw": 6})
    assert {fault.rule for fault in faults(replay(case, kw))} == {rule}


def test_a_full_battery_earns_at_a_negative_price_only_by_taking_turns():
    case = an_hour(BATTERY | {"level_percent": 100}, prices=-1, export_prices=-1)
    # It gives the load 0.64 kWh, and then has room to be paid for 1 kWh in the last quarter hour.
    assert solve(Program(case, {}).highs, share=0, amount=0, seconds=60).cost == pytest.approx(-(1 - 0.64))


@pytest.mark.parametrize("seed", range(12))
def test_the_programs_own_plan_keeps_every_rule_and_costs_what_it_says(seed):
    case = small_home(seed).first(130)
    case = replace(case, export_prices=case.export_prices + (0, 0.2, -0.1)[seed % 3])
    program = Program(case, {})
    solution = solve(program.highs, share=0.05, amount=0.5, seconds=60)
    assert list(faults(program.replay(solution))) == []
    assert program.replay(solution).cost == pytest.approx(solution.cost, abs=1e-4)
