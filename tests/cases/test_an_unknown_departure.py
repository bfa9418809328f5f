"""A car whose `finish_by` is "?". It is plugged in at 17:00 on Wednesday the 14th, and 02:00–04:00 is cheap."""

import pytest

from tests.api.checks import refused
from tests.driving import last_end, reply, stays
from tests.house import dishwasher, when
from tests.samples import at, home


def test_with_no_reply_the_plan_is_the_safe_one(driver):
    h = driver().says("car", "request")
    assert (h.runs("car"), h.plan["question"]["text"]) == (["14 17:00-19:00"], "When do you need the car?")


@pytest.mark.parametrize("variable", [{}, {"min_power_kw": 1.4}])
def test_each_button_of_a_hub_leads_to_another_plan_that_keeps_its_promise(driver, variable):
    costs = []
    for number in range(3):
        h = driver(**variable).says("car", "request")
        question = h.get("/status")["question"]
        choice = question["choices"][number]
        # As the Home Assistant package sends it.
        plan = reply(h, question, str(choice["cost"])).raise_for_status().json()
        assert (plan["question"], h.kwh_ahead("car")) == (None, 14)
        assert last_end(h) <= at(choice["at"] or "19:00")
        costs.append(plan["energy_cost"])
    assert costs[0] > costs[1] > costs[2] == pytest.approx(1.4)


def test_any_other_time_can_be_given_and_answers_the_question(driver):
    h = driver().says("car", "request").says("car", "change", finish_by="03:15")
    assert (h.runs("car"), h.plan["question"]) == (["15 01:15-03:15"], None)
    (asked,) = h.get("/questions")
    assert (asked["state"], asked["bother"], asked["reply"]) == ("answered", 0.1, "Not before 03:15 tonight")


def test_a_time_can_be_given_after_it_has_begun(driver):
    h = driver().says("car", "request").at("17:40").says("car", "change", finish_by="07:00")
    assert h.runs("car")[0] == "14 17:00-17:45"
    assert when("15 02:00") <= at(h.plan["runs"][1]["start"]) < last_end(h) <= when("15 04:00")


def test_a_time_that_is_too_near_has_it_charged_in_full_as_soon_as_it_can_be(driver):
    h = driver("17:05").says("car", "request").says("car", "change", finish_by="18:00")
    assert (h.runs("car"), h.plan["unplanned"]) == (["14 17:05-19:05"], [])


def test_a_promise_outlasts_a_corrected_amount_and_not_the_stay(driver):
    h = driver().reads("car", connected=True).says("car", "change", finish_by="07:00")
    h.at("18:30").says("car", "request", energy_kwh=7)
    assert (h.runs("car")[0][:6], h.kwh_ahead("car"), h.plan["question"]) == ("15 02:", 7, None)
    h.at("19:00").reads("car", connected=False).at("15 09:00").reads("car", connected=True)
    assert h.runs("car") == ["15 09:00-11:00"]


def test_an_answer_can_be_repeated_and_undone_but_not_contradicted(driver):
    h = driver().says("car", "request")
    question, safe = h.plan["question"], h.runs("car")
    latest = question["choices"][2]["cost"]
    assert reply(h, question, latest).json()["runs"] == reply(h, question, latest).json()["runs"]
    refused(reply(h, question, 0), 409, "question_id")
    h.api.post(f"{h.path}/questions/{question['id']}/undo").raise_for_status()
    assert (h.runs("car"), h.plan["question"]["id"]) == (safe, question["id"])


def test_the_question_is_taken_back_once_it_no_longer_matters_and_a_late_reply_harms_no_other_stay(driver):
    h = driver().says("car", "request")
    old = h.plan["question"]
    assert h.at("19:00").plan["question"] is None
    before = h.at("21:00").says("car", "request", energy_kwh=10).runs("car")
    reply(h, old, old["choices"][2]["cost"]).raise_for_status()
    assert h.runs("car") == before


def test_a_driver_who_always_stays_the_night_is_not_asked_and_one_who_never_does_is_charged_at_once(driver):
    h = stays(driver(energy_kwh=7), leaves=14, days=90).reads("car", connected=True)
    assert (h.runs("car"), h.plan["question"]) == (["15 02:00-03:00"], None)
    h = stays(driver("17:05", home={"questions_per_day": 0}), leaves=2.5).reads("car", connected=True)
    assert h.runs("car") == ["14 17:05-19:05"]


def test_a_dearer_shortfall_makes_it_charge_sooner(driver):
    careless, careful = (
        last_end(stays(driver(shortfall_per_kwh=cost), leaves=14, days=3).reads("car", connected=True))
        for cost in (0.5, 50)
    )
    assert careful < careless


def test_with_no_hub_it_learns_from_the_times_that_were_given(driver):
    h = driver("05 17:00")
    for day in range(5, 14):
        h.at(f"{day:02} 17:00").says("car", "request").says("car", "change", finish_by="07:00")
    assert h.at("17:00").says("car", "request").runs("car") == ["15 02:00-04:00"]


def test_a_household_that_ignores_questions_gets_fewer(driver):
    h, days = driver("01 17:00", home={"bother": 0.4}), []
    for day in range(1, 29):
        days += [day] * bool(h.at(f"{day:02} 17:00").says("car", "request").plan["question"])
        h.at(f"{day:02} 20:00").get("/plan")
    assert days[:3] == [1, 2, 3]
    assert len([day for day in days if day > 14]) <= 4


def test_the_cars_question_goes_before_those_that_can_wait(driver):
    h = driver("17:00", dishwasher(power_kw=3), home={"preferences": None})
    assert h.plan["question"]["device"] == "dishwasher"
    assert h.says("car", "request").plan["question"]["kind"] == "departure"


def test_only_a_charge_may_have_an_unknown_deadline(api):
    refused(api.post("/homes", json=home(dishwasher() | {"finish_by": "?"})), 422, "devices.0.finish_by")
