"""Power costs 0.30, and 0.10 from 02:00 to 04:00. So the night saves the dishwasher 0.40, and the car 2.80."""

import pytest

from app.services.plans import savings
from tests.house import CHEAP_NIGHT, battery, car, dishwasher
from tests.samples import at, cycle, hours

NIGHT = "dishwasher-night"


def answer(h, topic, cost):
    h.api.put(f"{h.path}/answers/{topic}", json={"cost": cost}).raise_for_status()
    return h


@pytest.fixture
def saved(app):
    """By the id of the topic."""

    def saved(h):
        found = savings.so_far(app.state.ctx, h.path.removeprefix("/homes/"))
        return {key.partition("/")[0]: round(saving.amount, 2) for key, saving in found.items()}

    return saved


@pytest.fixture
def loaded(nightly):
    """A dishwasher that is fine at night, and was loaded at 19:00."""
    h = nightly(dishwasher(on_request=True), preferences=None, questions_per_day=0)
    answer(h, NIGHT, 0).at("19:00").says("dishwasher", "request")
    assert h.runs("dishwasher") == ["15 02:00-04:00"]
    return h


def live(h, *times):
    for time in times:
        h.at(time).api.post(f"{h.path}/plan").raise_for_status()
    return h


def test_a_saving_outlives_later_plans_and_the_start_and_counts_once_the_job_is_over(loaded, saved):
    assert saved(live(loaded, "19:40", "21:00", "23:00", "15 00:00", "15 02:00", "15 03:00")) == {}
    assert saved(loaded.at("15 05:00")) == {NIGHT: 0.4}


def test_a_scheduled_job_earns_every_night(nightly, saved):
    h = answer(nightly(dishwasher(), preferences=None, questions_per_day=0), NIGHT, 0.25)
    live(h, "23:00", "15 00:00", "15 05:00", "15 23:00", "16 03:00", "16 05:00")
    assert saved(h) == {NIGHT: 0.8}


def test_it_is_measured_against_the_time_that_has_gone_by_and_not_against_what_is_left(nightly, saved):
    tariff = CHEAP_NIGHT | {"bands": [*CHEAP_NIGHT["bands"], {"between": ["17:00", "19:00"], "price": 0.15}]}
    device = dishwasher(window=("17:00", "07:00"), on_request=True)
    h = answer(nightly(device, preferences=None, questions_per_day=0, tariff=tariff), NIGHT, 0)
    h.at("16:00").says("dishwasher", "request")
    assert saved(live(h, "19:30", "15 05:00")) == {NIGHT: 0.1}


def test_it_falls_when_the_night_gets_dearer(loaded, saved):
    live(loaded, "23:00").edit(tariff={"price": 0.30, "bands": [{"between": ["02:00", "03:00"], "price": 0.10}]})
    assert saved(loaded.at("15 07:00")) == {NIGHT: 0.2}


def test_an_answer_that_changes_no_plan_saves_nothing(nightly, saved):
    """Unasked, 2.80 is enough for the plan to guess."""
    h = nightly(car(), preferences=[hours("car", "00:00", "06:00")], questions_per_day=0)
    assert saved(answer(h, "car-00", 0).at("15 08:00")) == {}


def test_two_answers_that_one_run_needs_share_its_saving(nightly, saved):
    rules = [hours("dishwasher", "22:00", "03:00"), hours("dishwasher", "03:00", "07:00")]
    h = nightly(dishwasher(), preferences=rules, questions_per_day=0)
    answer(answer(h, "dishwasher-22", 0), "dishwasher-03", 0)
    assert saved(h.at("15 05:00")) == {"dishwasher-22": 0.2, "dishwasher-03": 0.2}


def test_two_jobs_at_once_count_what_the_one_that_would_move_saves(nightly, saved):
    pair = {"id": "both", "devices": ["dishwasher", "oven"]}
    oven = cycle("oven", ("19:00", "07:00"), minutes=120, power_kw=1.5, usual_start="19:00")
    h = answer(nightly(dishwasher(), oven, preferences=[pair], questions_per_day=0), "both", 0)
    assert saved(live(h, "23:00", "15 01:00", "15 03:00", "15 05:00")) == {"both": 0.4}


@pytest.mark.parametrize("more", [{}, {"min_power_kw": 1.4}], ids=["full power", "variable power"])
def test_a_charge_keeps_its_saving_through_a_pause_and_is_compared_with_its_best_split(nightly, saved, more):
    prices = {("01:00", "02:00"): 0.1, ("04:00", "05:00"): 0.1, ("18:00", "19:00"): 0.2, ("21:00", "22:00"): 0.2}
    tariff = {"price": 0.5, "bands": [{"between": span, "price": price} for span, price in prices.items()]}
    h = answer(nightly(car(noisy=True, **more), preferences=None, questions_per_day=0, tariff=tariff), "car-night", 0)
    assert h.runs("car") == ["15 01:00-02:00", "15 04:00-05:00"]
    assert saved(live(h, "20:00", "23:00", "15 01:30", "15 03:00", "15 04:30", "15 08:00")) == {"car-night": 1.4}


