from itertools import permutations

import pytest

from tests.api.checks import refused
from tests.house import car, dishwasher, when
from tests.samples import charge, cycle


def reporting(h, device):
    """Three nights on which the hub reports as it should. It is then noon on the 17th."""
    for day in (15, 16, 17):
        h.at(f"{day} 02:00").says(device, "started").at(f"{day} 04:00").says(device, "finished")
    h.at("17 12:00").get("/plan")
    return h


def test_a_car_that_starts_late_charges_for_as_long_as_it_needs(nightly):
    h = nightly(car()).at("15 03:30").says("car", "started")
    assert (h.runs("car"), h.at("15 05:29").is_on("car")) == (["15 03:30-05:30"], True)
    assert h.at("15 05:31").history == [("15 03:30-05:30", 14, "confirmed")]
    assert h.rows[0]["energy_cost"] == f"{3.5 * 0.1 + 10.5 * 0.3:.4f}"


def test_a_car_that_starts_too_late_gets_what_fits_and_the_household_is_told(nightly):
    h = nightly(car()).at("15 06:00").says("car", "started")
    assert "7 kWh of 14 kWh" in h.status("car")["note"]
    assert h.at("15 07:01").history == [("15 06:00-07:00", 7, "confirmed")]
    assert [(n["kind"], n["text"]) for n in h.plan["notices"]] == [
        ("short", "The car got only 7 kWh of 14 kWh by 07:00.")
    ]


@pytest.mark.parametrize(("late", "end"), [("02:20", "04:20"), ("04:05", "06:05"), ("06:30", "08:30")])
def test_a_late_start_is_the_same_job_and_the_next_night_stays(nightly, late, end):
    h = nightly(dishwasher())
    h.at(f"15 {late}").get("/plan")
    assert h.says("dishwasher", "started").runs("dishwasher") == [f"15 {late}-{end}"]
    assert h.at("15 12:00").history == [(f"15 {late}-{end}", 2, "confirmed")]
    assert h.runs("dishwasher") == ["16 02:00-04:00"]


def test_a_late_start_moves_what_would_now_be_over_the_limit(nightly):
    h = nightly(dishwasher(power_kw=2), cycle("dryer", ("04:00", "07:00"), power_kw=2), power_limit_kw=3)
    assert h.runs("dryer") == ["15 04:00-05:00"]
    assert h.at("15 02:40").says("dishwasher", "started").runs("dryer") == ["15 04:45-05:45"]


@pytest.mark.parametrize("on_request", [False, True])
def test_a_car_that_starts_by_itself_and_is_stopped_keeps_the_rest_for_the_night(nightly, on_request):
    h = nightly(car(on_request=on_request))
    assert h.at("19:00").says("car", "started").is_on("car")
    first, rest = h.at("19:05").says("car", "stopped").plan["runs"]
    assert (first["energy_kwh"], rest["energy_kwh"]) == (
        pytest.approx(0.583, abs=1e-3),
        pytest.approx(13.417, abs=1e-3),
    )
    assert (h.runs("car"), h.is_on("car")) == (["14 19:00-19:05", "15 02:00-03:55"], False)


def test_a_programme_that_is_stopped_goes_on_later_with_what_is_left(nightly):
    h = nightly(cycle("dishwasher", ("19:00", "07:00"), profile_kw=[2, 0.2, 0.2, 1]))
    h.at("19:00").says("dishwasher", "started").at("19:15").says("dishwasher", "stopped")
    assert (h.runs("dishwasher"), h.kwh_ahead("dishwasher")) == (["14 19:00-19:15", "15 02:00-02:45"], 0.35)


@pytest.mark.parametrize("device", [car(), dishwasher()], ids=lambda device: device["id"])
def test_a_silent_night_of_a_hub_that_reports_is_tried_again_and_then_missed(nightly, web, device):
    h, name = reporting(nightly(device), device["id"]), device["id"]
    assert [h.at(f"18 {now}").is_on(name) for now in ("02:00", "02:11", "02:15", "04:40", "04:45")] == [
        True,
        False,
        True,
        False,
        True,
    ]
    h.at("18 07:01")
    assert (len(h.rows), h.runs(name)) == (3, ["19 02:00-04:00"])
    (notice,) = h.plan["notices"]
    assert (notice["kind"], h.status(name)["note"]) == ("missed", notice["text"])
    assert all("it never started" in web.get(h.path + page).text for page in ("", "/history"))
    assert h.at("19 07:01").plan["notices"][0]["job"] != notice["job"]


def test_a_retry_that_is_answered_runs_the_whole_job(nightly):
    h = reporting(nightly(dishwasher()), "dishwasher")
    assert h.at("18 03:00").is_on("dishwasher")
    h.says("dishwasher", "started")
    assert (h.at("18 08:00").history[3:], h.plan["notices"]) == ([("18 03:00-05:00", 2, "confirmed")], [])


