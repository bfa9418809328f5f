"""Batteries, thermostats and meters that don't do quite as planned. Power is cheap from 02:00 to 04:00."""

from datetime import timedelta

import pytest

from tests.house import battery, car, heating, tank, when
from tests.samples import at, outdoor, solar


def test_a_thermostat_that_is_to_heat_slowly_gets_its_set_point_in_steps(nightly):
    h = nightly(heating(power_kw=6), power_limit_kw=3)
    h.put("/outdoor", outdoor([5] * 96))
    told = [h.at(now).status("heating") for now in ("15 02:00", "15 02:20", "15 03:50")]
    assert [(s["mode"], s["set_point_c"], s["until"][11:16]) for s in told] == [
        ("heat", 20.15, "02:15"),
        ("heat", 20.3, "02:30"),
        ("heat", 21.18, "04:00"),
    ]


@pytest.mark.parametrize(("reserve", "mode"), [(0, "follow"), (20, "hold")])
def test_a_battery_is_not_left_to_itself_at_its_reserve(house, reserve, mode):
    h = house("12:00", battery(min_percent=reserve, level_percent=reserve), tariff={"price": 0.3}, base_load_kw=0.5)
    assert h.status("battery")["mode"] == mode


@pytest.mark.parametrize(("top", "mode"), [(100, "follow"), (80, "export")])
def test_nor_at_its_highest_level(house, top, mode):
    h = house("12:00", battery(max_percent=top, level_percent=top), tariff={"price": 0.3}, base_load_kw=0.5)
    h.put("/solar", solar([3, 3], "12:00"))
    assert h.status("battery")["mode"] == mode


@pytest.mark.parametrize(("level", "first_charge"), [(18, "15T02"), (10, "14T12")])
def test_a_battery_just_below_its_reserve_waits_for_cheap_power(nightly, level, first_charge):
    h = nightly(battery(min_percent=20, level_percent=level), base_load_kw=0.5)
    assert next(slot for slot in h.plan["slots"] if slot["kw"])["start"][8:13] == first_charge


def test_a_reading_that_comes_after_a_newer_plan_is_carried_on(nightly):
    h = nightly(battery(level_percent=100, efficiency=1), base_load_kw=0.5)
    for now in ("13:00", "14:00"):
        h.at(now).get("/plan")
    h.reads("battery", level_percent=80, at=when("12:00").isoformat())
    assert h.status("battery")["level_percent"] == 70


def test_a_typed_level_counts_before_an_older_reading_that_comes_later(nightly):
    h = nightly(battery()).at("13:00").edit("battery", level_percent=70)
    h.get("/plan")
    assert h.reads("battery", level_percent=20, at=when("12:30").isoformat()).status("battery")["level_percent"] == 70


def test_a_tank_that_never_gets_to_60_is_tried_once_a_day_and_says_so(nightly):
    h, hot = nightly(tank(max_c=50, people=0)).at("20 12:00"), []
    for _ in range(4 * 24):
        status = h.reads("tank", temperature_c=48).status("tank")
        hot += [h.clock()] * (status["set_point_c"] > 50)
        h.clock.advance(hours=1)
    assert {moment.day for moment in hot} == {21, 22, 23, 24}
    assert {moment.hour for moment in hot} <= {2, 3, 4, 5}
    assert "didn’t reach 60 °C" in status["note"]
    assert h.reads("tank", temperature_c=60).status("tank")["note"] is None


def test_a_tank_gets_to_60_however_often_it_is_planned(nightly):
    h, levels = nightly(tank(max_c=50, people=0)).at("21 01:45"), []
    for _ in range(18):
        levels.append(h.api.post(f"{h.path}/plan").json()["stores"][0]["temperature_c"])
        h.clock.advance(minutes=7.5)
    assert max(levels) == pytest.approx(60, abs=0.1)


def test_what_an_hour_has_drawn_so_far_counts_towards_its_peak(house):
    fee = {"price_per_kw": 5, "minimum_kw": 5}
    flexible = car(min_power_kw=0.5, energy_kwh=20, window=("18:00", "23:00"))
    h = house("18:00", flexible, peak_tariff=fee, tariff={"price": 0.3})
    h.get("/plan")
    minutes = [when("18:00") + timedelta(minutes=minute) for minute in range(31)]
    h.at("18:30").upload([{"at": minute.isoformat(), "grid_kw": 8} for minute in minutes])
    rest_of_the_hour = [slot["grid_kw"] for slot in h.plan["slots"] if at(slot["start"]) < when("19:00")]
    assert sum(rest_of_the_hour) / 2 <= 2.01
