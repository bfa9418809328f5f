"""What a question about hours is worth, when it is asked, and its middle button."""

import json
from datetime import timedelta

import pytest

from app.home.model import Home
from app.jobs.habits import Habits, Record
from app.planner.asking.worth import Worth
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.prices.draft import ReadOptions
from app.prices.reading import read_prices
from app.prices.series import Interval
from app.questions.patience import Memory
from tests.planner.planning import plan
from tests.samples import NIGHT_TARIFF, at, cycle, home, prices

WASHER = cycle(window=("19:00", "07:00"), usual_start="20:00")


def nights(past, tonight):
    """What a kWh saves from 03:00 to 04:00: on each of 22 past days in turn, and in the coming night."""
    savings = [*(past * 23)[:23], tonight]
    start = f"{at('00:00') - timedelta(22):%Y-%m-%dT%H:%M}"
    return prices([0.5 - saving * (hour == 3) for saving in savings for hour in range(24)], start)


def question(past, tonight, device=WASHER, **more):
    return plan(home(device, preferences=None), nights(past, tonight), now="12:00", **more).question


def test_a_freak_day_asks_nothing():
    assert question([0], 0.2) is None
    assert question([0.2], 0.2).stake == "Tonight that would save €0.20, about €6 a month."


def test_a_day_that_pays_for_the_question_by_itself_promises_no_month():
    asked = question([0], 0.45)
    assert (asked.stake, asked.choices[1].cost) == ("Tonight that would save €0.45, but on most days nothing.", 0.25)


def test_a_dull_day_hides_no_good_question():
    asked = question([0.3], 0.02)
    assert asked.stake == "On recent prices that would save about €0.30 a time, or €9 a month."
    assert (asked.monthly, asked.gain) == pytest.approx((9, (21 * 0.3 + 0.02) / 3))


def test_a_device_that_runs_seldom_is_worth_less():
    def runs(a_week):
        return {"washer": Record(habits=Habits(runs_per_week=a_week))}

    assert question([0.05], 0.05, records=runs(3.5)).monthly == pytest.approx(0.75)
    assert question([0.05], 0.05, records=runs(1)) is None


def test_requests_are_valued_at_the_times_at_which_the_household_loads():
    device = cycle(window=("07:00", "22:00"), usual_start="18:00", on_request=True, power_kw=2)
    house = home(
        device, tariff={"price": 0.4, "bands": [{"between": ["12:00", "14:00"], "price": 0.1}]}, preferences=None
    )

    def loaded_at(hour):
        return {"washer": Record(loaded_at=tuple(60 * (24 * day + hour) for day in range(5)) * 3)}

    assert plan(house, records=loaded_at(8)).question.monthly == pytest.approx(0.6 * 15)
    assert plan(house, records=loaded_at(18)).question is None


def test_the_suns_surplus_counts_though_only_tomorrow_is_forecast():
    device = cycle(window=("09:00", "22:00"), usual_start="18:00", days=["mon", "tue", "wed", "thu", "fri"])
    house = home(device, tariff={"price": 0.3}, preferences=None)
    sun = [(int(at("11:00").timestamp()), int(at("14:00").timestamp()), 2)]
    assert plan(house).question is None
    assert plan(house, solar=[Interval(*each) for each in sun]).question.monthly == pytest.approx(0.3 * 30 * 5 / 7)


def test_a_job_that_is_days_away_is_asked_about_the_day_before():
    house = home(WASHER | {"days": ["sat"], "power_kw": 3}, tariff=NIGHT_TARIFF, preferences=None)
    asked = [bool(plan(house, now=f"2026-01-{day}T12:00").question) for day in (14, 15, 16, 17, 18)]
    assert asked == [False, False, True, True, False]


def test_a_question_stays_through_the_plans_of_a_day():
    house = home(WASHER, WASHER | {"id": "dryer", "power_kw": 1.2}, preferences=None)
    series = nights([0.1, 0.3], 0.2)
    assert {plan(house, series, now=f"{hour:02}:00").question.preference for hour in range(7, 20)} == {"dryer-night"}


def test_the_question_on_show_stays_until_it_is_worth_much_less():
    house = Home.model_validate(home(WASHER, preferences=None))

    def is_asked(saving, open_key):
        series = read_prices(json.dumps(nights([saving], 0.05)).encode(), ReadOptions()).intervals
        return bool(make_plan(Situation(house, at("12:00"), series, Memory(open_key=open_key))).summary.question)

    key = "washer-night/washer/22:00/06:00"
    assert (is_asked(0.008, None), is_asked(0.008, key), is_asked(0.002, key)) == (False, True, False)


def test_two_at_once_are_valued_on_today():
    pair = {"id": "both", "devices": ["washer", "dryer"]}
    tariff = {"price": 0.4, "bands": [{"between": ["03:00", "04:00"], "price": 0.1}]}
    asked = plan(home(cycle(), cycle("dryer"), tariff=tariff, preferences=[pair])).question
    assert (asked.kind, asked.monthly, asked.gain, asked.choices[1].cost) == ("pair", 9, 2.1, 0.15)


@pytest.mark.parametrize("tonight", [0.02, 0.06, 0.13, 0.4])
def test_the_middle_amount_is_never_above_what_is_at_stake(tonight):
    asked = question([0.03, 0.08, 0.12, 0.3], tonight)
    assert 0.03 < asked.choices[1].cost <= float(asked.stake.split("€")[1][:4])


@pytest.mark.parametrize(
    ("savings", "currency", "amount"),
    [
        ((0, 0, 0, 0.04, 0.08, 0.13, 0.3), "EUR", 0.1),
        ((0.21,) * 5, "EUR", 0.1),
        ((0.01,), "EUR", 0.01),
        ((), "EUR", 0.1),
        ((), "NOK", 1),
        ((31, 44, 62, 90), "JPY", 50),
        ((0.8,), "JPY", 1),
    ],
)
def test_the_middle_amount_is_round_and_divides_the_savings(savings, currency, amount):
    assert Worth(savings, 1).dividing(Home.model_validate(home(currency=currency))) == amount
