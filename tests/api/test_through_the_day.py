"""What household schedulers get wrong as time passes and things change."""

import random
from collections import Counter
from datetime import timedelta
from unittest.mock import Mock
from zoneinfo import ZoneInfo

import pytest

from app.errors import CannotStore
from app.services.plans import plans
from app.services.plans.status import status
from tests.api.checks import refused
from tests.conftest import api_of
from tests.samples import NIGHT_TARIFF, at, charge, cycle, home, hours, prices, solar

FLAT = {"price": 0.3}


def test_a_plan_is_provisional_past_the_end_of_the_prices_and_keeps_its_deadline_if_they_never_come(house):
    h = house("10:00", cycle(window=("20:00", "09:00"))).prices([0.3] * 3 + [0.1] + [0.3] * 20)
    assert (h.runs(), h.plan["provisional"], h.plan["runs"][0]["provisional"]) == (["15 03:00-04:00"], True, True)
    assert h.at("2026-01-15T03:01").is_on()


def test_an_unstarted_job_moves_to_a_cheaper_hour_that_arrives_later_and_runs_once(house):
    h = house("12:00", cycle(window=("22:00", "08:00"))).prices([0.3] * 23 + [0.2])
    assert h.runs() == ["14 23:00-00:00"]
    assert h.at("21:00").prices([0.3] * 3 + [0.1] + [0.3] * 20, "2026-01-15T00:00").runs() == ["15 03:00-04:00"]
    assert [h.at(now).is_on() for now in ("23:30", "2026-01-15T03:30", "2026-01-15T05:00")] == [False, True, False]


def test_a_started_cycle_runs_on_and_still_counts_against_the_limit(house):
    h = house("12:00", cycle(minutes=120, power_kw=2), cycle("dryer", power_kw=2), power_limit_kw=3)
    h.prices([0.5] * 13 + [0.1, 0.1] + [0.5] * 5 + [0.2] + [0.5] * 3)
    assert (h.runs(), h.runs("dryer")) == (["14 13:00-15:00"], ["14 20:00-21:00"])
    h.at("13:30").prices([0.0, 0.01, 0.01], "14:00")
    assert (h.runs(), h.runs("dryer")) == (["14 13:00-15:00"], ["14 15:00-16:00"])


def test_a_charge_that_is_partly_done_gets_exactly_the_rest_in_the_same_window(house):
    h = house("00:00", charge(window=("01:00", "12:00"))).prices([0.5, 0.1, 0.1, 0.1, 0.5, 0.5, 0.2] + [0.5] * 17)
    assert h.runs("car") == ["14 01:00-04:00", "14 06:00-07:00"]
    assert h.at("04:10").prices([0.05] * 5, "09:00").runs("car") == ["14 01:00-04:00", "14 09:00-10:00"]
    assert h.at("10:01").runs("car")[0].startswith("15")


def test_a_finished_job_stays_done_while_its_window_is_open(house, api):
    h = house("00:00", cycle(window=("03:30", "08:00")), tariff=FLAT)
    assert h.runs() == ["14 03:30-04:30"]
    h.at("04:31")
    assert api.post(f"{h.path}/plan").json()["runs"][0]["start"] == "2026-01-15T03:30:00Z"


def test_the_same_prices_again_or_a_restart_leave_the_plan_alone(house, start):
    day = [0.3] * 13 + [0.1] * 4 + [0.3] * 7
    h = house("12:00", cycle(window=("13:00", "00:00")), charge(), power_limit_kw=1.5).prices(day)
    before = h.plan["runs"]
    h.at("13:20")
    running = h.is_on(), h.is_on("car")
    assert [(r["start"], r["end"]) for r in api_of(start()).post(f"{h.path}/plan").json()["runs"]] == [
        (r["start"], r["end"]) for r in before
    ]
    assert (h.prices(day).is_on(), h.is_on("car")) == running != (False, False)


@pytest.mark.parametrize(("later", "moves"), [(0.199, False), (0.18, True)])
def test_a_plan_changes_only_for_a_real_gain(house, later, moves):
    h = house("00:00", cycle()).prices([0.3] * 10 + [0.2] + [0.3] * 13)
    assert h.prices([later], "20:00").runs() == ["14 20:00-21:00" if moves else "14 10:00-11:00"]


