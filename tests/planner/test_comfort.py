"""Questions about comfort, and what their answers do to a plan."""

import math
from dataclasses import replace

import numpy as np
import pytest

from app.bench.whole.case import Case
from app.home.model import Home
from app.planner.asking.comfort import comfort_openings
from app.planner.planning import make_plan
from app.prices.series import Interval
from app.questions.patience import Memory
from tests.planner.physics_checker import complaints
from tests.planner.test_stores import BATTERY, FLAT, HOUSE, TANK, later, series, situation
from tests.samples import at, home

LIGHT_HOUSE = HOUSE | {"mass_kwh_per_k": 3}
DEAR_EVENING = {"price": 0.2, "bands": [{"between": ["16:00", "21:00"], "price": 0.6}]}


def asking(*devices, **fields):
    return situation(*devices, **{"preferences": None, **fields})


def told(known, **costs):
    keys = {leeway.name.replace("-", "_"): leeway.key for leeway in known.beliefs.leeways}
    return replace(known, memory=Memory({keys[name]: cost for name, cost in costs.items()}))


def levels(known, device="house"):
    return np.array([slot.levels[device] for slot in make_plan(known).plan.slots]).round(3)


def worth(known):
    return {opening.id: opening.saving for opening in comfort_openings(known)}


def test_a_question_names_the_temperatures_and_widens_nothing():
    known = asking(LIGHT_HOUSE)
    question = make_plan(known).plan.question
    assert question.kind == "comfort"
    assert question.text.endswith("a degree cooler at night (22:00–06:00), down to 19\xa0°C instead of 20\xa0°C?")
    assert question.choices[1].label.endswith(" a day")
    for each in (known, told(known, warmer=math.inf, cooler_at_night=math.inf, cooler_when_dear=math.inf)):
        assert (levels(each).min(), levels(each).max()) == (20, 22)


def test_a_home_with_its_own_preferences_is_not_asked_about_comfort():
    assert make_plan(situation(LIGHT_HOUSE, TANK)).plan.question is None


def test_a_house_is_cooler_only_in_the_hours_that_were_allowed():
    known = asking(LIGHT_HOUSE | {"max_c": 20}, tariff=DEAR_EVENING)
    night, dear = (levels(told(known, **{name: 0}))[:96] for name in ("cooler_at_night", "cooler_when_dear"))
    assert (night.min(), night[24:88].min()) == (19, 20)
    assert (dear.min(), dear[:68].min(), dear[84:].min()) == (19, 20, 20)
    assert levels(told(known, cooler_at_night=0, cooler_when_dear=0)).min() == 19


def test_at_a_flat_price_no_hour_is_dear_and_only_using_less_saves():
    known = asking(LIGHT_HOUSE, tariff=FLAT)
    assert list(worth(known)) == ["house-cooler-at-night"]
    assert levels(told(known, cooler_when_dear=0)).min() == 20


@pytest.mark.parametrize(
    ("device", "name", "tariff"),
    [
        (LIGHT_HOUSE, "warmer", DEAR_EVENING),
        (LIGHT_HOUSE, "cooler_at_night", FLAT),
        (LIGHT_HOUSE, "cooler_when_dear", DEAR_EVENING),
        (TANK, "less_reserve", DEAR_EVENING),
    ],
)
def test_the_stake_is_about_what_the_plans_save(device, name, tariff):
    def third_day(known):
        return sum(make_plan(later(later(known, 24), 24)).summary.outlook.stores_costs[:96])

    known = asking(device, tariff=tariff)
    stake = worth(known)[f"{device['id']}-{name.replace('_', '-')}"]
    assert stake == pytest.approx(third_day(known) - third_day(told(known, **{name: 0})), rel=0.2)


def test_an_amount_widens_the_range_only_on_days_that_save_it():
    start = int(at("00:00").timestamp())
    spread = [0.2] * 16 + [0.25] * 5 + [0.2] * 19 + [0.9] * 5 + [0.2] * 51
    prices = [Interval(start + 3600 * hour, start + 3600 * hour + 3600, price) for hour, price in enumerate(spread)]
    known = asking(LIGHT_HOUSE, tariff=None, known={"prices": prices})
    tops = [tuple(levels(told(known, warmer=cost)).reshape(2, 96).max(axis=1)) for cost in (0, 0.2, 5)]
    assert tops[1:] == [(22, 23), (22, 22)]
    assert tops[0][0] > 22


