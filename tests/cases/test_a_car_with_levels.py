"""Charges of variable power, through the day. Power is cheap from 02:00 to 04:00."""

import pytest

from tests.house import CHEAP_NIGHT, car, dishwasher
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
    assert h.runs("car") == ["14 18:00-19:00", "15 02:00-04:00"]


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


def test_a_level_near_the_target_does_not_undo_the_runs_before_it(nightly):
    tariff = {"price": 0.3, "bands": [{"between": ["22:00", "23:00"], "price": 0.1}, *CHEAP_NIGHT["bands"]]}
    h = nightly(flexible(**LEVELS | {"level_percent": 38}), tariff=tariff)
    assert h.runs("car") == ["14 22:00-23:00", "15 02:00-04:00"]
    h.at("15 03:58").reads("car", level_percent=79.6).get("/plan")
    assert sum(row[1] for row in h.at("15 08:00").history) == pytest.approx(21, abs=0.2)


@pytest.mark.parametrize("fields", [{}, {"extra_below_price": 0.2}, {"min_percent": 30}])
@pytest.mark.parametrize("level", [60, 85])
def test_an_amount_that_is_asked_for_is_what_it_gets_whatever_its_level(nightly, fields, level):
    h = nightly(flexible(**LEVELS | {"capacity_kwh": 20}, **fields, on_request=True), now="18:00")
    h.says("car", "request", energy_kwh=12).at("18:30").reads("car", level_percent=level)
    assert (kwh(h), min(powers(h))) == (12, "15T02:00")


def test_only_the_minimum_is_charged_before_its_window(nightly):
    tariff = {"price": 0.3, "bands": [{"between": ["12:00", "16:00"], "price": 0.1}]}
    h = nightly(flexible(**LEVELS, min_percent=34), tariff=tariff).reads("car", level_percent=20, connected=True)
    for now in ("12:00", "12:20"):
        h.at(now).api.post(f"{h.path}/plan").raise_for_status()
        assert [run[:11] for run in h.runs("car")] == ["14 12:00-13", "14 18:00-21"]


@pytest.mark.parametrize(("plug", "needed"), [({}, 10), ({"connected": True}, 0)])
def test_yesterdays_level_holds_only_for_a_car_that_has_stayed(nightly, plug, needed):
    h = nightly(flexible(**LEVELS)).at("19:00").reads("car", level_percent=85, **plug)
    assert (kwh(h), kwh(h.at("15 19:00"))) == (0, needed)


def test_a_level_that_is_repeated_while_it_charges_is_no_news(nightly):
    h = nightly(flexible(**LEVELS))
    for now in ("15 01:00", "15 02:30", "15 03:00", "15 03:25", "15 03:30"):
        h.at(now).reads("car", level_percent=60).api.post(f"{h.path}/plan").raise_for_status()
    assert h.at("15 08:00").history[0][1] == 10


def test_one_that_takes_less_than_it_is_told_is_planned_with_that(nightly):
    h = nightly(flexible(energy_kwh=7))
    for day in (15, 16):
        h.at(f"{day} 01:00").get("/plan")
        h.at(f"{day} 08:00").draws("car", f"{day} 02:00", (120, 3.5))
    assert set(powers(h).values()) == {3.5}


@pytest.mark.parametrize(("level", "taken"), [(70, 5), (80, 10)])
def test_run_now_buys_the_extra_only_for_a_car_that_had_enough(nightly, level, taken):
    h = nightly(flexible(**LEVELS | {"level_percent": level}, extra_from_solar=True)).at("19:00").says("car", "run-now")
    for now in ("19:30", "19:43", "19:45", "20:00"):
        h.at(now).api.post(f"{h.path}/plan").raise_for_status()
    assert sum(row[1] for row in h.at("15 08:00").history) == pytest.approx(taken, abs=0.05)


def test_one_that_is_stopped_late_is_booked_at_the_power_that_it_had(nightly):
    h = nightly(flexible(energy_kwh=4), power_limit_kw=2)
    h.at("15 02:00").says("car", "started").at("15 04:03").says("car", "stopped")
    assert h.at("15 08:00").history[0][1] == 4.1


@pytest.fixture
def charged(house):
    h = house("17:30", flexible(**LEVELS | {"level_percent": 70}), tariff={"price": 0.3})
    return h.reads("car", connected=True, level_percent=70).at("20:00").reads("car", level_percent=80)


def test_one_that_is_driven_after_its_charge_is_charged_again(charged):
    charged.reads("car", connected=False).at("22:00").reads("car", connected=True, level_percent=30)
    assert sorted(row[1] for row in charged.at("15 08:00").history) == [5, 25]


def test_so_is_one_whose_target_is_raised(charged):
    assert kwh(charged.edit("car", target_percent=100)) == 10


def test_one_that_stops_at_a_limit_of_its_own_gets_one_more_try(house):
    h = house("17:30", flexible(**LEVELS), tariff={"price": 0.3}).reads("car", level_percent=60)
    for now in ("20:30", "22:35", "22:40", "15 01:00", "15 03:00"):
        h.at(now).reads("car", level_percent=75.5)
    assert len(h.at("15 08:00").history) <= 2


@pytest.mark.parametrize("back", ["15 03:00", "15 05:00"])
def test_a_level_that_stayed_while_the_hub_was_away_takes_back_the_charge(nightly, back):
    h = nightly(flexible(**LEVELS)).at("15 01:55").reads("car", level_percent=60)
    assert kwh(h.at(back).reads("car", level_percent=60)) == 10
    assert [(row[0][:8], row[1]) for row in h.at("15 08:00").history] == [(back, 10)]
