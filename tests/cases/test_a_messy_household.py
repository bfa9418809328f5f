"""More days of the same kinds, on a clock that runs on by a little whenever it is read."""

from datetime import timedelta

import pytest

from app.home.presets import chosen_presets
from app.hubs.courier import Courier
from tests.house import car, dishwasher
from tests.hubs.test_events import received
from tests.samples import cycle


@pytest.fixture(autouse=True)
def _ticking(clock):
    clock.tick = timedelta(milliseconds=7)


@pytest.fixture
def presets(nightly):
    def presets(*ids, **fields):
        return nightly(*(device.model_dump(mode="json") for device in chosen_presets(ids)), preferences=None, **fields)

    return presets


@pytest.mark.parametrize("second", range(3, 60, 8))
def test_run_now_means_now_at_any_second(nightly, second):
    assert nightly(dishwasher()).at(f"19:03:{second:02}").says("dishwasher", "run-now").is_on("dishwasher")


def test_a_reading_in_the_second_of_its_request_is_that_jobs_start(nightly):
    h = nightly(dishwasher(on_request=True), now="20:00").says("dishwasher", "request").reads("dishwasher", kw=2)
    assert h.runs("dishwasher") == ["14 20:00-22:00"]


def test_a_car_that_is_plugged_in_full_gets_no_job(presets):
    assert presets("car").at("18:00").reads("car", connected=True, level_percent=100).runs("car") == []


def test_a_car_that_has_been_away_is_no_longer_taken_to_be_full(nightly):
    h = nightly(car()).at("15 03:00").reads("car", level_percent=100)
    h.at("15 07:30").reads("car", connected=False).at("15 18:30").reads("car", connected=True)
    assert h.at("16 02:01").is_on("car")


def test_a_car_that_was_away_while_the_server_was_down_has_not_charged(nightly):
    h = nightly(car()).reads("car", connected=False).at("15 12:00")
    assert (h.history, h.plan["notices"][0]["text"]) == ([], "The car wasn’t plugged in, so it didn’t charge.")


def test_a_loose_plug_starts_no_second_charge_and_is_announced_once(nightly, api, app, remote):
    h = nightly(car(on_request=True)).at("19:00").reads("car", connected=True)
    api.put(f"{h.path}/connections/ntfy", json={"server": remote.url, "topic": "t", "own_address": remote.url})
    for now in ("03:00", "03:01", "03:02", "06:00"):
        h.at(f"15 {now}").reads("car", connected=False).at(f"15 {now}:30").reads("car", connected=True)
    assert h.runs("car") == []
    h.at("15 08:00")
    for _ in range(3):
        (courier := Courier(app.state.ctx)).send_due()
        courier.close()
    assert [message["message"] for message in received(remote)] == ["The car was unplugged with 7 kWh of 14 kWh."]


def test_a_missed_job_reaches_a_webhook_once(nightly, api, app, remote):
    h = nightly(dishwasher()).reads("dishwasher", kw=0)
    api.post(f"{h.path}/connections/webhooks", json={"address": remote.url})
    for now in ("15 07:00", "15 08:00"):
        h.at(now).api.post(f"{h.path}/plan")
    for _ in range(4):
        (courier := Courier(app.state.ctx)).send_due()
        courier.close()
    assert [event["data"]["device"] for event in received(remote) if event["type"] == "job.missed"] == ["dishwasher"]


def test_a_plug_that_drops_off_in_mid_run_does_not_keep_the_job_on(nightly):
    h = nightly(dishwasher()).at("15 02:00:10").reads("dishwasher", kw=1)
    assert (h.at("15 05:05").is_on("dishwasher"), h.history) == (False, [("15 02:00-04:00", 2, "confirmed")])


def test_a_second_load_soon_after_the_first_is_a_job_of_its_own(presets):
    h = presets("washer", now="10:00").says("washer", "started").at("11:45").says("washer", "started")
    assert [run for run, *_ in h.at("14:00").history] == ["14 10:00-11:30", "14 11:45-13:15"]


def test_a_forgotten_load_is_asked_about_and_booked_once(nightly, web):
    h = nightly(dishwasher(on_request=True), now="19:03").says("dishwasher", "request").at("15 07:20")
    assert "Did it run today at 02:00?" in web.get(h.path).text
    web.post(f"{h.path}/jobs/dishwasher/started")
    assert h.at("15 12:00").history == [("15 07:20-09:20", 2, "confirmed")]


def test_what_is_said_of_a_run_in_history_can_be_said_twice_and_taken_back(nightly, web):
    h = nightly(dishwasher()).at("15 12:00")
    for ran, rows in (("no", 0), ("no", 0), ("yes", 1), ("yes", 1), ("no", 0)):
        page = web.post(f"{h.path}/history", data={"job": "dishwasher/2026-01-14", "ran": ran})
        assert (len(h.rows), f'value="{"no" if rows else "yes"}"' in page.text) == (rows, True)


@pytest.mark.parametrize("body", ['{"source": "ha"}', "1768392000000", "true", "state=on"])
def test_a_report_may_carry_whatever_the_hub_had(nightly, api, body):
    h = nightly(dishwasher(on_request=True))
    api.post(f"{h.path}/devices/dishwasher/started", content=body).raise_for_status()
    assert h.is_on("dishwasher")


def test_a_load_does_not_wait_for_the_usual_hours_when_that_saves_nothing(presets):
    assert presets("washer", now="09:03").says("washer", "request").runs() == ["14 09:15-10:45"]


def test_a_dryer_waits_for_a_wash_that_slips_to_the_next_day(presets):
    h = presets("washer", "dryer", now="21:30").says("washer", "request").says("dryer", "request")
    assert (h.runs(), h.runs("dryer")[0][:2], h.plan["unplanned"]) == (["15 06:00-07:30"], "15", [])


def test_with_no_hub_a_dryer_waits_for_a_wash_that_was_started_late(nightly, web):
    h = nightly(cycle(on_request=True), cycle("dryer", after="washer"), now="16:55", tariff={"price": 0.3})
    assert h.says("washer", "request").runs("dryer") == ["14 18:00-19:00"]
    h.at("18:10")
    web.post(f"{h.path}/jobs/washer/started")
    assert (h.runs(), h.runs("dryer")) == (["14 18:10-19:10"], ["14 19:15-20:15"])


def test_a_load_in_the_dryer_does_not_stand_for_a_wash_that_is_loaded_later(nightly):
    h = nightly(cycle(window=("07:00", "07:00"), on_request=True), cycle("dryer", ("07:00", "07:00"), after="washer"))
    h.says("dryer", "request").at("20:00").says("washer", "request")
    for hour in range(1, 12):
        h.at(f"15 {hour:02}:01").get("/plan")
    assert sorted(row["device"] for row in h.rows) == ["Dryer", "Dryer", "Washer"]
