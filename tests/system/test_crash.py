from tests.samples import PROBLEM, asking_home


def test_kill_9_between_two_questions_loses_no_answer(serve):
    server = serve()
    search = server.api.post("/searches", json={"problem": PROBLEM, "strategy": "com"}).json()
    reply = {"question_id": search["question"]["id"], "cost": 40}
    search = server.api.post(f"/searches/{search['id']}/answers", json=reply).json()
    home = f"/homes/{server.api.post('/homes', json=asking_home()).json()['id']}"
    reply = {"question_id": server.api.get(f"{home}/plan").json()["question"]["id"], "cost": 0}
    plan = server.api.post(f"{home}/answers", json=reply).json()
    assert search["question"]
    assert plan["question"]
    server.kill()

    api = serve().api
    assert api.get(f"/searches/{search['id']}").json() == search
    after = api.get(f"{home}/plan").json()
    assert (after["question"], after["runs"]) == (plan["question"], plan["runs"])
    assert [answer["cost"] for answer in api.get(f"{home}/answers").json()] == [0]
