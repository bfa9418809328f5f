from unittest.mock import Mock

import pytest

from app.hubs.mqtt import Bridges
from app.planner import fitting
from tests.api.checks import refused
from tests.house import car, dishwasher
from tests.samples import charge, cycle, hours


@pytest.mark.parametrize("shortest", [None, 60])
@pytest.mark.parametrize("prices", [None, [0.3, 0.1, 0.2] * 40], ids=["tariff", "jagged"])
def test_of_two_cars_that_do_not_both_fit_one_is_full_and_the_other_gets_the_rest(nightly, shortest, prices):
    cars = [car(id_=name, on_request=True, min_run_minutes=shortest) for name in ("one", "two")]
    h = nightly(*cars, now="18:00", power_limit_kw=9)
    if prices:
        h.prices(prices, "18:00", 15)
    h.says("one", "request", energy_kwh=49).says("two", "request", energy_kwh=49)
    assert sorted(map(h.kwh_ahead, ("one", "two"))) == [42, 49]
    assert "gets only 42 kWh of 49 kWh by 07:00" in h.plan["unplanned"][0]["reason"]
    for _ in range(13 * 3):
        h.clock.advance(minutes=20)
        assert h.is_on("one") != h.is_on("two") or h.clock().hour == 7
        h.api.post(f"{h.path}/plan")
    assert (sorted(kwh for _, kwh, _ in h.history), [n["kind"] for n in h.plan["notices"]]) == ([42, 49], ["short"])


def test_a_cycle_gives_way_to_a_charge_that_is_short_if_it_can(nightly):
    h = nightly(car(energy_kwh=98), dishwasher(window=("12:00", "07:00"), power_kw=3), power_limit_kw=9)
    assert (h.kwh_ahead("car"), h.runs("dishwasher")) == (91, ["14 16:00-18:00"])


def test_a_late_request_stops_at_a_never(nightly):
    h = nightly(car(on_request=True), now="15 03:30", preferences=[hours("car", "06:00", "09:00", "never")])
    assert h.says("car", "request", energy_kwh=28).runs("car") == ["15 03:30-06:00"]
    assert "17.5 kWh of 28 kWh" in h.status("car")["note"]
    assert [h.at(f"15 {now}").is_on("car") for now in ("05:59", "06:00", "09:30")] == [True, False, False]


def test_a_late_request_waits_for_a_device_that_it_may_never_run_with(nightly):
    apart = {"id": "apart", "devices": ["car", "dishwasher"], "cost": "never"}
    h = nightly(car(on_request=True), dishwasher(), preferences=[apart]).at("15 03:30")
    assert h.says("car", "request", energy_kwh=28).runs("car") == ["15 04:00-08:00"]


def test_a_late_request_for_a_cycle_keeps_out_of_a_never(nightly):
    h = nightly(
        dishwasher(on_request=True), now="15 05:30", preferences=[hours("dishwasher", "06:00", "08:00", "never")]
    )
    assert h.says("dishwasher", "request").runs("dishwasher") == ["15 08:00-10:00"]


def test_a_never_that_a_car_broke_by_itself_still_holds_for_the_rest(nightly):
    h = nightly(car(), preferences=[hours("car", "18:00", "04:00", "never")])
    assert h.at("19:00").says("car", "started").at("19:30").says("car", "stopped").runs("car")[1] == "15 04:00-05:30"


@pytest.mark.parametrize("reported", [False, True])
def test_the_rest_of_a_long_charge_is_planned_again(house, reported):
    h = house("00:00", charge(energy_kwh=48, power_kw=2, on_request=True)).prices([0.2] * 24 + [0.3] * 24)
    h.says("car", "request", finish_by="2026-01-16T00:00:00Z")
    if reported:
        h.says("car", "started")
    assert h.at("06:05").prices([0.1] * 24, "2026-01-15T00:00").runs("car") == ["14 00:00-06:15", "15 00:00-17:45"]
    assert h.at("06:10").edit(power_limit_kw=1.5).runs("car") == ["14 00:00-06:10"]
    assert not h.is_on("car")


