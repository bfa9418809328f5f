import csv
import json
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from app.hubs.commands import carry_out
from app.hubs.discovery import Topics
from app.services.pruning import prune
from tests.api.checks import refused
from tests.house import car, dishwasher, when
from tests.samples import SHARED, at, cycle, needs_public_data

WASH = ((15, 2), (15, 0.1), (12, 0.002), (18, 2))


def test_a_run_in_readings_is_a_row_of_the_history_and_sending_them_again_changes_nothing(nightly):
    h = nightly(dishwasher(on_request=True))
    for _ in range(2):
        assert h.draws("dishwasher", "03 08:10", *WASH).history == [("03 08:10-09:10", 1.13, "confirmed")]
    assert (h.rows[0]["energy_cost"], h.rows[0]["saving"], h.plan["runs"]) == ("0.3376", "0.0000", [])


def test_a_run_may_arrive_in_pieces_and_in_any_order(nightly):
    h = nightly(dishwasher(on_request=True))
    kws = [kw for minutes, kw in WASH for _ in range(minutes)] + [0] * 60
    readings = [
        {"device": "dishwasher", "at": (at("08:00") + timedelta(minutes=m)).isoformat(), "kw": kw}
        for m, kw in enumerate(kws)
    ]
    for first in (40, 0, 80, 20, 100, 60):
        h.upload(readings[first : first + 20])
    assert h.history == [("14 08:00-09:00", 1.13, "confirmed")]


def test_readings_take_the_place_of_what_was_assumed(nightly):
    h = nightly(dishwasher())
    for day in (15, 16):
        h.at(f"{day} 12:00").get("/plan")
    h.reads("dishwasher", at=when("14 12:00").isoformat(), kw=0).draws("dishwasher", "15 20:00", *WASH)
    assert h.history == [("15 20:00-21:00", 1.13, "confirmed")]


def test_a_soak_is_no_end_but_an_early_end_is(nightly):
    h = nightly(dishwasher())
    assert h.at("15 02:40").draws("dishwasher", "15 02:00", *WASH).is_on("dishwasher")
    h.at("15 03:00").draws("dishwasher", "15 02:00", *WASH)
    assert (h.at("15 03:35").is_on("dishwasher"), h.history) == (False, [("15 02:00-03:00", 1.13, "confirmed")])


def test_an_overrun_stays_on_and_holds_back_what_follows(nightly):
    h = nightly(dishwasher(), cycle("dryer", ("04:00", "07:00"), after="dishwasher"))
    for now in ("03:59", "04:05", "04:14", "04:20"):
        h.at(f"15 {now}").draws("dishwasher", "15 02:00", (150, 1))
        assert (h.is_on("dishwasher"), h.is_on("dryer")) == (True, False)
    h.at("15 04:30").draws("dishwasher", "15 02:00", (150, 1))
    assert h.at("15 04:36").history == [("15 02:00-04:30", 2.5, "confirmed")]
    assert h.runs("dryer") == ["15 04:30-05:30"]


def test_a_blip_takes_no_job_though_no_reading_follows_it(nightly):
    h = nightly(dishwasher(), dishwasher(on_request=True) | {"id": "spare"})
    for device in ("dishwasher", "spare"):
        h.at("20:02").draws(device, "20:00", (2, 0.5))
    assert (h.at("21:00").history, h.runs("dishwasher"), h.runs("spare")) == ([], ["15 02:00-04:00"], [])


def test_a_car_that_draws_less_than_it_should_charges_for_longer(nightly):
    h = nightly(car()).at("15 02:00").reads("car", kw=3.5)
    assert [h.at(f"15 {now}").is_on("car") for now in ("03:59", "04:00", "05:00", "05:30", "05:50")] == [True] * 5
    assert h.at("15 06:00").reads("car", kw=0).at("15 06:10").history == [("15 02:00-06:00", 14, "confirmed")]


def test_plugging_in_asks_for_a_charge_and_unplugging_ends_it(nightly):
    h = nightly(car(on_request=True)).reads("car", connected=False)
    assert h.at("19:00").reads("car", connected=True).runs("car") == ["15 02:00-04:00"]
    h.at("15 03:00").reads("car", connected=True).reads("car", connected=False)
    assert (h.is_on("car"), h.history) == (False, [("15 02:00-03:00", 7, "planned")])
    assert h.plan["notices"][0]["text"] == "The car was unplugged with 7 kWh of 14 kWh."
    assert h.at("15 18:30").reads("car", connected=True).kwh_ahead("car") == 14
    assert h.at("15 21:00").reads("car", connected=True).kwh_ahead("car") == 14


def test_a_nightly_car_is_not_charged_while_it_is_away(nightly):
    h = nightly(car()).reads("car", connected=False)
    assert (h.runs("car"), h.at("15 02:30").is_on("car")) == (["15 02:00-04:00"], False)
    assert h.status("car")["note"] == "The car isn’t plugged in."
    assert h.at("15 03:00").reads("car", connected=True).runs("car") == ["15 03:00-05:00"]


def test_a_full_car_is_done_unless_it_is_driven_before_its_night(nightly):
    h = nightly(car()).at("19:00").reads("car", level_percent=100)
    assert h.runs("car") == ["16 02:00-04:00"]
    assert h.at("22:00").reads("car", level_percent=70).runs("car") == ["15 02:00-04:00"]
    assert h.at("15 03:00").reads("car", level_percent=100).history == [("15 02:00-03:00", 7, "confirmed")]
    assert (h.at("16 02:01").is_on("car"), len(h.at("16 08:00").history), h.plan["notices"]) == (False, 1, [])


def a_fortnight(h):
    for day in range(1, 14, 2):
        h.draws("dishwasher", f"{day:02} 20:30", *WASH)
    return h


