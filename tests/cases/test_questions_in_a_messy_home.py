"""The preset devices on the demo's tariff, which is cheapest from 02:00 to 05:00. The 12th is a Monday."""

import pytest

from app.home.presets import chosen_presets, demo_home
from tests.driving import reply

TARIFF = demo_home("UTC", "en_GB").as_json()["tariff"]


@pytest.fixture
def presets(house):
    def presets(*ids, fine=(), **fields):
        devices = (device.model_dump(mode="json", exclude_none=True) for device in chosen_presets(ids))
        h = house("12 08:00", *devices, **{"tariff": TARIFF, "preferences": None, **fields})
        for name in fine:
            h.put(f"/answers/{name}", {"cost": 0})
        return h

    return presets


def saved(h):
    return {answer["preference"]: answer["saved"] for answer in h.get("/answers")}


@pytest.mark.parametrize("waits_longer", [False, True])
def test_an_idle_dryer_may_have_a_longest_wait(presets, waits_longer):
    h = presets("washer", "dryer").edit("dryer", max_wait_minutes=30)
    if waits_longer:
        h.put("/answers/dryer-longer-wait", {"cost": 0})
    assert h.get("/status")["devices"].keys() == {"washer", "dryer"}


def test_two_middle_buttons_do_not_add_up_to_never(presets):
    h = presets("washer").at("12 18:00").says("washer", "request")
    while question := h.plan["question"]:
        reply(h, question, question["choices"][1]["cost"]).raise_for_status()
    assert (len(saved(h)), h.runs()[0][:5]) == (2, "13 02")


def test_a_dryer_whose_night_is_taken_back_runs_when_that_is_over(presets):
    fine = ["washer-night", "washer-by-morning", "dryer-night", "dryer-by-morning"]
    h = presets("washer", "dryer", fine=fine).at("13 18:00").says("washer", "request").says("dryer", "request")
    h.at("13 23:00").put("/answers/dryer-night", {"cost": "never"})
    assert h.runs("dryer") == ["14 06:00-07:15"]


def test_amounts_keep_their_currency(presets):
    in_forints = {"price": 116, "bands": [band | {"price": 400 * band["price"]} for band in TARIFF["bands"]]}
    h = presets("hot-water", "dishwasher", fine=["hot-water-less-reserve"], currency="HUF", tariff=in_forints)
    for hour in range(8, 22):
        question = h.at(f"12 {hour:02}:00").plan["question"]
    assert saved(h)["hot-water-less-reserve"] > 1
    h.at("12 21:30").edit(currency="EUR", tariff=TARIFF)
    reply(h, question, question["choices"][1]["cost"]).raise_for_status()
    assert saved(h)["hot-water-less-reserve"] < 0.01
    assert {answer["currency"] for answer in h.get("/answers")} == {"HUF"}


def test_a_dryer_that_never_runs_is_no_longer_asked_about(presets):
    h, asked = presets("washer", "dryer"), []
    for day in range(12, 31, 2):
        if question := h.at(f"{day} 18:00").says("washer", "request").plan["question"]:
            asked += [day] * (question["device"] == "dryer")
            h.api.post(f"{h.path}/questions/{question['id']}/defer")
    assert 0 < max(asked) < 24


def test_three_evening_runs_do_not_open_the_night(presets):
    h = presets("dishwasher")
    for day in (12, 13, 14):
        h.at(f"{day} 21:30").says("dishwasher", "started").at(f"{day} 22:45").says("dishwasher", "finished")
    assert h.at("15 20:00").says("dishwasher", "request").runs("dishwasher")[0] < "15 21"


def test_a_night_that_was_missed_earns_nothing(presets):
    h = presets("dishwasher", fine=["dishwasher-night"]).at("13 20:00").says("dishwasher", "request")
    h.at("14 07:30").says("dishwasher", "started").at("14 08:45").says("dishwasher", "finished")
    assert (h.history[0][0], saved(h)) == ("14 07:30-08:45", {"dishwasher-night": 0})


def test_an_idle_device_is_not_said_to_have_no_other_time(presets):
    assert "a month" in presets("washer", "dryer").at("12 20:00").plan["question"]["stake"]


def test_one_habit_puts_one_answer_in_doubt(presets):
    h = presets("washer", fine=["washer-night", "washer-by-morning"])
    for day in (12, 13, 14):
        h.at(f"{day} 18:00").says("washer", "request").at(f"{day} 18:30").says("washer", "run-now")
    assert reply(h, h.at("14 20:30").plan["question"], "never").json()["question"] is None


def test_hours_are_valued_with_the_deadline_that_was_agreed_to(presets):
    h = presets("washer", fine=["washer-night", "washer-by-morning"]).at("14 18:00").says("washer", "request")
    h.at("14 23:00").api.delete(f"{h.path}/answers/washer-night")
    assert h.plan["question"]["monthly"] > 0.5
