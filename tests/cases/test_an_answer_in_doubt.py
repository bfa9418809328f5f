"""A dishwasher runs every day between 19:00 and 07:00, and power is cheap from 02:00 to 04:00."""

import pytest

from tests.cases.test_what_an_answer_saves import NIGHT, answer
from tests.house import car, dishwasher


@pytest.fixture
def answered(nightly):
    return lambda cost, **fields: answer(nightly(dishwasher(**fields), preferences=None), NIGHT, cost)


def starts(h, time, *days, action="started"):
    for day in days:
        h.at(f"{day} {time}").says("dishwasher", action).at(f"{day + 1} 08:00").get("/plan")
    return h


def doubt(h):
    question = h.plan["question"]
    return question if question and question["preference"] == NIGHT else None


def reply(h, cost):
    h.api.post(f"{h.path}/answers", json={"question_id": doubt(h)["id"], "cost": cost}).raise_for_status()
    return h


def costs(question):
    return [choice["cost"] for choice in question["choices"]]


@pytest.mark.parametrize("action", ["started", "run-now"])
def test_the_third_start_ahead_of_the_plan_asks_whether_it_is_still_fine(answered, action):
    h = starts(answered(0), "19:30", 14, 15, action=action)
    assert not doubt(h)
    question = doubt(starts(h, "19:30", 16, action=action))
    assert question["text"] == (
        "You have started the dishwasher yourself 3 times lately. "
        "Is it still fine for it to run at night (22:00–06:00)?"
    )
    fine, amount, never = costs(question)
    assert (fine, never) == (0, "never")
    assert 0 < amount <= 0.4
    assert question["gain"] > question["bother"]


def test_the_new_answer_replaces_the_old_one_and_can_be_undone(answered):
    h = starts(answered(0), "19:30", 14, 15, 16)
    asked = doubt(h)["id"]
    assert reply(h, "never").runs("dishwasher") == ["17 19:00-21:00"]
    h.api.post(f"{h.path}/questions/{asked}/undo").raise_for_status()
    assert (h.runs("dishwasher"), doubt(h)["id"]) == (["18 02:00-04:00"], asked)


def test_runs_that_are_heard_of_only_when_they_are_over_count_too(answered):
    h = answered(0)
    for day in (14, 15, 16):
        h.at(f"{day} 23:00").draws("dishwasher", f"{day} 19:30", (120, 1)).at(f"{day + 1} 08:00").get("/plan")
    assert doubt(h)


@pytest.mark.parametrize("cost", ["never", 0.75])
def test_runs_by_hand_in_hours_that_were_ruled_out_ask_again_and_offer_the_same_answer(answered, cost):
    question = doubt(starts(answered(cost, on_request=True), "23:00", 14, 15, 16))
    assert "yourself 3 times" in question["text"]
    assert cost in costs(question)
    assert len(set(costs(question))) == 3


@pytest.mark.parametrize(("cost", "time"), [(0, "23:00"), ("never", "19:30")])
def test_a_start_by_hand_that_agrees_with_the_answer_is_no_evidence(answered, cost, time):
    h = answered(cost, on_request=True)
    for day in (14, 15, 16):
        starts(h.at(f"{day} 19:00").says("dishwasher", "request"), time, day)
    assert not doubt(h)


@pytest.mark.parametrize("time", ["01:30", "02:08", "03:30"])
def test_a_hub_that_is_a_little_early_or_late_overrules_nothing(answered, time):
    h = answered(0)
    for day in (15, 16, 17):
        h.at(f"{day} {time}").says("dishwasher", "started").at(f"{day} 08:00").get("/plan")
    assert len(h.history) == 3
    assert not doubt(h)


def test_three_times_among_many_that_kept_to_the_plan_are_not_enough(answered):
    h = answered(0)
    for day in range(14, 21):
        if day % 3 == 2:
            starts(h, "19:30", day, action="run-now")
        h.at(f"{day + 1} 08:00").get("/plan")
    assert len(h.history) == 7
    assert not doubt(h)


def test_only_what_came_after_the_answer_counts(answered):
    h = answer(starts(answered(0), "19:30", 14, 15), NIGHT, 0.1)
    assert not doubt(starts(h, "19:30", 16, 17))
    assert doubt(starts(h, "19:30", 18))


@pytest.mark.parametrize("is_answered", [True, False], ids=["it still holds", "not now"])
def test_it_is_asked_only_once(answered, is_answered):
    h = starts(answered(0), "19:30", 14, 15, 16)
    if is_answered:
        reply(h, 0)
    else:
        h.api.post(f"{h.path}/questions/{doubt(h)['id']}/defer").raise_for_status()
    assert not doubt(starts(h, "19:30", 17, 18, 19, 20))


def test_a_home_that_takes_no_questions_is_not_asked(answered):
    assert not doubt(starts(answered(0).edit(questions_per_day=0), "19:30", 14, 15, 16))


def test_one_that_was_ignored_does_not_come_back(answered):
    h = starts(answered(0), "19:30", 14, 15, 16)
    assert doubt(h)
    h.at("17 18:00").edit(questions_per_day=0).edit(questions_per_day=3)
    assert not doubt(starts(h, "19:30", 17, 18, 19))


def test_a_later_deadline_is_doubted_in_its_own_words(nightly):
    h = answer(nightly(car(window=("17:00", "23:00")), preferences=None), "car-by-morning", 0)
    for day in (14, 15, 16):
        h.at(f"{day} 18:00").says("car", "run-now").at(f"{day + 1} 08:00").get("/plan")
    assert h.plan["question"]["text"].endswith("Is this still fine: done by 07:00 the next morning?")
