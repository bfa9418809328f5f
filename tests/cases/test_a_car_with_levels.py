"""Charges of variable power, through the day. Power is cheap from 02:00 to 04:00."""

import pytest

from tests.house import car, dishwasher
from tests.samples import hours, solar

LEVELS = {"energy_kwh": None, "capacity_kwh": 50, "level_percent": 60, "target_percent": 80}


def flexible(**fields):
    return car(**{"min_power_kw": 1.4, **fields})


def powers(h, device="car"):
    return {slot["start"][8:16]: slot["kw"][device] for slot in h.plan["slots"] if device in slot["kw"]}


def kwh(h):
    return round(sum(powers(h).values()) / 4, 2)


def test_it_takes_what_the_limit_leaves_beside_the_dishwasher(nightly):
    h = nightly(flexible(energy_kwh=8), dishwasher(), power_limit_kw=5)
    assert h.runs("car") == h.runs("dishwasher") == ["15 02:00-04:00"]
    assert set(powers(h).values()) == {4}


def test_it_follows_a_limit_that_changes_with_the_hour(nightly):
    h = nightly(flexible(energy_kwh=9), power_limit_kw=9, limits=[{"between": ["02:00", "03:00"], "kw": 2}])
    assert list(powers(h).values()) == [2] * 4 + [7] * 4


@pytest.mark.parametrize("looks", [[], ["15 02:07"], ["15 02:30", "15 03:00", "15 03:20"]])
def test_with_no_hub_it_is_booked_at_the_powers_that_it_was_told(nightly, looks):
    h = nightly(flexible(energy_kwh=9), power_limit_kw=9, limits=[{"between": ["02:00", "03:00"], "kw": 2}])
    for look in looks:
        h.at(look).api.post(f"{h.path}/plan").raise_for_status()
        assert h.is_on("car")
        assert h.runs("car") == ["15 02:00-04:00"]
    assert h.at("15 08:00").history == [("15 02:00-04:00", 9, "planned")]


def test_a_late_start_is_made_up_for(nightly):
    h = nightly(flexible(energy_kwh=8), power_limit_kw=4)
    h.at("15 02:40").says("car", "started").at("15 03:00").says("car", "stopped")
    assert kwh(h) == pytest.approx(8 - 4 / 3, abs=0.01)


def test_it_gets_what_fits_and_says_why(nightly):
    h = nightly(flexible(energy_kwh=40), power_limit_kw=2)
    assert kwh(h) == 26
    assert h.plan["unplanned"][0]["reason"] == (
        "The car gets only 26 kWh of 40 kWh by 07:00: the power limit leaves no room for more."
    )


def test_it_keeps_out_of_a_never_and_pays_for_hours_that_are_worth_it(nightly):
    never = nightly(flexible(), preferences=[hours("car", "01:00", "03:00", "never")])
    assert not {"15T01:00", "15T02:45"} & set(powers(never))
    assert kwh(never) == 14
    for cost, paid in ((0.5, 0.5), (5, 0)):
        h = nightly(flexible(), preferences=[hours("car", "01:00", "05:00", cost)])
        assert (h.plan["preference_cost"], "15T02:00" in powers(h), kwh(h)) == (paid, bool(paid), 14)


def test_it_is_asked_about_like_any_other(nightly):
    h = nightly(flexible(energy_kwh=4), preferences=[hours("car", "01:00", "05:00")])
    assert h.plan["question"]["preference"] == "car-01"


def test_it_never_runs_with_a_device_that_it_must_not(nightly):
    rule = {"id": "pair", "devices": ["dishwasher", "car"], "cost": "never"}
    h = nightly(flexible(), dishwasher(), preferences=[rule])
    assert not set(powers(h)) & set(powers(h, "dishwasher"))
    assert h.runs("car") == ["15 02:00-04:00"]


def test_one_that_runs_after_another_does_so_at_full_power(nightly):
    h = nightly(dishwasher(), flexible(after="dishwasher"))
    assert h.runs("car") == ["15 02:00-04:00"]
    assert max(powers(h, "dishwasher")) < min(powers(h))


def test_run_now_starts_it_between_quarter_hours(nightly):
    h = nightly(flexible()).at("19:05").says("car", "run-now")
    assert h.is_on("car")
    assert h.runs("car")[0].startswith("14 19:05-21:")
    assert h.at("23:00").history[0][1] == 14


@pytest.mark.parametrize("power", [{}, {"min_power_kw": 1.4}])
def test_its_level_says_how_much_it_needs(nightly, power):
    h = nightly(car(**LEVELS, **power))
    assert kwh(h) == 10
    assert kwh(h.at("18:30").reads("car", level_percent=55)) == 12.5
    assert kwh(h.at("19:30").reads("car", level_percent=70)) == 5
    assert h.at("15 08:00").history[0][1] == 5


def test_what_is_lost_in_charging_is_drawn_too(nightly):
    assert kwh(nightly(car(**LEVELS, efficiency=0.8))) == 12.5


def test_one_that_is_at_its_target_is_not_charged_and_not_missed(nightly):
    h = nightly(flexible(**LEVELS | {"level_percent": 85}))
    assert (h.runs("car"), h.plan["unplanned"]) == ([], [])
    assert h.at("15 08:00").plan["notices"] == h.history == []


def test_the_minimum_is_charged_at_once_and_the_rest_when_it_is_cheap(nightly):
    h = nightly(flexible(**LEVELS, min_percent=66, on_request=True), now="18:00")
    h.reads("car", level_percent=52).says("car", "request")
    assert h.runs("car") == ["14 18:00-19:00", "15 02:00-03:00"]


@pytest.mark.parametrize(("below", "taken"), [(0.05, 10), (0.15, 14), (0.35, 20)])
def test_extra_is_taken_only_below_its_price(nightly, below, taken):
    h = nightly(flexible(**LEVELS, extra_below_price=below))
    assert kwh(h) == taken
    h.at("15 08:00")
    assert (sum(row[1] for row in h.history), h.plan["notices"]) == (pytest.approx(taken, abs=0.02), [])


def test_extra_from_the_sun_takes_nothing_from_the_grid(house):
    fields = LEVELS | {"level_percent": 80, "extra_from_solar": True, "window": ("08:00", "18:00")}
    h = house("08:00", flexible(**fields), tariff={"price": 0.3}, export_price=0.08, base_load_kw=0.5)
    h.api.put(f"{h.path}/solar", json=solar([1, 2.5, 4.5, 1.5], start="10:00")).raise_for_status()
    assert list(powers(h).values()) == [2] * 4 + [4] * 4


def test_its_window_may_differ_by_weekday(nightly):
    thursdays = [{"days": ["thu"], "earliest_start": "18:00", "finish_by": "03:00"}]
    h = nightly(car(windows=thursdays))
    assert h.runs("car") == ["15 02:00-04:00"]
    assert h.at("15 12:00").runs("car") == ["16 01:00-03:00"]