def test_a_charge_makes_room_at_once_for_a_cycle_that_was_started_by_hand(nightly):
    h = nightly(car(), dishwasher(on_request=True, power_kw=3, minutes=60), power_limit_kw=9)
    assert h.at("15 02:20").says("dishwasher", "started").runs("car") == ["15 02:00-02:20", "15 03:30-05:10"]


@pytest.mark.parametrize(
    ("hours_", "run"), [(("00:00", "00:00"), "15 04:00-05:00"), (("07:00", "23:00"), "15 07:00-08:00")]
)
def test_a_dryer_follows_the_washer_through_the_night(nightly, hours_, run):
    tariff = {"price": 0.3, "bands": [{"between": ["02:00", "05:00"], "price": 0.1}]}
    h = nightly(
        cycle(window=("19:00", "07:00"), minutes=120), cycle("dryer", hours_, after="washer", power_kw=2), tariff=tariff
    )
    assert (h.runs(), h.runs("dryer")) == (["15 02:00-04:00"], [run])
    for now in ("15 00:01", "15 03:00", "15 04:00"):
        assert h.at(now).runs("dryer") == [run]
    assert len(h.at("15 12:00").history) == 2


@pytest.mark.parametrize("fields", [{"preferences": None}, {}], ids=["our questions", "no questions"])
def test_a_noisy_washer_that_is_requested_past_its_hours_stays_out_of_the_night(nightly, fields):
    h = nightly(cycle(window=("07:00", "22:00"), minutes=90, noisy=True, on_request=True), now="21:00", **fields)
    assert h.says("washer", "request", finish_by="07:30").runs() == ["15 06:00-07:30"]


def test_a_noisy_washer_that_has_only_the_night_asks(nightly):
    h = nightly(cycle(window=("07:00", "22:00"), minutes=120, on_request=True), now="21:00", preferences=None)
    assert h.says("washer", "request", finish_by="07:30").plan["question"]["preference"] == "washer-night"


def test_an_edit_that_would_make_a_request_endless_is_refused(nightly, api):
    h = nightly(car(power_kw=10_000, on_request=True), now="19:00").says("car", "request", energy_kwh=70_000)
    edited = car(power_kw=0.001, energy_kwh=0.01, on_request=True)
    assert "70000 kWh" in refused(api.put(f"{h.path}/devices/car", json=edited), 422, "power_kw")
    refused(api.put(h.path, json=h.get() | {"devices": [edited]}), 422, "power_kw")
    assert h.kwh_ahead("car") == 70_000


def test_one_homes_failure_holds_up_no_other_homes_mqtt(nightly, api, app, monkeypatch):
    for _ in range(2):
        api.put(f"{nightly(car()).path}/connections/mqtt", json={"host": "127.0.0.1"})
    bridge = Mock(document=None, **{"tend.side_effect": MemoryError})
    monkeypatch.setattr("app.hubs.mqtt._Bridge", Mock(return_value=bridge))
    (bridges := Bridges(app.state.ctx)).tend()
    bridges.close()
    assert bridge.tend.call_count == 2


def test_two_hundred_long_charges_are_planned_within_the_work_limit(nightly, monkeypatch):
    monkeypatch.setattr(fitting, "cheapest_splits", splits := Mock(wraps=fitting.cheapest_splits))
    monkeypatch.setattr("app.services.plans.workers.MOST_DEVICES_IN_PROCESS", 200)
    h = nightly(*(charge(f"c{n}", energy_kwh=20) for n in range(200)), now="00:00", power_limit_kw=100)
    plan = h.plan
    assert sum(run["energy_kwh"] for run in plan["runs"]) == pytest.approx(2400)
    assert len(plan["unplanned"]) <= 100
    assert splits.call_count <= 2 * 200  # For each charge: alone, and beside the others.
