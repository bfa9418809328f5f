import pytest

from app.errors import CannotStore
from app.hubs.commands import carry_out
from app.hubs.discovery import Topics
from tests.api.checks import refused
from tests.conftest import api_of
from tests.house import battery, car, dishwasher, heating, tank, when
from tests.samples import home, hours, outdoor, prices, solar


@pytest.fixture
def whole(nightly):
    h = nightly(battery(), heating(), tank(), car(min_power_kw=1.4), dishwasher(), base_load_kw=0.5, power_limit_kw=11)
    h.put("/outdoor", outdoor([2] * 96))
    return h


def substance(plan):
    return {key: value for key, value in plan.items() if key != "solve_seconds"}


def test_the_plan_is_the_same_after_a_restart_and_when_it_is_made_again(whole, start):
    whole.put("/solar", solar([1, 3, 2], "12:00"))
    whole.at("12:20").reads("battery", level_percent=60)
    plan, status = whole.api.post(f"{whole.path}/plan").json(), whole.get("/status")
    whole.api = api_of(start())
    assert (whole.plan, whole.get("/status")) == (plan, status)
    assert substance(whole.api.post(f"{whole.path}/plan").json()) == substance(plan)


@pytest.mark.parametrize("strategy", ["luc", "lkc", "com", "value"])
def test_every_strategy_asks_in_a_whole_home_and_its_answer_moves_the_plan(nightly, strategy):
    devices = battery(power_kw=1), heating(), tank(), car(min_power_kw=1.4), dishwasher()
    unknown = [hours("car", "01:00", "05:00")]
    h = nightly(*devices, power_limit_kw=11, strategy=strategy, preferences=unknown, bother=0.01)
    reply = {"question_id": h.plan["question"]["id"], "cost": 0}
    plan = h.api.post(f"{h.path}/answers", json=reply).raise_for_status().json()
    assert (plan["question"], plan["unplanned"], len(plan["stores"])) == (None, [], 3)
    assert any("car" in slot["kw"] for slot in plan["slots"] if slot["start"][8:13] == "15T02")


def test_a_reading_moves_a_stores_level_and_its_plan(nightly):
    h = nightly(battery(), base_load_kw=0.5)
    assert (h.status("battery")["level_percent"], h.plan["slots"][0]["kw"]) == (10, {})
    h.reads("battery", level_percent=100)
    assert (h.status("battery")["level_percent"], h.plan["slots"][0]["kw"]) == (100, {"battery": -0.5})
    assert h.at("14:00").status("battery")["level_percent"] == pytest.approx(89.5, abs=0.1)


@pytest.mark.parametrize(
    ("store", "quantity", "near", "far"),
    [
        (battery(), "level_percent", 11.5, 12),
        (heating(), "temperature_c", 20.1, 20.2),
        (tank(people=0), "temperature_c", 48.5, 47),
    ],
)
def test_only_a_store_that_is_off_its_course_is_planned_again(nightly, store, quantity, near, far):
    h = nightly(store)
    assert [h.replans(store["id"], **{quantity: value}) for value in (near, far, far)] == [False, True, False]
    assert h.status(store["id"])[quantity] == far


def test_an_older_reading_does_not_replace_a_newer_one(nightly):
    h = nightly(battery()).reads("battery", level_percent=50)
    assert not h.replans("battery", level_percent=90, at=when("11:00").isoformat())
    assert h.at("13:00").status("battery")["level_percent"] == 50


def test_the_outdoor_temperature_is_followed_by_the_degree_until_there_is_a_forecast(nightly):
    h = nightly(heating())
    assert [h.replans(None, temperature_c=c) for c in (5, 5.4, 5.8, 6.2)] == [True, False, False, True]
    assert (h.status("heating")["note"], h.plan["slots"][1]["kw"]) == (None, {"heating": pytest.approx(0.92)})
    summary = h.put("/outdoor", outdoor([-10] * 71 + [-9]))
    assert (summary["intervals"], summary["min_c"], summary["max_c"]) == (72, -10, -9)
    assert not h.replans(None, temperature_c=12)
    assert h.plan["slots"][1]["kw"] == {"heating": pytest.approx(2)}
    h.api.delete(f"{h.path}/outdoor").raise_for_status()
    assert h.plan["slots"][1]["kw"]["heating"] < 0.6


@pytest.mark.parametrize(("read_c", "is_due"), [(58, True), (59, False)])
def test_a_tank_that_was_read_as_hot_starts_its_week_again(nightly, read_c, is_due):
    h = nightly(tank(max_c=50)).at("19 12:00")
    h.upload(
        [
            {"device": "tank", "at": when("18 12:00").isoformat(), "temperature_c": read_c},
            {"device": "tank", "temperature_c": 46},
        ]
    )
    assert (max(slot["levels"]["tank"] for slot in h.at("20 12:00").plan["slots"]) > 59.99) == is_due


