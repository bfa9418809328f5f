"""Stores a filled database of this version as a fixture, with what the API says of it. Run it once for each release.

Usage: .venv/bin/python -m scripts.fill_database
"""

import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from fastapi import FastAPI
from fastapi.testclient import TestClient

from app.prices.sources import Source
from app.server import create_app
from app.services.homes import sources
from app.settings import Settings
from app.store.migrate import known_revisions
from tests import samples
from tests.conftest import Clock, api_of, browser_of
from tests.house import CHEAP_NIGHT, battery, car, heating, tank

# The discard port on loopback. Nothing is sent there: the chores are off.
NOWHERE = "http://127.0.0.1:9"


def fill(app: FastAPI, clock: Clock) -> dict[str, object]:
    api, web = api_of(app), browser_of(app)
    api.event_hooks["response"] = [lambda response: response.raise_for_status()]
    web.post("/setup", data={"password": samples.PASSWORD})
    document = samples.asking_home(power_limit_kw=7, export_price=0.05, name="Søndre «gård»")
    document["devices"].append(samples.charge(on_request=True))
    home = f"/homes/{api.post('/homes', json=document).json()['id']}"
    api.post(f"{home}/connections/webhooks", json={"address": NOWHERE})
    api.put(f"{home}/connections/ntfy", json={"server": NOWHERE, "topic": "home", "own_address": NOWHERE})
    api.put(f"{home}/connections/mqtt", json={"host": "127.0.0.1", "port": 9})
    sources.choose(app.state.ctx, home[7:], Source(service="address", address=NOWHERE))
    api.put(f"{home}/prices", json=samples.prices(([0.1] * 6 + [0.4] * 18) * 3))
    api.put(f"{home}/solar", json=samples.solar([1, 3, 2], "12:00"))
    api.post(f"{home}/answers", json={"question_id": api.get(f"{home}/question").json()["id"], "cost": 0.2})
    api.post(f"{home}/answers", json={"question_id": api.get(f"{home}/question").json()["id"], "cost": "never"})
    api.post(f"{home}/devices/car/request", headers={"Idempotency-Key": "first"})
    for kw in (1, 0):
        api.post(f"{home}/readings", json={"readings": [{"device": "car", "kw": kw, "connected": True}, {"kw": kw}]})
        clock.advance(hours=2)
    clock.advance(hours=4)
    api.post(f"{home}/devices/dryer/started")
    clock.advance(hours=16)
    api.post(f"{home}/plan")
    whole = _whole_home(api)
    search = api.post("/searches", json={"problem": samples.PROBLEM, "strategy": "com"}).json()
    api.post(f"/searches/{search['id']}/answers", json={"question_id": search["question"]["id"], "cost": 40})
    token = api.post("/tokens", json={"name": "Hub", "home_id": home[7:]}).json()["secret"]
    parts = ("", "/answers", "/questions", "/plan", "/status", "/history", "/connections", "/price-source", "/export")
    paths = ["/tokens", f"/searches/{search['id']}", *(home + part for part in parts)]
    paths += [whole + part for part in ("", "/status", "/habits")]
    replies = {path: api.get(path).json() for path in paths}
    return {"now": clock().isoformat(), "home": home, "token": token, "cookies": dict(web.cookies), "replies": replies}


def _whole_home(api: TestClient) -> str:
    """Returns its path."""
    devices = battery(), heating(), tank(), car(min_power_kw=1.4, capacity_kwh=50)
    document = samples.home(*devices, tariff=CHEAP_NIGHT, peak_tariff={"price_per_kw": 1}, name="Whole")
    home = f"/homes/{api.post('/homes', json=document).json()['id']}"
    api.put(f"{home}/load", json=samples.solar([0.5, 1], "2026-01-15T18:00"))
    api.put(f"{home}/outdoor", json=samples.outdoor([3], minutes=5 * 24 * 60))
    api.put(f"{home}/export-prices", json=samples.prices([0.05], minutes=5 * 24 * 60))
    hours = [{"at": interval["start"], "kw": 0.4, "grid_kw": 4} for interval in samples.solar([0] * 30)["intervals"]]
    api.post(f"{home}/readings", json={"readings": [*hours, {"device": "battery", "level_percent": 60}]})
    return home


def main() -> None:
    target = samples.FIXTURES / "databases" / known_revisions()[0]
    with tempfile.TemporaryDirectory() as folder, target.with_suffix(".sql").open("x") as dump:
        app = create_app(Settings(data=Path(folder), api_token=samples.TOKEN), clock := Clock(), chores=False)
        target.with_suffix(".json").write_text(json.dumps(fill(app, clock), indent=1, ensure_ascii=False) + "\n")
        with closing(sqlite3.connect(app.state.ctx.db.path)) as connection:
            # SQLite dumps infinity, which is "never", as a word that it can't read back.
            dump.writelines(line.replace(",Inf,", ",9e999,") + "\n" for line in connection.iterdump())


if __name__ == "__main__":
    main()
