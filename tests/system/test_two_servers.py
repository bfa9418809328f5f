import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.samples import PROBLEM, asking_home
from tests.system.servers import eventually


@pytest.fixture
def apis(serve):
    """Two servers, started at once on one new database."""
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda _: serve().api, range(2)))


def race(apis, path, question, costs):
    def send(api, cost):
        return cost, api.post(f"{path}/answers", json={"question_id": question["id"], "cost": cost}).status_code

    with ThreadPoolExecutor(8) as pool:
        replies = set(pool.map(send, apis * 4, [cost for cost in costs for _ in range(4)]))
    assert sorted(status for _, status in replies) == [200, 409]
    return next(cost for cost, status in replies if status == 200)


def test_racing_answers_count_once_and_each_event_is_sent_once(apis, remote):
    asked = []
    for _ in range(5):
        home = f"/homes/{apis[0].post('/homes', json=asking_home()).json()['id']}"
        question, given = apis[1].get(f"{home}/plan").json()["question"], {}
        apis[0].post(f"{home}/connections/webhooks", json={"address": remote.url})
        while question:
            asked.append(question["id"])
            given[question["id"]] = race(apis, home, question, (0, 0.01))
            question = apis[1].get(f"{home}/plan").json()["question"]
        # By id, since each server's clock starts when that server does.
        answered = {q["id"]: q["cost"] for q in apis[0].get(f"{home}/questions").json() if q["state"] == "answered"}
        assert answered == given
        assert sorted(answer["cost"] for answer in apis[0].get(f"{home}/answers").json()) == sorted(given.values())

    def heard(kind):
        return [event for request in remote.requests if (event := json.loads(request.body))["type"] == kind]

    # Each of a home's two answers moves a run.
    eventually(lambda: len(heard("plan.changed")) >= 10 and len(heard("question.asked")) >= len(asked))
    assert len(heard("plan.changed")) == 10
    assert sorted(event["data"]["id"] for event in heard("question.asked")) == sorted(asked)
    assert len({request.headers["webhook-id"] for request in remote.requests}) == len(remote.requests)


def test_racing_answers_to_a_search_count_once(apis):
    search = apis[0].post("/searches", json={"problem": PROBLEM, "strategy": "com"}).json()
    path, bothers = f"/searches/{search['id']}", []
    while question := search["question"]:
        race(apis, path, question, (40, 41))
        bothers.append(question["bother"])
        search = apis[len(bothers) % 2].get(path).json()
    assert (search["result"]["questions"], search["result"]["bother_cost"]) == (len(bothers), sum(bothers))
