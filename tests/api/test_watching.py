"""Hours in which the household runs a device by its own choice need no question."""

from datetime import timedelta

import pytest

from app.jobs import habits
from app.services.plans import books
from tests.house import dishwasher, when

WASH = ((60, 2),)


@pytest.fixture
def h(nightly):
    return nightly(dishwasher(on_request=True, minutes=60, power_kw=2), preferences=None)


def ran(h, time, *days):
    for day in days:
        h.draws("dishwasher", f"{day:02} {time}", *WASH)
    return h


def asks(h):
    return (h.plan["question"] or {}).get("preference")


def test_three_measured_nights_take_the_question_back_and_lift_the_guard(h):
    assert (asks(ran(h, "23:00", 10, 11)), h.says("dishwasher", "request").runs("dishwasher")) == (
        "dishwasher-night",
        ["14 19:00-20:00"],
    )
    assert (asks(ran(h, "23:00", 12)), h.runs("dishwasher")) == (None, ["15 02:00-03:00"])


@pytest.mark.parametrize(("time", "question"), [("21:45", "dishwasher-night"), ("22:00", None), ("05:50", None)])
def test_a_run_counts_for_the_night_only_if_it_starts_in_it(h, time, question):
    assert asks(ran(h, time, 10, 11, 12).says("dishwasher", "request")) == question


def test_run_now_counts(h):
    for day in (14, 15, 16):
        assert h.at(f"{day} 19:00").says("dishwasher", "request").runs("dishwasher") == [f"{day} 19:00-20:00"]
        h.says("dishwasher", "skip").at(f"{day} 23:00").says("dishwasher", "request").says("dishwasher", "run-now")
    assert h.at("17 19:00").says("dishwasher", "request").runs("dishwasher") == ["18 02:00-03:00"]


def test_runs_that_a_plan_called_for_show_nothing(h):
    h.put("/answers/dishwasher-night", {"cost": 0})
    for day in (14, 15, 16):
        h.at(f"{day} 19:00").says("dishwasher", "request").at(f"{day + 1} 04:00")
        ran(h, "02:00", day + 1)
    h.api.delete(f"{h.path}/answers/dishwasher-night").raise_for_status()
    assert h.at("17 19:00").says("dishwasher", "request").runs("dishwasher") == ["17 19:00-20:00"]


def test_an_answer_wins(h):
    h.put("/answers/dishwasher-night", {"cost": "never"})
    assert ran(h, "23:00", 10, 11, 12).says("dishwasher", "request").runs("dishwasher") == ["14 19:00-20:00"]


def test_a_rule_of_the_owners_is_still_asked(h):
    rule = {"id": "late", "device": "dishwasher", "between": ["22:00", "06:00"]}
    assert asks(ran(h.edit(preferences=[rule]), "23:00", 10, 11, 12).says("dishwasher", "request")) == "late"


def test_weekdays_and_weekends_are_seen_apart(nightly):
    tariff = {"price": 0.4, "bands": [{"between": ["12:00", "14:00"], "price": 0.1}]}
    device = dishwasher(window=("07:00", "22:00"), on_request=True, minutes=60, power_kw=2)
    h = ran(nightly(device, tariff=tariff, preferences=None, now="08:00"), "10:00", 7, 8, 9)
    assert h.says("dishwasher", "request").runs("dishwasher") == ["14 12:00-13:00"]
    assert asks(h.at("17 08:00").says("dishwasher", "request")) == "dishwasher-daytime-weekends"


def test_uses_are_found_and_kept_behind_the_latest_jobs(h, monkeypatch):
    for module, name in ((habits, "JOBS_KEPT"), (books, "JOBS_KEPT"), (books, "FIRST_LOOK")):
        monkeypatch.setattr(module, name, 4)
    starts = [when(f"{day:02} {'23:00' if day < 4 else '19:00'}") for day in range(1, 10)]
    h.upload(
        [
            {"device": "dishwasher", "at": (start + timedelta(minutes=minute)).isoformat(), "kw": 2 * (minute < 60)}
            for start in starts
            for minute in range(61)
        ]
    )
    assert ran(h, "19:00", 13).says("dishwasher", "request").runs("dishwasher") == ["15 02:00-03:00"]


def test_a_device_that_runs_seldom_is_asked_about_on_loading(h):
    assert asks(h) == "dishwasher-night"
    assert asks(h.draws("dishwasher", "2025-11-01T19:00", *WASH)) is None
    assert asks(h.says("dishwasher", "request")) == "dishwasher-night"