def test_a_battery_that_would_have_served_the_evening_leaves_the_answer_less_to_save(nightly, saved):
    h = answer(nightly(dishwasher(), battery(level_percent=100), preferences=None, questions_per_day=0), NIGHT, 0)
    assert saved(live(h, "19:00", "23:00", "15 05:00")).get(NIGHT, 0) < 0.2


def test_a_job_that_is_skipped_earns_nothing(loaded, saved):
    assert saved(loaded.says("dishwasher", "skip").at("15 08:00")) == {}


def test_a_job_that_is_missed_earns_nothing(loaded, saved):
    for time in ("15 01:50", "15 02:20", "15 04:00", "15 06:00", "15 08:00"):
        loaded.at(time).reads("dishwasher", kw=0)
    assert (loaded.history, saved(loaded)) == ([], {})


def test_a_job_that_is_denied_earns_nothing(web, loaded, saved):
    assert saved(loaded.at("15 05:00"))
    job = "dishwasher/2026-01-14T19:00:00.000000Z"
    web.post(f"{loaded.path}/history", data={"job": job, "ran": "no"}).raise_for_status()
    assert saved(loaded) == {}


@pytest.mark.parametrize("action", ["run-now", "started"])
def test_a_job_that_is_overruled_earns_nothing_even_in_cheap_hours(loaded, saved, action):
    loaded.at("15 00:45").says("dishwasher", action)
    assert saved(live(loaded, "15 01:00", "15 05:00")) == {}
    assert float(loaded.rows[0]["saving"]) > 0


def test_a_run_by_hand_that_is_heard_of_when_it_is_over_earns_nothing(loaded, saved):
    loaded.at("15 03:00").draws("dishwasher", "15 00:45", (120, 1))
    assert saved(loaded.at("15 08:00")) == {}
    assert float(loaded.rows[0]["saving"]) > 0


@pytest.mark.parametrize(("time", "amount"), [("15 01:30", 0.3), ("15 03:00", 0.2)])
def test_a_start_that_is_a_little_early_or_late_earns_what_it_really_saved(loaded, saved, time, amount):
    loaded.at(time).says("dishwasher", "started")
    assert saved(loaded.at("15 08:00")) == {NIGHT: amount}


def test_savings_in_another_currency_are_left_out(loaded, saved):
    assert saved(loaded.at("15 05:00"))
    assert saved(loaded.edit(currency="NOK")) == {}


def test_old_jobs_are_added_to_recent_ones_once(loaded, saved):
    for count, day in enumerate(["2026-03-31", "2026-07-01", "2026-07-02", "2027-01-01"], 2):
        loaded.clock.now = at(f"{day}T19:00")
        loaded.says("dishwasher", "request").clock.advance(hours=13)
        assert saved(loaded) == saved(loaded) == {NIGHT: round(0.4 * count, 2)}


def test_a_later_deadline_shares_with_the_night_and_keeps_its_saving_past_the_usual_one(nightly, saved):
    h = nightly(dishwasher(window=("17:00", "23:00")), preferences=None, questions_per_day=0)
    answer(answer(h, NIGHT, 0), "dishwasher-by-morning", 0)
    assert h.runs("dishwasher") == ["15 02:00-04:00"]
    assert saved(live(h, "20:00", "23:30", "15 03:00", "15 08:00")) == {NIGHT: 0.2, "dishwasher-by-morning": 0.2}


def test_a_later_deadline_saves_a_charge_too(nightly, saved):
    h = answer(nightly(car(window=("17:00", "23:00")), preferences=None, questions_per_day=0), "car-by-morning", 0)
    assert saved(live(h, "20:00", "23:30", "15 08:00")) == {"car-by-morning": 2.8}


def test_a_longer_wait_saves_what_the_follower_gains_by_it(nightly, saved):
    washer = cycle("washer", ("23:00", "00:00"))
    dryer = cycle("dryer", ("23:00", "06:00"), minutes=120, after="washer", max_wait_minutes=30)
    h = answer(nightly(washer, dryer, preferences=None, questions_per_day=0), "dryer-longer-wait", 0)
    assert h.runs("dryer") == ["15 02:00-04:00"]
    assert saved(live(h, "23:30", "15 01:00", "15 08:00")) == {"dryer-longer-wait": 0.3}
