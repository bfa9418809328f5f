from sqlmodel import select

from app.services.pruning import prune
from app.store.tables import EventRow, LoginRow
from tests.samples import PROBLEM, asking_home


def test_old_searches_events_and_logins_go_and_answers_stay(app, web, api, create, clock, remote):
    def left():
        with app.state.ctx.db.read() as session:
            return [bool(session.exec(select(table)).all()) for table in (EventRow, LoginRow)]

    path = create(asking_home())
    api.post(f"{path}/connections/webhooks", json={"address": remote.url})
    api.post(f"{path}/answers", json={"question_id": api.get(f"{path}/question").json()["id"], "cost": 0})
    idle, busy = (api.post("/searches", json={"problem": PROBLEM, "strategy": "com"}).json() for _ in range(2))
    kept = [api.get(f"{path}/{part}").json() for part in ("answers", "questions")]
    prune(app.state.ctx)
    assert left() == [True, True]

    clock.advance(days=91)
    api.post(f"/searches/{busy['id']}/answers", json={"question_id": busy["question"]["id"], "cost": 40})
    prune(app.state.ctx)
    assert [api.get(f"/searches/{search['id']}").status_code for search in (idle, busy)] == [404, 200]
    assert left() == [False, False]
    assert [api.get(f"{path}/{part}").json() for part in ("answers", "questions")] == kept
