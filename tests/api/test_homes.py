import json

import pytest

from app.home.model import Home
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.services.plans.workers import MOST_DEVICES_IN_PROCESS
from tests.api.checks import changed, refused
from tests.samples import FIXTURES, NIGHT_TARIFF, at, cycle, home, hours, prices

HOME = home(cycle(), cycle("dryer"), preferences=[hours("washer", "07:00", "09:00")])
NORDPOOL = (FIXTURES / "nordpool.json").read_bytes()


def test_a_home_is_created_read_changed_and_deleted(api, create):
    path = create(HOME)
    stored = api.get(path).json()
    assert (stored["name"], api.get("/homes").json()) == ("Home", [stored])
    assert api.put(path, json=stored | {"name": "Cabin"}).json() == stored | {"name": "Cabin"} == api.get(path).json()
    assert api.delete(path).status_code == 204
    refused(api.get(path), 404)


@pytest.mark.parametrize(
    ("kind", "item", "edit"),
    [("devices", cycle("oven"), {"minutes": 30}), ("preferences", hours("dryer", "20:00", "22:00"), {"cost": "never"})],
)
def test_devices_and_preferences_are_created_read_changed_and_deleted(api, create, kind, item, edit):
    path = f"{create(HOME)}/{kind}"
    before = api.get(path).json()
    created = api.post(path, json=item).json()
    assert api.get(path).json() == [*before, created]
    refused(api.post(path, json=item), 409, "id")
    refused(api.put(f"{path}/{item['id']}", json=item | {"id": "other"}), 422, "id")
    api.put(f"{path}/{item['id']}", json=item | edit)
    assert api.get(f"{path}/{item['id']}").json() == created | edit
    assert api.delete(f"{path}/{item['id']}").status_code == 204
    assert api.get(path).json() == before
    refused(api.get(f"{path}/{item['id']}"), 404)


def test_a_removed_device_takes_its_preferences_and_runs_along(api, create):
    path = create(HOME)
    api.delete(f"{path}/devices/washer")
    assert api.get(f"{path}/preferences").json() == []
    assert [run["device"] for run in api.get(f"{path}/plan").json()["runs"]] == ["dryer"]


def test_a_preference_about_no_device_is_refused(api, create):
    refused(api.post(f"{create(HOME)}/preferences", json=hours("oven", "07:00", "09:00")), 422, "device")


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        ("name", " ", "name"),
        ("name", "\ud800", "name"),
        ("timezone", "Mars/Olympus", "timezone"),
        ("timezone", "../../etc/passwd", "timezone"),
        ("currency", "EURO", "currency"),
        ("locale", "../x", "locale"),
        ("bother", -1, "bother"),
        ("devices", ..., "devices"),
        ("power_limit", 9, "power_limit"),
        ("devices.1.id", "washer", "devices.1.id"),
        ("devices.1.id", "a/b", "devices.1.id"),
        ("devices.1.kind", "toaster", "devices.1.kind"),
        ("devices.0.minutes", ..., "devices.0.minutes"),
        ("devices.0.minutes", 0, "devices.0.minutes"),
        ("devices.0.power_kw", True, "devices.0.power_kw"),
        ("devices.0.power_kw", "inf", "devices.0.power_kw"),
        ("devices.0.profile_kw", [1, 1], "devices.0.power_kw"),
        ("devices.0.finish_by", "25:00", "devices.0.finish_by"),
        ("preferences.0.device", "oven", "preferences.0.device"),
        ("preferences.0.between", ["07:00"], "preferences.0.between.1"),
        ("preferences.0.devices", ["washer", "dryer"], "preferences.0.device"),
        ("preferences.0.cost", -1, "preferences.0.cost"),
    ],
)
def test_an_invalid_home_names_the_field_and_changes_nothing(api, create, path, value, field):
    existing = create(HOME)
    before = api.get("/homes").json()
    body = json.dumps(changed(HOME, path, value))
    refused(api.post("/homes", content=body), 422, field)
    refused(api.put(existing, content=body), 422, field)
    assert api.get("/homes").json() == before


def test_a_nord_pool_file_needs_its_area_and_the_homes_currency(api, create):
    path = create(home(cycle(), currency="NOK"))
    assert "NO1, NO4" in refused(api.put(f"{path}/prices", content=NORDPOOL), 422, "series")
    summary = api.put(f"{path}/prices?series=NO1&unit=&timezone=", content=NORDPOOL).json()
    assert (summary["intervals"], summary["min_price"], summary["max_price"]) == (24, 0.45, 2.75)
    assert api.get(f"{path}/status").json()["price_now"] == 0.70
    refused(api.put(f"{create(HOME)}/prices?series=NO1", content=NORDPOOL), 422, "currency")
    refused(api.put(path, json=HOME), 409, "currency")


def test_new_prices_replace_only_the_times_that_they_cover(api, create, clock):
    path = create(home(cycle()))
    api.put(f"{path}/prices", json=prices([0.3], "12:00", minutes=180))
    api.put(f"{path}/prices", json=prices([0.1], "13:00"))
    seen = []
    for _ in range(4):
        seen.append(api.get(f"{path}/status").json()["price_now"])
        clock.advance(hours=1)
    assert seen == [0.3, 0.1, 0.3, None]


def test_status_follows_the_clock_through_a_run_and_on_to_the_next_day(api, create, clock):
    path = create(home(cycle(usual_start="18:00"), tariff={"price": 0.3}))

    def status(time):
        clock.now = at(time)
        return tuple(api.get(f"{path}/status").json()["devices"]["washer"][key] for key in ("run_now", "next_start"))

    assert status("17:59") == (False, "2026-01-14T18:00:00Z")
    assert status("18:00") == status("18:59") == (True, "2026-01-14T18:00:00Z")
    assert status("19:00") == (False, "2026-01-15T18:00:00Z")


def test_a_large_home_gets_the_same_plan_from_another_process(app, api, create, clock):
    devices = [cycle(f"d{number}", power_kw=1 + number / 10) for number in range(MOST_DEVICES_IN_PROCESS + 1)]
    document = home(*devices, power_limit_kw=6, tariff=NIGHT_TARIFF)
    here = make_plan(Situation(Home.model_validate(document), clock())).plan.model_dump(mode="json")
    assert api.get(f"{create(document)}/plan").json()["runs"] == here["runs"] != []
