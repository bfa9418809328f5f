"""A car with an unknown departure, in a household that says things twice, late and in several ways."""

import pytest

from tests.api.checks import refused
from tests.driving import last_end, reply, stays
from tests.house import when
from tests.samples import hours


def overnight(driver, **fields):
    return stays(driver(**fields), 14, 60)


@pytest.mark.parametrize("how", ["request", "change with amount", "change over an earlier time", "bare request"])
def test_a_promise_outlasts_a_new_request(driver, how):
    h = overnight(driver).reads("car", connected=True)
    if how == "change over an earlier time":
        h.says("car", "change", finish_by="07:00")
    h.says("car", "change" if "change" in how else "request", finish_by="23:30", energy_kwh=14)
    assert last_end(h) <= when("23:30")
    h.at("17:15").says("car", "request", **({} if "bare" in how else {"energy_kwh": 10}))
    assert last_end(h) <= when("23:30")


@pytest.mark.parametrize("how", ["kw", "started"])
def test_a_car_that_starts_by_itself_can_be_told_to_wait(driver, how):
    h = driver("17:03").reads("car", connected=True)
    h = h.reads("car", kw=7).at("17:08").reads("car", kw=7) if how == "kw" else h.says("car", "started")
    assert h.plan["question"]["kind"] == "departure"
    h.says("car", "change", finish_by="07:00")
    assert last_end(h) > when("15 02:00")


def test_a_stale_button_does_not_undo_a_time_given_since(driver):
    h = driver().reads("car", connected=True)
    old = h.plan["question"]
    h.api.post(f"{h.path}/questions/{old['id']}/defer")
    h.says("car", "change", finish_by="22:00")
    refused(reply(h, old, old["choices"][2]["cost"]), 409, "question_id")
    assert last_end(h) <= when("22:00")


def test_a_stale_button_leaves_the_promise_of_a_later_request(driver):
    h = stays(driver(), 14, 4).says("car", "request")
    old = h.plan["question"]
    h.at("17:05").says("car", "restore").at("21:00").says("car", "request").says("car", "change", finish_by="23:30")
    reply(h, old, old["choices"][2]["cost"])
    assert last_end(h) <= when("23:30")


def test_undoing_yesterdays_reply_leaves_todays_promise(driver):
    h = stays(driver(), 14, 4).reads("car", connected=True)
    old = h.plan["question"]
    reply(h, old, old["choices"][2]["cost"])
    h.at("15 07:00").reads("car", connected=False).at("15 17:00").reads("car", connected=True)
    h.says("car", "change", finish_by="23:00").api.post(f"{h.path}/questions/{old['id']}/undo")
    assert last_end(h) <= when("15 23:00")


def test_a_scheduled_car_is_charged_by_the_time_given(driver):
    h = driver(on_request=False).reads("car", connected=True)
    h.at("18:00").get("/plan")
    h.at("15 07:00").reads("car", connected=False).at("15 12:00").reads("car", connected=True)
    assert last_end(h.says("car", "change", finish_by="16:00")) <= when("15 16:00")


def test_a_scheduled_car_is_asked_when_its_window_opens(driver):
    h = driver("13 19:00", on_request=False)
    h.at("12:00").get("/plan")
    assert h.at("18:05").plan["question"]["kind"] == "departure"


def test_monday_after_midnight_has_no_invented_deadline(driver):
    week = [{"days": ["mon", "tue", "wed", "thu", "fri"], "earliest_start": "18:00", "finish_by": "07:00"}]
    noon = {"price": 0.3, "bands": [{"between": ["12:00", "15:00"], "price": 0.2}]}
    h = driver("19 00:30", windows=week, home={"tariff": noon}).reads("car", connected=True)
    assert last_end(h) <= when("19 07:00")


@pytest.mark.parametrize("case", ["limit", "never"])
def test_a_time_that_cannot_be_met_does_not_end_the_charge(driver, case):
    home = {"power_limit_kw": 3} if case == "limit" else {"preferences": [hours("car", "17:00", "19:00", "never")]}
    h = driver(min_power_kw=1.4, home=home).reads("car", connected=True).says("car", "change", finish_by="20:00")
    assert "gets only" in h.plan["unplanned"][0]["reason"]
    got = h.kwh_ahead("car")
    assert h.at("20:00").kwh_ahead("car") == 14 - got
    assert (h.runs("car")[0][:8], h.plan["notices"][0]["kind"]) == ("14 20:00", "short")


def test_a_hub_that_was_away_until_the_promised_time_does_not_end_the_charge(driver):
    h = driver().reads("car", connected=True, kw=0).says("car", "change", finish_by="23:00")
    for now in ("21:10", "22:00", "22:50", "23:10"):
        h.at(now).reads("car", kw=0).get("/plan")
    assert h.at("15 01:00").reads("car", connected=True, kw=0).runs("car")


def test_a_level_below_the_target_before_the_promised_time_is_made_up(driver):
    h = driver(capacity_kwh=60, target_percent=80, energy_kwh=None).reads("car", connected=True, level_percent=50)
    h.says("car", "change", finish_by="07:00").get("/plan")
    assert h.at("15 05:00").reads("car", level_percent=70).kwh_ahead("car") > 0