def test_a_cars_level_says_what_it_needs_and_it_is_full_at_its_target(nightly):
    h = nightly(car(energy_kwh=None, capacity_kwh=50, target_percent=80))
    assert [h.replans("car", level_percent=level) for level in (60, 60.5, 61)] == [True, False, True]
    assert h.kwh_ahead("car") == 9.5
    assert not h.at("15 02:30").reads("car", level_percent=80).is_on("car")


def test_a_car_that_was_full_is_charged_once_its_target_is_raised(nightly):
    h = nightly(car(energy_kwh=None, capacity_kwh=50, target_percent=80)).at("19:00").reads("car", level_percent=80)
    assert (h.edit("car", target_percent=100).kwh_ahead("car"), h.at("15 02:45").is_on("car")) == (10, True)


def test_status_gives_every_device_the_same_keys_and_each_store_its_order(whole):
    devices = whole.at("15 02:10").get("/status")["devices"]
    assert len({tuple(device) for device in devices.values()}) == 1
    for store in whole.plan["stores"]:
        status, phase = devices[store["device"]], store["phases"][0]
        assert all(status[key] == phase[key] for key in ("mode", "power_kw", "why"))
        assert status["until"] <= phase["end"]
        assert (status["set_point_c"] or 0) <= (phase["set_point_c"] or 0)
        assert (status["level_percent"], status["temperature_c"]) == (store["level_percent"], store["temperature_c"])
    assert devices["dishwasher"]["mode"] is devices["dishwasher"]["power_kw"] is None


def test_a_battery_runs_while_it_is_told_to_charge(nightly):
    h = nightly(battery(power_kw=2), base_load_kw=1)
    status = h.status("battery")
    assert (status["mode"], status["run_now"], status["next_start"]) == ("hold", False, "2026-01-15T02:00:00Z")
    status = h.at("15 02:00").status("battery")
    assert (status["mode"], status["run_now"], status["power_kw"]) == ("charge", True, 2)
    assert status["until"] == status["next_end"] == "2026-01-15T04:00:00Z"


def test_a_flexible_charge_is_told_its_power_and_until_when(house):
    h = house(
        "00:00", car(window=("01:00", "03:00"), energy_kwh=7, min_power_kw=1.4), power_limit_kw=7, tariff={"price": 0.3}
    )
    h.put("/load", solar([0, 5, 2]))
    told = [h.at(now).status("car") for now in ("00:30", "01:00", "02:00")]
    assert [(s["run_now"], s["power_kw"], s["until"][11:16]) for s in told] == [
        (False, 0, "01:00"),
        (True, 2, "02:00"),
        (True, 5, "03:00"),
    ]


def test_past_the_end_of_a_plan_that_cannot_be_renewed_stores_do_as_they_would_alone(nightly, app, monkeypatch):
    h = nightly(battery(), heating(ranges=[{"between": ["22:00", "06:00"], "min_c": 17, "max_c": 22}]))

    def full_disk():
        raise CannotStore("The disk is full")

    monkeypatch.setattr(app.state.ctx.db, "write", full_disk)
    told = [h.at("17 02:30").status(store) for store in ("battery", "heating")]
    assert [(s["mode"], s["set_point_c"], s["until"]) for s in told] == [("follow", None, None), ("keep", 17, None)]


@pytest.mark.parametrize(
    "action", ["request", "change", "run-now", "skip", "restore", "started", "stopped", "finished"]
)
def test_a_store_has_no_jobs(nightly, action):
    assert "Battery is a store of energy" in refused(nightly(battery()).do("battery", action), 422)


@pytest.mark.parametrize(
    ("reading", "field"),
    [
        ({"device": "battery", "kw": -3000}, "kw"),
        ({"device": "tank", "kw": 2000}, "kw"),
        ({"device": "tank", "grid_kw": 1}, "grid_kw"),
        ({"kw": 350}, "kw"),
        ({"grid_kw": -1200}, "grid_kw"),
        ({"temperature_c": 85}, "temperature_c"),
        ({"device": "heating", "temperature_c": 68}, "temperature_c"),
        ({"device": "tank", "temperature_c": -50}, "temperature_c"),
    ],
)
def test_an_impossible_reading_is_refused_by_field(nightly, reading, field):
    h = nightly(battery(), tank(), heating())
    refused(h.api.post(f"{h.path}/readings", json={"readings": [reading]}), 422, f"readings.0.{field}")


def test_a_stores_readings_come_over_mqtt_too(nightly, app):
    h = nightly(battery())
    topics = Topics(h.path[7:], "homeassistant")
    sent = [("request", b""), ("readings", b'{"level_percent": 70, "kw": -2}')]
    carry_out(app.state.ctx, topics, [(topics.of_device("battery", subject), payload) for subject, payload in sent])
    assert h.status("battery")["level_percent"] == 70


