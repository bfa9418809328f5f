"""Small homes with stores, whose best plan can be worked out by hand."""

from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

import pytest

import solver
from app.home.model import Home
from app.jobs.habits import Record
from app.jobs.house import House
from app.jobs.levels import Level
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.prices.series import Interval
from tests.samples import NIGHT_TARIFF, asking_home, at, charge, cycle, home

BATTERY = {"id": "battery", "kind": "battery", "capacity_kwh": 10, "power_kw": 5, "efficiency": 0.81}
HOUSE = {"id": "house", "kind": "heating", "power_kw": 3, "cop": 3, "loss_kw_per_k": 0.2, "mass_kwh_per_k": 10}
HOUSE |= {"min_c": 20, "max_c": 22}
TANK = {"id": "tank", "kind": "tank", "litres": 200, "power_kw": 2, "max_c": 55}
FLAT = {"price": 0.3}


def series(value, start="00:00", hours=24 * 12):
    return [Interval(begin := int(at(start).timestamp()), begin + 3600 * hours, value)]


def situation(*devices, known=None, **fields):
    described = Home.model_validate(home(*devices, **{"tariff": NIGHT_TARIFF, **fields}))
    return Situation(described, at("00:00"), **{"outdoor": series(5), **(known or {})})


def plan(*devices, **fields):
    return make_plan(situation(*devices, **fields)).plan


def later(before, hours, **changes):
    outcome = make_plan(before)
    now = before.now + timedelta(hours=hours)
    return replace(before, now=now, outlook=outcome.summary.outlook, jobs=outcome.jobs, **changes)


def kwh(made, device, first=0, last=24):
    return sum(slot.kw.get(device, 0) for slot in made.slots[4 * first : 4 * last]) / 4


def modes(made):
    return [phase.mode for phase in made.stores[0].phases]


def test_a_battery_buys_at_night_what_the_day_needs():
    made = plan(BATTERY, base_load_kw=0.4)
    assert kwh(made, "battery", 6, 24) == pytest.approx(-0.4 * 18, abs=1e-4)
    assert kwh(made, "battery", 0, 6) == pytest.approx(0.4 * 18 / 0.81, abs=1e-4)
    assert {"charge", "follow"} == set(modes(made))
    assert made.stores[0].phases[modes(made).index("charge")].why.startswith("It buys at €0.100 a kWh, since")


@pytest.mark.parametrize(
    "fields", [{"wear_per_kwh": 0.3}, {"grid_charging": False}, {"efficiency": 0.3, "wear_per_kwh": 0.1}]
)
def test_a_battery_stays_empty_where_buying_is_not_allowed_or_does_not_pay(fields):
    made = plan(BATTERY | fields, base_load_kw=0.4)
    assert (kwh(made, "battery", 0, 6), modes(made), made.energy_cost) == (0, ["follow"], 0)


def test_a_battery_holds_its_energy_while_power_is_cheap():
    made = plan(BATTERY | {"level_percent": 50, "grid_charging": False}, base_load_kw=0.4)
    assert (modes(made)[:2], made.stores[0].phases[0].end) == (["hold", "follow"], at("06:00"))


def test_a_battery_exports_only_if_it_may():
    evening = {"export_bands": [{"between": ["18:00", "20:00"], "price": 0.35}]}
    assert kwh(plan(BATTERY, **evening), "battery", 18, 20) == 0
    made = plan(BATTERY | {"exports": True}, **evening)
    assert kwh(made, "battery", 18, 20) == pytest.approx(-9, abs=1e-4)
    assert "export" in modes(made)


@pytest.mark.parametrize(("level", "left_out"), [(100, 0), (0, 1)])
def test_a_battery_makes_room_under_the_limit_only_if_it_has_the_energy(level, left_out):
    cycles = [cycle(name, ("00:00", "01:00"), power_kw=3) for name in "ab"]
    made = plan(*cycles, BATTERY | {"level_percent": level}, power_limit_kw=4)
    assert len(made.unplanned) == left_out
    assert max(sum(slot.kw.values()) for slot in made.slots) <= 4 + 1e-6


def test_a_battery_below_its_reserve_fills_it_first():
    made = plan(BATTERY | {"min_percent": 50, "level_percent": 5}, tariff=FLAT, base_load_kw=1)
    assert [slot.levels["battery"] for slot in made.slots[3:]] == [50] * 189


