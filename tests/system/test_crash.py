import os
import random
import resource
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import count

import httpx2
import pytest

from tests.api.checks import refused
from tests.samples import PROBLEM, asking_home

# Each costs a restart, so the full hundred are run on request.
KILLS = int(os.environ.get("KILLS", 10))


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


def test_kills_at_random_moments_while_answers_arrive_lose_none_that_was_acknowledged(serve, tmp_path):
    """The cost counts up, so the stored one says exactly which answer was the last to arrive."""
    rng, server = random.Random(0), serve()
    homes = [f"/homes/{server.api.post('/homes', json=asking_home()).json()['id']}" for _ in range(2)]
    acknowledged, costs = dict.fromkeys(homes), count()
    flowing = threading.Event()

    def keep_answering(home):
        with suppress(httpx2.TransportError):
            while True:
                server.api.put(f"{home}/answers/{preference}", json={"cost": (cost := next(costs))}).raise_for_status()
                acknowledged[home] = cost
                flowing.set()

    preference = server.api.get(f"{homes[0]}/question").json()["preference"]
    for _ in range(KILLS):
        flowing.clear()
        with ThreadPoolExecutor() as pool:
            answering = [pool.submit(keep_answering, home) for home in homes]
            flowing.wait(60)
            time.sleep(rng.uniform(0, 0.1))
            server.kill()
        assert [client.result() for client in answering] == [None, None]
        server = serve()
        for home, cost in acknowledged.items():
            assert cost is None or server.api.get(f"{home}/answers").json()[0]["cost"] >= cost
            assert server.api.get(f"{home}/plan").json()["runs"]
        assert is_sound(tmp_path)
    assert None not in acknowledged.values()


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux, to limit a running process")
def test_a_disk_that_takes_no_more_gives_a_clear_error_and_loses_nothing(serve, tmp_path):
    server = serve()
    home = f"/homes/{server.api.post('/homes', json=asking_home()).json()['id']}"
    server.api.post(f"{home}/answers", json={"question_id": server.api.get(f"{home}/question").json()["id"], "cost": 0})
    reply = {"question_id": server.api.get(f"{home}/question").json()["id"], "cost": 0}
    before = [server.api.get(f"{home}/{part}").json() for part in ("answers", "status")]

    _, unlimited = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (1, unlimited))
    assert "disk is full" in refused(server.api.post(f"{home}/answers", json=reply), 507)
    assert [server.api.get(f"{home}/{part}").json() for part in ("answers", "status")] == before

    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
    assert server.api.post(f"{home}/answers", json=reply).status_code == 200
    assert len(server.api.get(f"{home}/answers").json()) == 2
    assert is_sound(tmp_path)


def is_sound(folder):
    with closing(sqlite3.connect(folder / "data" / "whenabouts.db")) as connection:
        checks = [connection.execute(f"PRAGMA {kind}_check").fetchall() for kind in ("integrity", "foreign_key")]
    return checks == [[("ok",)], []]