def test_a_corrected_amount_is_no_new_question(driver):
    h = stays(driver(), 14, 4).reads("car", connected=True)
    h.get("/plan")
    for now, kwh in (("17:20", 13), ("17:40", 12), ("18:10", 11), ("19:30", 10)):
        h.at(now).says("car", "request", energy_kwh=kwh).get("/plan")
    assert len(h.get("/questions")) == 1


def test_a_price_above_the_shortfall_does_not_leave_the_car_empty(driver):
    dear = {"price": 1.3, "bands": [{"between": ["02:00", "04:00"], "price": 1.25}]}
    h = stays(driver(home={"tariff": dear}), 2.5, 30).reads("car", connected=True)
    assert last_end(h) <= when("19:30")


def test_a_reply_is_refused_once_the_car_has_a_deadline_of_its_own(driver):
    h = driver(energy_kwh=35).reads("car", connected=True)
    old = h.plan["question"]
    h.at("17:20").edit("car", finish_by="07:00")
    refused(reply(h, old, 0), 409, "question_id")


LEVEL = {"capacity_kwh": 60, "target_percent": 80, "energy_kwh": None}


def missed(driver, **reading):
    h = driver().reads("car", kw=0, **reading).says("car", "request").says("car", "change", finish_by="23:00")
    for now in ("21:10", "22:00", "22:50", "23:10"):
        h.at(now).reads("car", kw=0).get("/plan")
    return h


def test_monday_evening_keeps_its_deadline(driver):
    week = [{"days": ["mon", "tue", "wed", "thu", "fri"], "earliest_start": "18:00", "finish_by": "07:00"}]
    noon = {"price": 0.3, "bands": [{"between": ["12:00", "15:00"], "price": 0.05}]}
    h = stays(driver("19 17:30", windows=week, home={"tariff": noon}), 22, 60).reads("car", connected=True)
    assert last_end(h) <= when("20 07:00")


def test_a_scheduled_car_gets_the_rest(driver):
    h = driver("18:00", on_request=False, min_power_kw=1.4, home={"power_limit_kw": 3}).reads("car", connected=True)
    h.says("car", "change", finish_by="20:00").at("20:05")
    assert h.runs("car")[0].startswith("14 20:")


def test_cancel_ends_a_follow_up(driver):
    assert missed(driver, connected=True).at("23:20").says("car", "restore").runs("car") == []


def test_cancel_ends_a_follow_up_for_a_level(driver):
    h = driver(**LEVEL).reads("car", connected=True, level_percent=50).says("car", "change", finish_by="09:00")
    assert h.at("15 05:05").reads("car", level_percent=70).says("car", "restore").runs("car") == []


def test_cancel_does_not_revive_yesterdays_stay(driver):
    h = driver().reads("car", connected=True).says("car", "change", finish_by="07:00")
    h.at("19:00").reads("car", connected=False).at("15 08:00").get("/plan")
    assert h.at("15 17:05").reads("car", connected=True).says("car", "restore").runs("car") == []


def test_a_falling_level_is_no_charge(driver):
    h = driver(**LEVEL).reads("car", level_percent=50).says("car", "request").says("car", "change", finish_by="09:00")
    for now, level in (("04:30", 80), ("07:30", 72), ("08:00", 60), ("09:05", 60)):
        h.at(f"15 {now}").reads("car", level_percent=level).get("/plan")
    assert sum(kwh for _, kwh, _ in h.at("15 17:00").history) == pytest.approx(18, abs=3)


def test_the_next_stay_is_asked_about(driver):
    assert missed(driver).at("15 17:00").reads("car", kw=0).says("car", "request").plan["question"]


def test_one_missed_promise_is_one_notice(driver):
    h = missed(driver)
    for now in ("15 08:00", "16 08:00", "16 22:00", "16 23:30"):
        h.at(now).reads("car", kw=0).get("/plan")
    assert h.plan["notices"] == []


@pytest.mark.parametrize("readings", [[{"kw": 7, "connected": True}], [{"kw": 7}, {"connected": True}]])
def test_a_self_starting_car_begins_a_new_stay(driver, readings):
    h = driver().reads("car", connected=True, kw=7).says("car", "change", finish_by="2026-01-16T12:00:00Z")
    h.at("17:15").reads("car", kw=7).at("17:30").reads("car", kw=7).at("17:45").reads("car", kw=7)
    h.at("18:00").reads("car", kw=0, connected=False).at("15 17:00").reads("car", kw=0).get("/plan")
    h.at("15 18:00")
    for reading in readings:
        h.reads("car", **reading)
    h.at("15 18:05").reads("car", kw=7)
    today = sum(r["energy_kwh"] for r in h.plan["runs"] if r["start"] >= "2026-01-15")
    assert (round(today), bool(h.plan["question"])) == (14, True)


def test_a_level_that_shows_the_hub_was_away_past_the_promise(driver):
    h = driver(**LEVEL).reads("car", connected=True, level_percent=50).says("car", "change", finish_by="04:00")
    h.at("15 01:00").reads("car", level_percent=50).get("/plan")
    h.at("15 07:00").reads("car", connected=True, level_percent=50)
    assert h.runs("car")


def test_one_question_when_power_comes_before_the_request(driver):
    h = driver().reads("car", kw=7).says("car", "request", energy_kwh=14)
    h.at("17:30").reads("car", kw=7).at("18:00").reads("car", kw=0).at("18:30").get("/plan")
    h.at("20:45").reads("car", kw=0).says("car", "request", energy_kwh=7)
    assert len(h.get("/questions")) == 1
