import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import solver
from app.services.searches import searches
from tests.api.checks import changed, refused
from tests.conftest import api_of
from tests.samples import PROBLEM


def begin(api, problem=PROBLEM, **fields):
    response = api.post("/searches", json={"problem": problem, "strategy": "com", **fields})
    assert response.status_code == 201, response.text
    return response.json()


def answer(api, search, cost):
    return api.post(f"/searches/{search['id']}/answers", json={"question_id": search["question"]["id"], "cost": cost})


def test_a_search_asks_until_it_has_a_result(api):
    first = begin(api)
    assert (first["status"], first["result"]) == ("asking", None)
    assert first["question"] | {"id": ""} == {"id": "", "table": "f1", "values": [0, "late"], "bother": 3}
    second = answer(api, first, 40).json()
    done = answer(api, second, 20).json()
    assert (done["status"], done["question"]) == ("done", None)
    assert done["result"] == {
        "assignment": {"x1": 0, "x2": "early"},
        "constraint_cost": 20,
        "bother_cost": 8,
        "questions": 2,
        "unasked": 0,
        "proven": True,
    }
    assert api.get(f"/searches/{first['id']}").json() == done


def test_a_search_with_nothing_allowed_is_infeasible(api):
    search = begin(api, changed(PROBLEM, "tables.0.default", "never"))
    while search["status"] == "asking":
        search = answer(api, search, "never").json()
    assert search["status"] == "infeasible"


def test_a_restart_resumes_at_the_same_question(api, start):
    second = answer(api, begin(api), 40).json()
    api = api_of(start())
    assert api.get(f"/searches/{second['id']}").json() == second
    assert answer(api, second, 20).json()["result"]["questions"] == 2


def test_an_answer_sent_many_times_at_once_counts_once_and_another_is_a_conflict(api):
    first = begin(api)
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(lambda _: answer(api, first, 40).json(), range(6)))
    assert all(reply == replies[0] for reply in replies)
    assert replies[0]["progress"]["bother_cost"] == 3
    refused(answer(api, first, 41), 409, "question_id")


@pytest.mark.parametrize("cost", [1.9, -1, "?", "cheap", True, None, [3], "nan", "1e400"])
def test_a_bad_answer_is_refused_and_changes_nothing(api, cost):
    search = begin(api)
    refused(answer(api, search, cost), 422, "cost")
    assert api.get(f"/searches/{search['id']}").json() == search


def test_an_answer_above_the_range_is_accepted(api):
    assert answer(api, begin(api), 5000).json()["status"] == "asking"


def test_an_answer_to_a_question_that_was_not_asked_is_refused(api):
    refused(answer(api, changed(begin(api), "question.id", "0-0"), 5), 404, "question_id")
    refused(api.get("/searches/nothing"), 404)


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        ("strategy", "magic", "strategy"),
        ("w", 0.5, "w"),
        ("epsilon", -1, "epsilon"),
        ("problem", ..., "problem"),
        ("problem.variables", {}, "problem.variables"),
        ("problem.variables.x1", [], "problem.variables.x1"),
        ("problem.variables.x1", [0, 1, 0], "problem.variables.x1"),
        ("problem.variables.x1", [0, None], "problem.variables.x1.1"),
        ("problem.unknown_range", [9, 2], "problem.unknown_range"),
        ("problem.tables.0.scope", ["x1", "x9"], "problem.tables.0.scope.1"),
        ("problem.tables.0.scope", ["x1", "x1"], "problem.tables.0.scope.1"),
        ("problem.tables.0.cells.1.values", [0], "problem.tables.0.cells.1.values"),
        ("problem.tables.0.cells.1.values", [False, "late"], "problem.tables.0.cells.1.values"),
        ("problem.tables.0.cells.1.values", [0, "early"], "problem.tables.0.cells.1.values"),
        ("problem.tables.0.cells.1.cost", -2, "problem.tables.0.cells.1.cost"),
        ("problem.tables.0.cells.1.bother", -2, "problem.tables.0.cells.1.bother"),
        ("problem.tables.0.cells.1.bothr", 2, "problem.tables.0.cells.1.bothr"),
        ("problem.tables", PROBLEM["tables"] * 2, "problem.tables.1.id"),
    ],
)
def test_an_invalid_problem_names_the_field(api, path, value, field):
    refused(api.post("/searches", json=changed({"problem": PROBLEM, "strategy": "com"}, path, value)), 422, field)


def test_a_table_too_large_to_hold_is_refused_before_it_is_built(api):
    names = [f"x{number}" for number in range(30)]
    problem = {"variables": {name: [0, 1, 2] for name in names}, "tables": [{"id": "f", "scope": names}]}
    assert "cells" in refused(api.post("/searches", json={"problem": problem}), 422, "problem.tables.0")


@pytest.mark.parametrize("body", [b"{", b"", b"[" * 100_000, b"\xff\xfe\xfd", b'{"w": 1, "w": 2}', b'"\\ud800"'])
def test_a_body_that_is_not_a_request_is_refused(api, body):
    response = api.post("/searches", content=body)
    assert response.status_code in (413, 422)
    assert response.json()["error"]["field"] == "body"


def test_a_slow_search_says_thinking_and_holds_up_nothing_else(api, monkeypatch):
    go, real = threading.Event(), solver.resume
    monkeypatch.setattr(solver, "resume", lambda *arguments: go.wait(30) and real(*arguments))
    monkeypatch.setattr(searches, "PATIENCE_SECONDS", 0)
    search = begin(api)
    assert search["status"] == "thinking"
    assert api.get("/homes").json() == []
    monkeypatch.setattr(searches, "PATIENCE_SECONDS", 30)
    go.set()
    assert api.get(f"/searches/{search['id']}").json()["status"] == "asking"