def test_with_a_battery_the_night_is_not_worth_asking_about():
    def question(*more):
        described = asking_home()
        described["devices"] += more
        return make_plan(Situation(Home.model_validate(described), at("12:00")))

    assert "€0.90" in question().plan.question.stake
    assert question(BATTERY | {"efficiency": 1, "power_kw": 7, "level_percent": 100}).plan.question is None


@pytest.mark.parametrize("strategy", solver.STRATEGIES)
def test_every_strategy_asks_in_a_whole_home(strategy):
    dryer, car = asking_home()["devices"][1], charge(min_power_kw=0.5)
    stores = BATTERY | {"wear_per_kwh": 0.25}, HOUSE, TANK
    made = plan(dryer, car, *stores, preferences=None, strategy=strategy, power_limit_kw=9)
    assert made.question.preference.startswith(("dryer-", "house-"))
    assert made.unplanned == []


def test_at_a_flat_price_a_house_is_kept_at_the_low_end():
    made = plan(HOUSE, tariff=FLAT)
    assert [slot.kw["house"] for slot in made.slots] == pytest.approx([0.2 * 15 / 3] * 192)
    assert [(phase.mode, phase.set_point_c) for phase in made.stores[0].phases] == [("keep", 20)]


def test_a_house_stores_the_cheap_hours_as_heat():
    made = plan(HOUSE)
    assert made.slots[23].levels["house"] == 22
    assert kwh(made, "house", 6, 12) == 0
    assert next(phase.set_point_c for phase in made.stores[0].phases if phase.mode == "heat") == 22


def test_a_heat_pump_needs_more_in_the_cold_if_its_cop_follows_the_weather():
    made = plan(HOUSE | {"cop_per_k": 0.1}, tariff=FLAT, known={"outdoor": series(-3)})
    assert made.slots[0].kw["house"] == pytest.approx(0.2 * 23 / 2)


def test_a_house_is_warm_by_the_time_that_its_range_rises():
    made = plan(HOUSE | {"ranges": [{"between": ["00:00", "07:00"], "min_c": 17, "max_c": 22}]}, tariff=FLAT)
    assert min(slot.levels["house"] for slot in made.slots[:28]) < 19
    assert made.slots[28].levels["house"] == 20


@pytest.mark.parametrize(("fields", "words"), [({}, "even at full power"), ({"power_limit_kw": 2}, "power limit")])
def test_a_range_that_cannot_be_held_gets_the_nearest_plan_and_a_sentence(fields, words):
    made = plan(HOUSE, known={"outdoor": series(-30)}, **fields)
    assert {slot.kw["house"] for slot in made.slots} == {fields.get("power_limit_kw", 3)}
    assert "can’t keep 20\xa0°C" in made.stores[0].note
    assert words in made.stores[0].note


def test_warmth_comes_before_a_car():
    made = plan(HOUSE, charge(min_power_kw=0.5, power_kw=7, energy_kwh=60), power_limit_kw=3)
    assert (made.stores[0].note, [each.device for each in made.unplanned]) == (None, ["car"])


def test_a_house_with_no_weather_says_what_it_assumes():
    assert "8\xa0°C is assumed" in plan(HOUSE, known={"outdoor": []}).stores[0].note
    read = {"outdoor": [], "house": House(outdoor=Level(at("00:00"), 14))}
    assert plan(HOUSE, tariff=FLAT, known=read).slots[0].kw["house"] == pytest.approx(0.4)