def test_it_plans_with_what_it_has_learned_and_shows_it(nightly, web):
    h = a_fortnight(nightly(dishwasher(on_request=True, usual_start=None), now="19:00"))
    habits = h.get("/devices/dishwasher/habits")
    assert (habits["minutes"], habits["runs_per_week"], habits["usual_starts"]) == (60, 3.5, ["20:30"])
    assert (h.says("dishwasher", "request").runs("dishwasher"), h.kwh_ahead("dishwasher")) == (["15 02:00-03:00"], 1.13)
    assert "From 7 runs" in web.get(f"{h.path}/devices/dishwasher").text


@pytest.mark.parametrize("typed", [{"learn": False}, {"minutes": 90}, {"profile_kw": [1] * 8, "power_kw": None}])
def test_what_the_owner_typed_on_purpose_wins(nightly, typed):
    h = a_fortnight(nightly(dishwasher(on_request=True), now="19:00")).edit("dishwasher", **typed)
    assert h.says("dishwasher", "request").kwh_ahead("dishwasher") == typed.get("minutes", 120) / 60


def test_a_month_is_worth_as_many_runs_as_the_device_really_has(nightly):
    h = nightly(dishwasher(on_request=True, power_kw=3, learn=False), preferences=None)
    assert h.plan["question"]["stake"] == "That would save €1.20 on its next run, about €18 a month."
    for day in (1, 5, 9, 13):
        h.draws("dishwasher", f"{day:02} 19:30", *WASH)
    assert h.plan["question"]["stake"].endswith("about €9 a month.")


@pytest.mark.parametrize(
    ("reading", "field"),
    [
        ({"device": "oven", "kw": 1}, "device"),
        ({"device": "car"}, "kw"),
        ({"device": "car", "kw": 7000}, "kw"),
        ({"connected": True}, "device"),
        ({"kw": 1, "at": "2026-01-14T13:00:00Z"}, "at"),
        ({"kw": 1, "at": "2026-01-14T11:00:00"}, "at"),
    ],
)
def test_a_bad_reading_is_named_and_none_of_its_call_is_kept(nightly, api, app, reading, field):
    sent = {"readings": [{"device": "car", "kw": 7}, reading]}
    refused(api.post(f"{nightly(car()).path}/readings", json=sent), 422, f"readings.1.{field}")
    assert app.state.ctx.db.fetch_one("SELECT count(*) FROM reading") == (0,)


def test_readings_are_thinned_with_age_and_their_runs_stay(nightly, app, clock):
    h, counts = a_fortnight(nightly(dishwasher(on_request=True))), []
    h.upload(
        [{"at": (at("06:00") + timedelta(seconds=10 * n)).isoformat(), "temperature_c": n % 7} for n in range(1000)]
    )
    history = h.history
    for days in (0, 4, 40, 400):
        clock.advance(days=days)
        prune(app.state.ctx)
        counts += app.state.ctx.db.fetch_one("SELECT count(*) FROM reading")
    assert counts[0] > counts[1] > 5 * counts[2] > counts[3] == 0
    assert h.history == history


def test_reports_and_readings_come_over_mqtt_too(nightly, app, caplog):
    h = nightly(car(), dishwasher(on_request=True))
    topics = Topics(h.path[7:], "homeassistant")

    def publish(now, *messages):
        h.at(now)
        sent = [(f"whenabouts/{topics.home_id}/{topic}", json.dumps(body).encode()) for topic, body in messages]
        carry_out(app.state.ctx, topics, sent)

    publish("19:00", ("devices/car/started", {"idempotency_key": "1"}), ("devices/dishwasher/readings", 1))
    publish("19:30", ("devices/car/stopped", {}), ("devices/car/started", {"idempotency_key": "1"}))
    zero = {"readings": [{"device": "dishwasher", "kw": 0}]}
    publish("20:00", ("devices/dishwasher/readings", {"kw": 9000}), ("readings", zero), ("devices/oven/started", {}))
    assert (h.at("21:00").history, h.kwh_ahead("car")) == ([("14 19:00-20:00", 1, "confirmed")], 10.5)
    assert len(caplog.records) == 2


@needs_public_data
@pytest.mark.parametrize("name", ["refit2", "refit20"])
def test_the_cycles_of_a_measured_month_become_its_history(nightly, name):
    with (SHARED / "households" / f"plugs_{name}.csv").open() as file:
        trace = list(csv.DictReader(file))
    first, last = (at(trace[index]["time_utc"].replace(" ", "T")) for index in (0, -1))
    h = nightly(*(cycle(device, on_request=True) for device in ("dishwasher", "washer")), now=last.isoformat())
    h.upload(
        [
            {"device": d, "at": f"{row['time_utc']}Z", "kw": float(row[f"{d}_w"]) / 1000}
            for row in trace
            for d in ("dishwasher", "washer")
        ]
    )
    with (SHARED / "households" / "cycle_profiles.csv").open() as file:
        cycles = [
            (
                row["appliance"],
                datetime.fromisoformat(row["start_local"]).replace(tzinfo=ZoneInfo("Europe/London")).astimezone(UTC),
                float(row["kwh"]),
            )
            for row in csv.DictReader(file)
            if row["home"] == name
        ]
    cycles, rows = [cycle for cycle in cycles if first <= cycle[1] <= last], h.rows
    found = sum(
        any(
            row["device"].lower() == device
            and abs(at(row["start"]) - start) <= timedelta(minutes=10)
            and float(row["energy_kwh"]) == pytest.approx(kwh, rel=0.1)
            for row in rows
        )
        for device, start, kwh in cycles
    )
    assert found >= 0.95 * max(len(cycles), len(rows)) > 0
