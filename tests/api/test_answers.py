import pytest

from tests.api.checks import refused
from tests.conftest import api_of
from tests.samples import asking_home, hours


@pytest.fixture
def path(create):
    return create(asking_home())


def answer(api, path, question, cost):
    return api.post(f"{path}/answers", json={"question_id": question["id"], "cost": cost})


def open_question(api, path):
    return api.get(f"{path}/plan").json()["question"]


def test_an_answer_changes_the_plan_and_is_stored_with_its_bother(api, path):
    before = api.post(f"{path}/plan").json()
    after = answer(api, path, before["question"], 0).json()
    assert after["energy_cost"] == pytest.approx(before["energy_cost"] - 0.9)
    assert after["question"]["preference"] == "dryer-night"
    asked = {question["id"]: question for question in api.get(f"{path}/questions").json()}[before["question"]["id"]]
    assert (asked["state"], asked["cost"], asked["bother"]) == ("answered", 0, 0.1)


def test_the_same_answer_twice_changes_nothing_and_another_is_a_conflict(api, path):
    question = open_question(api, path)
    assert answer(api, path, question, "never").json() == answer(api, path, question, "never").json()
    refused(answer(api, path, question, 0), 409, "question_id")
    assert [stored["cost"] for stored in api.get(f"{path}/answers").json()] == ["never"]


def test_a_bad_answer_is_refused_and_changes_nothing(api, path, create):
    question = open_question(api, path)
    refused(answer(api, path, question, -1), 422, "cost")
    refused(answer(api, create(asking_home()), question, 0), 404, "question_id")
    assert (open_question(api, path), api.get(f"{path}/answers").json()) == (question, [])


def test_the_open_question_keeps_its_id_through_new_plans_and_restarts(api, path, start):
    question = open_question(api, path)
    assert api.post(f"{path}/plan").json()["question"] == question == open_question(api_of(start()), path)


def test_answers_are_remembered_on_later_days(api, path, clock):
    while question := open_question(api, path):
        answer(api, path, question, 0)
    clock.advance(days=40)
    plan = api.get(f"{path}/plan").json()
    assert (plan["question"], plan["energy_cost"]) == (None, pytest.approx(0.6))


def test_not_now_invents_no_answer_blocks_no_plan_and_comes_back_later(api, path, clock):
    before = api.get(f"{path}/plan").json()
    after = api.post(f"{path}/questions/{before['question']['id']}/defer").json()
    assert (after["runs"], after["question"], api.get(f"{path}/answers").json()) == (before["runs"], None, [])
    clock.advance(hours=4)
    assert answer(api, path, open_question(api, path), 0).json()["question"] is None
    clock.advance(days=3)
    assert open_question(api, path)["preference"] == before["question"]["preference"]


def test_undo_forgets_the_answer_and_reopens_its_question(api, path):
    before = api.get(f"{path}/plan").json()
    answer(api, path, before["question"], 0)
    after = api.post(f"{path}/questions/{before['question']['id']}/undo").json()
    assert (after["runs"], after["question"]) == (before["runs"], before["question"])
    assert api.get(f"{path}/answers").json() == []


def test_an_answer_can_be_set_changed_and_forgotten(api, path):
    assert api.put(f"{path}/answers/dishwasher-night", json={"cost": 0.5}).json()["preference_cost"] == 0.5
    assert api.put(f"{path}/answers/dishwasher-night", json={"cost": 1}).json()["preference_cost"] == 0
    assert api.delete(f"{path}/answers/dishwasher-night").status_code == 204
    assert api.get(f"{path}/answers").json() == []
    refused(api.delete(f"{path}/answers/dishwasher-night"), 404)


def test_an_answer_does_not_follow_its_preference_to_other_hours(api, create):
    rule = hours("dryer", "00:00", "06:00")
    path = create(asking_home(preferences=[rule]))
    answer(api, path, open_question(api, path), "never")
    api.put(f"{path}/preferences/{rule['id']}", json=rule | {"between": ["23:00", "06:00"]})
    assert open_question(api, path)["preference"] == rule["id"]
    assert [stored["preference"] for stored in api.get(f"{path}/answers").json()] == [None]


def test_a_cost_declared_later_replaces_the_answer(api, create):
    rule = hours("dryer", "00:00", "06:00")
    path = create(asking_home(preferences=[rule]))
    answer(api, path, open_question(api, path), "never")
    api.put(f"{path}/preferences/{rule['id']}", json=rule | {"cost": 0.25})
    assert api.get(f"{path}/plan").json()["preference_cost"] == 0.25