def test_a_day_that_has_begun_cooler_is_not_called_off_by_a_new_price():
    known = told(asking(LIGHT_HOUSE, tariff=FLAT), cooler_at_night=0.05)
    cheap = later(known, 3, home=known.home.changed(tariff={"price": 0.01}))
    made = make_plan(cheap).plan
    assert (made.slots[0].levels["house"], made.stores[0].note) == (19, None)
    assert levels(cheap)[12:].min() == 20


def test_an_edited_range_is_not_widened_and_is_asked_about_again():
    known = told(asking(LIGHT_HOUSE, tariff=FLAT), cooler_at_night=0)
    edited = replace(known, home=known.home.changed(devices=[LIGHT_HOUSE | {"min_c": 19}]))
    assert levels(edited).min() == 19
    assert "18\xa0°C instead of 19\xa0°C" in make_plan(edited).plan.question.text


def test_several_ranges_are_named_and_one_against_frost_stays():
    ranges = [{"between": ["23:00", "06:00"], "min_c": 18.5, "max_c": 22}, {"days": ["sun"], "min_c": 8, "max_c": 22}]
    known = asking(LIGHT_HOUSE | {"ranges": ranges}, tariff=FLAT)
    assert "17.5–19\xa0°C instead of 18.5–20\xa0°C" in make_plan(known).plan.question.text
    sunday = make_plan(replace(told(known, cooler_at_night=0), now=at("2026-01-18T00:00"))).summary.outlook
    assert min(sunday.courses[0].widened.low) == 8


def test_heating_is_not_asked_about_in_summer():
    assert worth(asking(LIGHT_HOUSE, known={"outdoor": series(17)})) == {}
    july = replace(asking(LIGHT_HOUSE), now=at("2026-07-14T00:00"), outdoor=[])
    assert worth(july) == {}
    assert worth(replace(july, home=july.home.changed(timezone="Australia/Hobart")))


def test_nothing_is_asked_with_no_prices():
    assert worth(asking(LIGHT_HOUSE, TANK, tariff=None)) == {}


def test_a_battery_takes_the_place_of_stored_heat():
    battery = BATTERY | {"capacity_kwh": 40, "power_kw": 10, "efficiency": 1}
    assert "house-warmer" in worth(asking(LIGHT_HOUSE))
    assert "house-warmer" not in worth(asking(LIGHT_HOUSE, battery))


def test_a_tank_keeps_a_hot_tap_and_its_weekly_60_degrees():
    known, week = told(asking(TANK | {"min_c": 43}, tariff=FLAT), less_reserve=0), []
    for _ in range(8):
        week += levels(known, "tank")[:96].tolist()
        known = later(known, 24)
    assert (min(week), max(week)) == (40, 60)
    for fields in ({"min_c": 41}, {"weekly_60": False}, {"min_c": 60, "max_c": 65}):
        assert asking(TANK | fields).beliefs.leeways == []


def test_set_points_and_sentences_follow_the_wider_range():
    store = make_plan(told(asking(LIGHT_HOUSE, tariff=FLAT), cooler_at_night=0)).plan.stores[0]
    night = next(phase for phase in store.phases if phase.mode == "keep")
    assert (night.set_point_c, store.note) == (19, None)
    assert night.why.endswith("You allowed it to go below 20\xa0°C.")
    assert store.widened[0].startswith("As you allowed, it is below 20\xa0°C")
    assert "allowed" not in next(phase.why for phase in store.phases if phase.end > at("12:00"))


def test_the_physics_agree_with_a_range_that_is_widened_by_hand():
    def case(house, tank):
        prices = np.resize(np.repeat([0.3] * 6 + [0.1] * 10 + [0.6] * 4 + [0.2] * 4, 4), 192)
        described = Home.model_validate(
            home(LIGHT_HOUSE | house, TANK | {"temperature_c": 45} | tank, preferences=None)
        )
        return Case(described, at("00:00"), prices, *np.zeros((3, 192)), np.full(192, 5.0))

    narrow = case({}, {})
    made = make_plan(told(narrow.situation(), warmer=0, cooler_at_night=0, cooler_when_dear=0, less_reserve=0)).plan
    ranges = [{"between": hours, "min_c": 19, "max_c": 23} for hours in (["22:00", "06:00"], ["16:00", "20:00"])]
    assert [store.note for store in made.stores] == [None, None]
    assert complaints(case({"max_c": 23, "ranges": ranges}, {"min_c": 40}), made) == []
    assert {fault.device for fault in complaints(narrow, made)} == {"house", "tank"}