def test_two_cycles_that_cannot_both_fit_leave_one_with_a_reason_and_a_fix(house):
    devices = [cycle(name, ("01:00", "04:00"), minutes=120, power_kw=2) for name in ("washer", "dryer")]
    h = house("00:00", *devices, cycle("oven"), power_limit_kw=3.5).prices([0.3, 0.3, 0.1, 0.1] + [0.3] * 20)
    (unplanned,) = h.plan["unplanned"]
    assert len(h.plan["runs"]) == 2
    assert all(word in unplanned["reason"] for word in ("washer", "dryer", "3.5 kW", "1 h more, until 05:00"))


@pytest.mark.parametrize(
    ("device", "cause"),
    [
        (cycle(power_kw=9), "9 kW with the base load, which is over the limit of 5 kW"),
        (cycle(window=("10:00", "10:30")), "Allowing 30 min more, until 11:00"),
        (cycle(window=("10:00", "12:00"), after="oven", max_wait_minutes=30), "within 30 min of the oven"),
    ],
)
def test_each_obstacle_is_named(house, device, cause):
    (unplanned,) = house("00:00", device, cycle("oven", ("01:00", "03:00")), power_limit_kw=5, tariff=FLAT).plan[
        "unplanned"
    ]
    assert cause in unplanned["reason"]


def test_a_job_whose_window_opens_in_26_hours_waits(house):
    h = house("10:00", cycle(window=("12:00", "18:00"), days=["thu"])).prices([0.01] * 24 + [0.5] * 24)
    assert h.runs() == ["15 12:00-13:00"]
    assert not h.at("12:30").is_on()


def test_a_car_that_cannot_finish_in_time_starts_at_once_and_says_when_it_will(house):
    h = house("07:50", charge(power_kw=11, on_request=True), tariff=FLAT)
    assert h.plan["runs"] == []
    for _ in range(2):
        (run,) = h.do("car", "request", finish_by="08:00", energy_kwh=15).json()["runs"]
        assert (run["start"], run["energy_cost"], h.is_on("car")) == ("2026-01-14T07:50:00Z", pytest.approx(4.5), True)
        assert "can’t finish by 08:00" in run["why"]
        assert "done at 09:11" in run["why"]
    assert h.at("09:12").plan["runs"] == []