def test_a_tank_reaches_60_degrees_once_a_week_and_at_night():
    known, hot = situation(TANK), []
    for day in range(16):
        hot += [
            (day, step // 4) for step, slot in enumerate(make_plan(known).plan.slots[:96]) if slot.levels["tank"] > 59.9
        ]
        known = later(known, 24)
    days = [0, *sorted({day for day, _ in hot}), 16]
    assert len(days) == 4
    assert all(after - before <= 7 for before, after in pairwise(days))
    assert all(hour < 6 for _, hour in hot)


def test_a_store_that_nothing_reads_is_taken_to_follow_the_plan_until_it_is_read_or_edited():
    first = situation(
        BATTERY | {"level_percent": 100, "efficiency": 1, "grid_charging": False}, tariff=FLAT, base_load_kw=1
    )
    second = later(first, 2)
    assert make_plan(second).plan.stores[0].level_percent == 80
    read = replace(second, records={"battery": Record(level=Level(at("01:00"), 50))})
    assert make_plan(read).plan.stores[0].level_percent == 40
    assert make_plan(later(read, 1)).plan.stores[0].level_percent == 30
    edited = second.home.changed(devices=[BATTERY | {"level_percent": 25}])
    assert make_plan(replace(second, home=edited)).plan.stores[0].level_percent == 25


FLANDERS = {"price_per_kw": 4, "minutes": 15, "minimum_kw": 2.5}
NORWAY = {"count": 3, "steps": [{"from_kw": 0, "price": 12}, {"from_kw": 5, "price": 30}, {"from_kw": 10, "price": 50}]}
CAR = charge(min_power_kw=1.4, power_kw=11, energy_kwh=44)


def highest(made):
    return max(slot.grid_kw for slot in made.slots)


def test_cycles_take_turns_rather_than_raise_the_peak():
    cycles = [cycle(name, power_kw=2, minutes=180) for name in "abc"]
    made = plan(*cycles, peak_tariff=FLANDERS)
    assert (highest(made), made.peak_cost, made.unplanned) == (2, 0, [])
    assert made.energy_cost == pytest.approx(12 * 0.1 + 6 * 0.4)
    assert "it would raise the month’s peak" in made.runs[-1].why


def test_a_peak_that_the_month_has_had_is_free_but_for_a_margin():
    assert highest(plan(CAR, peak_tariff=FLANDERS)) == 2.5
    made = plan(CAR, peak_tariff=FLANDERS, known={"house": House(peaks={at("00:00").date().replace(day=3): 6})})
    assert (highest(made), made.peak_cost) == (5.7, 0)


def test_a_peak_is_remembered_from_plan_to_plan_until_the_month_ends():
    first = situation(cycle("sauna", ("01:00", "03:00"), power_kw=8, days=["wed"]), peak_tariff=FLANDERS)
    assert make_plan(first).plan.peak_cost == 4 * 5.5
    second = later(later(first, 24), 24)
    assert max(make_plan(second).summary.outlook.peaks.values()) == 8
    assert not any(make_plan(later(second, 24 * 17)).summary.outlook.peaks.values())


def test_a_plan_stays_in_its_step_unless_it_must_leave_it():
    assert 4.9 < highest(plan(CAR | {"energy_kwh": 29.5}, peak_tariff=NORWAY)) < 5
    assert 4.9 < highest(plan(CAR, peak_tariff=NORWAY | {"count": 1})) < 5
    hurried = plan(CAR | {"finish_by": "05:00"}, peak_tariff=NORWAY | {"count": 1})
    assert (hurried.unplanned, hurried.peak_cost) == ([], 18)
    assert highest(hurried) < 10


def test_a_peak_outside_the_tariffs_hours_is_free():
    assert highest(plan(CAR, peak_tariff=FLANDERS | {"between": ["07:00", "19:00"]})) > 7


def test_a_grid_fee_may_differ_by_month():
    def cost(months):
        fees = {"bands": [{"between": ["00:00", "00:00"], "price": 0.2, "months": months}]}
        return plan(cycle(), tariff=None, fees=fees, known={"prices": series(0.1)}).energy_cost

    assert (cost([1, 2, 3]), cost([4, 5, 6])) == pytest.approx((0.3, 0.1))


def test_a_short_rest_inside_a_heat_phase_holds_the_thermostat_back():
    oven = cycle("oven", ("02:00", "02:30"), minutes=30, power_kw=4)
    outlook = make_plan(situation(HOUSE | {"power_kw": 1.6}, oven, power_limit_kw=4)).summary.outlook
    (course,) = outlook.courses
    assert (course.phases[0].mode, course.phases[0].end, course.kw[8:10]) == ("heat", at("06:00"), (0, 0))
    assert outlook.stair(course, course.phases[0], at("01:00"))[1] == at("02:00")
    assert outlook.stair(course, course.phases[0], at("02:00"))[0] < outlook.level_at(course, at("02:00"))