def test_saying_that_a_missed_job_ran_ends_the_wait_for_reports(nightly, web):
    h = reporting(nightly(dishwasher()), "dishwasher")
    web.post(f"{h.path}/history", data={"job": h.at("18 08:00").plan["notices"][0]["job"], "ran": "yes"})
    assert h.at("19 08:00").history[3:] == [("18 02:00-04:00", 2, "confirmed"), ("19 02:00-04:00", 2, "planned")]


def test_a_hub_that_never_reports_is_taken_to_follow_the_plan(nightly):
    h = nightly(car())
    assert [h.at(f"15 {now}").is_on("car") for now in ("02:00", "02:11", "03:59", "04:00")] == [True, True, True, False]
    assert (h.history, h.plan["notices"]) == ([("15 02:00-04:00", 14, "planned")], [])


@pytest.mark.parametrize("begin", ["started", "run-now"])
@pytest.mark.parametrize("end", ["finished", "stopped"])
def test_a_boost_at_noon_leaves_the_night(nightly, begin, end):
    h = nightly(charge("heater", ("22:00", "06:00"), power_kw=2))
    h.says("heater", begin).at("12:15").says("heater", end)
    assert h.runs("heater")[-1].startswith("15 02:00-0")
    assert not h.at("12:16").is_on("heater")


def test_a_second_load_by_hand_is_a_job_of_its_own(nightly):
    h = nightly(dishwasher()).says("dishwasher", "started")
    assert h.runs("dishwasher") == ["14 12:00-14:00", "15 02:00-04:00"]


@pytest.mark.parametrize("now", ["12:30", "20:00", "15 01:59"])
def test_finished_before_the_first_run_cancels_it(nightly, now):
    h = nightly(car()).at(now).says("car", "finished").says("car", "finished")
    assert (h.runs("car"), h.at("15 02:30").is_on("car"), h.at("15 12:00").history) == (["16 02:00-04:00"], False, [])


def test_a_request_for_what_is_left_keeps_a_charge_on(nightly):
    h = nightly(car()).at("15 02:03").says("car", "request", energy_kwh=13.65)
    assert (h.is_on("car"), h.runs("car")) == (True, ["15 02:00-04:00"])
    assert h.at("15 03:07").says("car", "request", energy_kwh=3.5).runs("car") == ["15 02:00-03:37"]


def test_a_request_is_a_retry_only_at_first(nightly):
    h = nightly(dishwasher(on_request=True), now="20:00").says("dishwasher", "request")
    first = h.plan["runs"]
    assert h.at("20:05").says("dishwasher", "request").plan["runs"] == first
    assert h.at("15 03:30").says("dishwasher", "request").runs("dishwasher") == ["15 02:00-04:00", "15 04:15-06:15"]
    assert len(h.at("15 08:00").history) == 2


def test_a_car_that_was_away_gets_a_whole_new_charge(nightly):
    h = nightly(car(on_request=True), now="19:00").says("car", "request")
    h.at("15 02:00").says("car", "started").at("15 02:30").says("car", "stopped")
    assert h.at("15 04:50").says("car", "request").runs("car") == ["15 05:00-07:00"]
    assert h.history == [("15 02:00-02:30", 3.5, "confirmed")]


def test_a_key_alone_decides_what_is_a_retry(nightly):
    h = nightly(dishwasher(on_request=True), now="15 02:00").says("dishwasher", "request", key="a")
    assert len(h.at("15 02:01").says("dishwasher", "request", key="b").runs("dishwasher")) == 2
    assert h.at("15 20:00").says("dishwasher", "request", key="a").runs("dishwasher") == []
    refused(h.do("dishwasher", "request", key="a", finish_by="05:00"), 409, "Idempotency-Key")


REPORTS = [("started", "19:00"), ("stopped", "19:30"), ("started", "15 02:00"), ("finished", "15 03:30")]


@pytest.mark.parametrize("order", list(permutations(REPORTS))[::5])
def test_reports_may_come_late_twice_and_in_any_order(nightly, order):
    h = nightly(car()).at("15 06:00")
    for action, time in order * 2:
        h.says("car", action, at=when(time).isoformat())
    assert (h.history, h.runs("car")) == ([("14 19:00-03:30", 14, "confirmed")], ["16 02:00-04:00"])


@pytest.mark.parametrize("time", ["2026-01-14T13:00:00Z", "2025-11-14T12:00:00Z", "noon"])
def test_a_report_at_an_impossible_time_is_refused(nightly, time):
    refused(nightly(car()).do("car", "started", at=time), 422, "at")


def test_a_programme_that_finishes_late_is_booked_to_its_real_end(nightly):
    h = nightly(dishwasher()).at("15 02:00").says("dishwasher", "started")
    assert h.at("15 04:25").says("dishwasher", "finished").history == [("15 02:00-04:25", 2, "confirmed")]