@pytest.mark.parametrize("minutes", [15, 60])
def test_a_charge_is_not_split_for_less_than_a_cent(house, minutes):
    h = house("00:00", charge(window=("00:00", "04:00"), power_kw=7.4, energy_kwh=14.8))
    assert len(h.prices([0.100, 0.101] * (120 // minutes), minutes=minutes).runs("car")) == 1


def test_a_change_for_tomorrow_only_applies_once(house):
    h = house("19:00", charge(window=("18:00", "08:00"), energy_kwh=1))
    h.prices([0.5] * 7 + [0.3] + [0.5] * 4 + [0.1] + [0.5] * 11, "2026-01-15T00:00")
    for _ in range(2):
        h.do("car", "change", finish_by="13:00")
        assert h.runs("car") == ["15 12:00-13:00"]
    assert h.at("2026-01-15T13:01").runs("car") == ["16 07:00-08:00"]


def test_a_delay_button_chooses_among_whole_hours_and_is_not_moved_once_set(house):
    h = house("18:45", cycle(delay_button=True, on_request=True)).prices([0.3] * 26 + [0.1, 0.12] + [0.3] * 20)
    (run,) = h.do("washer", "request", finish_by="07:00").json()["runs"]
    assert (h.runs(), run["delay_hours"], run["instruction"]) == (
        ["15 02:45-03:45"],
        8,
        "At 18:45, set the delay to 8 h.",
    )
    assert h.at("19:00").prices([0.0] * 2, "21:00").runs() == ["15 02:45-03:45"]


def test_a_request_takes_the_place_of_the_recurring_job_and_can_be_taken_back(house):
    h = house("20:00", charge(window=("18:00", "07:00")), tariff=NIGHT_TARIFF)
    h.do("car", "request", energy_kwh=2)
    assert h.runs("car") == ["15 00:00-02:00"]
    h.do("car", "restore")
    assert h.runs("car") == ["15 00:00-04:00"]
    h.do("car", "request", energy_kwh=2)
    assert h.at("2026-01-15T02:01").runs("car") == ["16 00:00-04:00"]


def test_skipping_twice_skips_one_day(house):
    h = house("08:00", cycle(window=("10:00", "12:00")), tariff=FLAT)
    assert [h.do("washer", "skip").json()["runs"] for _ in range(2)] == [[], []]
    assert not h.at("10:30").is_on()
    assert h.at("12:00").runs() == ["15 10:00-11:00"]


def test_run_now_waits_for_room_under_the_limit_and_pushes_planned_jobs_aside(house):
    h = house(
        "08:05",
        *(cycle(name, ("09:00", "20:00"), power_kw=2) for name in ("washer", "dryer", "oven")),
        power_limit_kw=3,
        tariff=FLAT,
    )
    for device in ("washer", "washer", "dryer"):
        h.do(device, "run-now")
    assert [h.runs(name) for name in ("washer", "dryer", "oven")] == [
        ["14 08:05-09:05"],
        ["14 09:15-10:15"],
        ["14 10:15-11:15"],
    ]
    refused(h.do("washer", "skip"), 409)
    assert h.at("09:06").runs() == ["15 09:00-10:00"]


def test_a_holiday_pauses_recurring_jobs_but_not_requests(house):
    h = house(
        "08:00", cycle(window=("10:00", "12:00")), tariff=FLAT, paused_from="2026-01-14", paused_until="2026-01-16"
    )
    assert h.runs() == ["17 10:00-11:00"]
    h.do("washer", "request")
    assert h.runs() == ["14 10:00-11:00"]


def test_a_follower_waits_for_its_leader_and_runs_once_for_each_of_its_jobs(house):
    h = house("08:00", cycle(on_request=True), cycle("dryer", after="washer", max_wait_minutes=30), tariff=FLAT)
    assert h.plan["runs"] == []
    for now, washer, dryer in (("08:00", "08:00-09:00", "09:00-10:00"), ("14:00", "14:00-15:00", "15:00-16:00")):
        h.at(now).do("washer", "run-now")
        assert (h.runs(), h.runs("dryer")) == ([f"14 {washer}"], [f"14 {dryer}"])
        assert h.at(washer[-5:]).runs("dryer") == [f"14 {dryer}"]
        assert h.at(dryer[-5:]).plan["runs"] == []


def test_a_late_start_and_an_early_finish_are_reported(house, api):
    h = house("08:00", cycle(window=("10:00", "20:00"), usual_start="10:00"), tariff=FLAT)
    assert h.runs() == ["14 10:00-11:00"]
    for now in ("10:20", "10:25"):
        h.at(now).do("washer", "started")
        assert h.runs() == ["14 10:20-11:20"]
    for _ in range(2):
        h.at("11:00").do("washer", "finished")
        assert (h.is_on(), h.runs()) == (False, ["15 10:00-11:00"])
    assert ",2026-01-14T11:00:00+00:00,1,1.0000,0.3000,0.0000,EUR,confirmed" in api.get(f"{h.path}/history.csv").text


def test_a_job_started_by_hand_in_forbidden_hours_leaves_the_rest_planned(house):
    h = house("08:00", cycle(), cycle("dryer"), tariff=FLAT, preferences=[hours("washer", "07:00", "10:00", "never")])
    assert len(h.do("washer", "run-now").json()["runs"]) == 2


@pytest.mark.parametrize(
    ("wish", "field"),
    [
        ({"finish_by": "soon"}, "finish_by"),
        ({"finish_by": "2026-01-13T08:00:00Z"}, "finish_by"),
        ({"finish_by": "2027-01-13T08:00:00Z"}, "finish_by"),
        ({"energy_kwh": 5}, "energy_kwh"),
    ],
)
def test_a_bad_wish_is_refused(house, wish, field):
    h = house("08:00", cycle(), tariff=FLAT)
    for action in ("request", "change"):
        refused(h.do("washer", action, **wish), 422, field)


def test_devices_share_the_solar_surplus_and_it_is_never_counted_twice(house, api):
    h = house("08:00", cycle(power_kw=2), cycle("dryer", power_kw=2), tariff=FLAT, base_load_kw=0.5, export_price=0.1)
    assert api.put(f"{h.path}/solar", json=solar([2.5], "12:00")).json()["energy_kwh"] == 2.5
    assert sum(run["solar_kwh"] for run in h.plan["runs"]) == 2
    assert h.plan["energy_cost"] == pytest.approx(2 * 0.1 + 2 * 0.3)
    api.put(f"{h.path}/solar", json=solar([2.5, 2.5], "12:00"))
    assert sorted(h.runs() + h.runs("dryer")) == ["14 12:00-13:00", "14 13:00-14:00"]


def test_a_week_with_a_clock_change_and_restarts_runs_every_job_once_inside_its_window(start, clock):
    clock.now, zone = at("2026-03-25T12:00+01:00"), ZoneInfo("Europe/Berlin")
    devices = [
        cycle("dishwasher", ("22:00", "06:00"), minutes=120, power_kw=2),
        cycle("washer", ("07:00", "18:00"), days=["thu", "sun"], power_kw=2),
        cycle("dryer", ("07:00", "23:00"), after="washer", max_wait_minutes=60, minutes=100, power_kw=2),
        cycle("pump", ("02:30", "05:00"), minutes=45),
        charge("car", ("18:00", "07:00"), power_kw=3, energy_kwh=9, min_run_minutes=30),
    ]
    app = start()
    api, rng = api_of(app), random.Random(1)
    path = "/homes/" + api.post("/homes", json=home(*devices, timezone=zone.key, power_limit_kw=4)).json()["id"]
    on = {device["id"]: [] for device in devices}
    for step in range(7 * 96 - 4):
        if step % 96 == 4:
            api.put(
                f"{path}/prices", json=prices([rng.randint(5, 40) / 100 for _ in range(140)], clock.now.isoformat(), 15)
            )
        if step % 61 == 0:
            api = api_of(app := start())
            api.post(f"{path}/plan")
        clock.advance(minutes=1)
        plans.renew_stale(app.state.ctx)
        running = [name for name, state in status(app.state.ctx, path[7:]).devices.items() if state.run_now]
        assert sum(device["power_kw"] for device in devices if device["id"] in running) <= 4
        for name in running:
            on[name].append(clock.now.astimezone(zone))
        clock.advance(minutes=14)

    def quarters_by_window(name):
        device = next(device for device in devices if device["id"] == name)
        opens, closes = (
            timedelta(hours=int(t[:2]), minutes=int(t[3:])) for t in (device["earliest_start"], device["finish_by"])
        )
        since_opening = [moment.replace(tzinfo=None) - opens for moment in on[name]]
        assert all(timedelta(hours=t.hour, minutes=t.minute) < (closes - opens) % timedelta(1) for t in since_opening)
        return Counter(moment.day for moment in since_opening)

    nights = [25, 26, 27, 28, 29, 30, 31]
    assert quarters_by_window("dishwasher") == dict.fromkeys(nights, 8)
    assert quarters_by_window("car") == dict.fromkeys(nights, 12)
    assert quarters_by_window("pump") == dict.fromkeys([*nights[1:], 1], 3)
    assert (quarters_by_window("washer"), quarters_by_window("dryer")) == ({26: 4, 29: 4}, {26: 7, 29: 7})
    assert all(timedelta() < on["dryer"][7 * n] - on["washer"][4 * n + 3] <= timedelta(minutes=75) for n in (0, 1))


def test_on_a_full_disk_a_hub_is_still_told_to_stop(app, api, create, clock, monkeypatch):
    path = create(home(cycle(window=("12:00", "13:00")), tariff={"price": 0.3}))
    assert api.get(f"{path}/status").json()["devices"]["washer"]["run_now"]
    monkeypatch.setattr(app.state.ctx.db, "write", Mock(side_effect=CannotStore("The disk is full")))
    clock.advance(hours=1)
    assert not api.get(f"{path}/status").json()["devices"]["washer"]["run_now"]
    assert api.get(f"{path}/plan").status_code == 507
