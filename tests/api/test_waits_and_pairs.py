"""A longer wait between washer and dryer, and two devices at once."""

import pytest

from tests.api.delays import OWN_QUESTIONS, allow_the_day, answer_all, cheap, dryer, forget, tell, topics, washer, why
from tests.samples import cycle

TWO_DIPS = {
    "price": 0.3,
    "bands": [{"between": hours, "price": 0.1} for hours in (["10:00", "11:30"], ["14:00", "15:15"])],
}
PAIR = "dishwasher-with-dryer"


@pytest.fixture
def laundry(nightly):
    devices = washer(on_request=False), dryer(after="washer", max_wait_minutes=30)
    h = allow_the_day(nightly(*devices, now="06:00", **OWN_QUESTIONS, tariff=TWO_DIPS), "washer", "dryer")
    return tell(h, "never", "washer-night", "dryer-night")


def test_a_longer_wait_is_asked_about_and_then_used(laundry):
    assert laundry.runs("dryer") == ["14 10:15-11:30"]
    (question,) = answer_all(laundry)
    assert (question["kind"], question["text"]) == ("wait", "Could the dryer start up to 4 h after the washer?")
    assert question["stake"].startswith("That would save €0.25 this time")
    assert (laundry.runs(), laundry.runs("dryer")) == (["14 10:00-11:30"], ["14 14:00-15:15"])
    assert why(laundry, "dryer").endswith("since you said it could start up to 4 h after the washer.")


@pytest.mark.parametrize(("cost", "waits"), [(0.2, True), (0.4, False), ("never", False)])
def test_a_longer_wait_must_save_its_amount(laundry, cost, waits):
    tell(laundry, cost, "dryer-longer-wait")
    assert (laundry.runs() + laundry.runs("dryer") == ["14 10:00-11:30", "14 14:00-15:15"]) == waits


@pytest.mark.parametrize(("cost", "begins"), [(0.4, "14 14:00"), (0.6, "14 11:30")])
def test_the_amount_also_holds_once_the_washer_has_run(laundry, cost, begins):
    tell(laundry, 0, "dryer-longer-wait").at("11:30")
    assert tell(laundry, cost, "dryer-longer-wait").runs("dryer")[0][:8] == begins


def test_wet_laundry_is_dried_at_once_when_the_longer_wait_is_taken_back(laundry):
    tell(laundry, 0, "dryer-longer-wait").at("12:00").get("/plan")
    assert forget(laundry.at("12:50"), "dryer-longer-wait").runs("dryer") == ["14 13:00-14:15"]
    assert tell(laundry.at("12:55"), 0, "washer-night").runs("dryer") == ["14 13:00-14:15"]


def test_another_usual_wait_voids_the_answer(laundry):
    tell(laundry, 0, "dryer-longer-wait").edit("dryer", max_wait_minutes=15)
    assert laundry.plan["question"]["preference"] == "dryer-longer-wait"


def dishwasher(**fields):
    return cycle("dishwasher", **{"window": ("09:00", "17:00"), "minutes": 75, "power_kw": 2, **fields})


@pytest.fixture
def kitchen(nightly):
    def kitchen(*others, tariff=None, first=None, second=None, **fields):
        devices = dishwasher(**first or {}), dryer(**{"window": ("09:00", "17:00")} | (second or {})), *others
        return nightly(*devices, now="08:00", tariff=tariff or cheap("12:00", "13:15"), **OWN_QUESTIONS | fields)

    return kitchen


@pytest.mark.parametrize(("cost", "together"), [(0, True), ("never", False)])
def test_two_that_want_the_same_cheap_hour_are_asked_about(kitchen, cost, together):
    h = kitchen()
    (question,) = answer_all(h, {PAIR: cost})
    assert question["text"] == "Would you mind the dishwasher running at the same time as the dryer?"
    assert (h.runs("dishwasher") == h.runs("dryer")) == together


def test_with_room_for_both_they_take_turns_at_no_cost_and_with_no_question(kitchen):
    plan = kitchen(tariff=cheap("11:00", "15:00")).plan
    assert (plan["question"], plan["energy_cost"]) == (None, pytest.approx(0.5))
    assert not any(run["guess"] for run in plan["runs"])


@pytest.mark.parametrize(
    "fields",
    [
        {"first": {"power_kw": 0.9}},
        {"first": {"noisy": False}},
        {"second": {"after": "dishwasher"}},
        {"second": {"window": ("17:00", "21:00")}},
        {"first": {"days": ["mon"]}, "second": {"days": ["tue"]}},
        {"power_limit_kw": 3.9},
        {"first": {"power_kw": 1.2}, "power_limit_kw": 3.5},
        {"preferences": [{"id": "own", "devices": ["dryer", "dishwasher"], "cost": 1}], "supply_questions": True},
        {"preferences": []},
    ],
)
def test_no_pair_is_supplied_where_it_is_settled_or_harmless(kitchen, fields):
    h = kitchen(**fields)
    assert h.api.put(f"{h.path}/answers/{PAIR}", json={"cost": 0}).status_code == 404


def test_a_home_with_many_cycles_is_not_asked_about_pairs(kitchen):
    assert topics(answer_all(kitchen(*(dishwasher(id=f"d{n}") for n in range(4))))) == []


def test_a_limit_for_the_whole_house_leaves_the_question_open(kitchen):
    assert topics(answer_all(kitchen(power_limit_kw=11))) == [PAIR]


def test_two_that_usually_run_together_need_no_question(kitchen):
    h = kitchen(first={"usual_start": "10:00"}, second={"usual_start": "11:00"})
    assert (h.plan["question"], h.runs("dishwasher")) == (None, h.runs("dryer"))


@pytest.mark.parametrize(
    ("action", "later", "begins"),
    [("request", "10:00", "10:00"), ("request", "10:05", "10:15"), ("run-now", "10:05", "10:05")],
)
def test_whoever_loads_or_starts_both_is_not_held_up(kitchen, action, later, begins):
    h = kitchen(first={"on_request": True}, second={"on_request": True}, tariff={"price": 0.3})
    h.at("10:00").says("dishwasher", action).at(later).says("dryer", action)
    assert (h.runs("dishwasher")[0][3:8], h.runs("dryer")[0][3:8]) == ("10:00", begins)