@pytest.mark.parametrize(
    ("device", "field"),
    [
        (battery(min_percent=100), "min_percent"),
        (battery(efficiency=90), "efficiency"),
        (battery(minutes=60), "minutes"),
        (heating(max_c=19), "max_c"),
        (heating(mass_kwh_per_k=None), "mass_kwh_per_k"),
        (heating(ranges=[{"min_c": 21, "max_c": 18}]), "ranges.0.max_c"),
        (tank(draws=[{"at": "25:00", "litres": 40}]), "draws.0.at"),
        (car(min_power_kw=8), "min_power_kw"),
        (car(after="store"), "after"),
        (battery(kind="flywheel"), "kind"),
    ],
)
def test_an_impossible_setting_is_refused_by_field(api, create, device, field):
    refused(api.post("/homes", json=home(battery(id="store"), device)), 422, f"devices.1.{field}")
    path = create(home(battery(id="store"), car(id="other")))
    refused(api.post(f"{path}/devices", json=device), 422, field)
    refused(api.put(f"{path}/devices/other", json=device | {"id": "other"}), 422, field)


def test_a_device_that_changes_its_kind_keeps_no_level(nightly):
    h = nightly(car(id="it", capacity_kwh=50)).reads("it", level_percent=70, kw=0)
    h.put("/devices/it", battery(id="it"))
    assert (h.status("it")["level_percent"], h.runs("it")) == (10, [])
    h.reads("it", level_percent=30).put("/devices/it", tank(id="it"))
    assert h.status("it")["temperature_c"] == 50
    h.put("/devices/it", car(id="it", capacity_kwh=50))
    assert (h.status("it")["mode"], h.kwh_ahead("it")) == (None, 14)


def test_calendar_history_export_and_removal_take_stores_in_their_stride(whole):
    whole.at("15 08:00").get("/plan")
    assert {row["device"] for row in whole.rows} == {"Car", "Dishwasher"}
    assert whole.get("/history")[0]["jobs"] == 2 <= len(whole.calendar)
    copy = whole.api.post("/homes/import", json=whole.get("/export")).json()
    assert copy["devices"] == whole.get()["devices"]
    for store in ("battery", "heating", "tank"):
        whole.api.delete(f"{whole.path}/devices/{store}").raise_for_status()
    assert (whole.plan["stores"], list(whole.get("/status")["devices"])) == ([], ["car", "dishwasher"])


def test_a_job_that_ran_on_the_battery_keeps_that_price_when_it_is_costed_again(nightly):
    h = nightly(battery(efficiency=1), dishwasher(window=("19:00", "21:00")), now="00:00")
    assert h.plan["runs"][0]["energy_cost"] == pytest.approx(0.2, abs=0.002)
    h.at("23:00").draws("dishwasher", "19:00", (60, 1))
    assert (h.rows[0]["status"], float(h.rows[0]["energy_cost"])) == ("confirmed", pytest.approx(0.1, abs=0.002))
    h.api.delete(f"{h.path}/devices/battery").raise_for_status()
    assert h.at("15 23:00").draws("dishwasher", "15 19:00", (60, 1)).rows[1]["energy_cost"] == "0.3000"


def test_the_load_takes_the_place_of_the_base_load_until_it_is_deleted(nightly):
    h = nightly(battery(power_kw=0.001), base_load_kw=0.3)
    assert h.put("/load", solar([2], "12:00"))["energy_kwh"] == 2
    assert [h.plan["slots"][slot]["grid_kw"] for slot in (3, 4)] == [2, 0.3]
    h.api.delete(f"{h.path}/load").raise_for_status()
    assert h.plan["slots"][3]["grid_kw"] == 0.3


def test_export_prices_set_what_solar_costs_also_for_a_job_that_has_run(nightly):
    h = nightly(dishwasher(window=("12:00", "18:00")), export_price=0.02, now="11:00")
    h.put("/solar", solar([3] * 6, "12:00"))
    h.put("/export-prices", prices([0.2, 0.2, 0.2, 0.05, 0.05, 0.2], "12:00"))
    assert (h.runs("dishwasher"), h.at("19:00").rows[0]["energy_cost"]) == (["14 15:00-17:00"], "0.1000")
    h.put("/export-prices", prices([0.08, 0.08], "15:00"))
    assert h.rows[0]["energy_cost"] == "0.1600"
    refused(h.api.put(f"{h.path}/export-prices", json=prices([1], currency="NOK")), 422, "currency")
    refused(h.api.put(h.path, json=h.get() | {"currency": "NOK"}), 409, "currency")
    h.api.delete(f"{h.path}/export-prices").raise_for_status()
    assert h.edit(currency="NOK").plan["currency"] == "NOK"
