"""Faults that the simulated weeks found, each cut down to a few calls."""

import csv

import pytest

from tests.samples import at, charge, cycle, home, hours

CAR = charge(window=("18:00", "07:00"), energy_kwh=14, power_kw=7)
TARIFF = {"price": 0.30, "bands": [{"between": ["02:00", "04:00"], "price": 0.10}]}
TWO_DIPS = {
    "price": 0.50,
    "bands": [{"between": ["02:00", "03:00"], "price": 0.10}, {"between": ["05:00", "06:00"], "price": 0.11}],
}


@pytest.fixture
def live(api, create, clock):
    """Creates a home with one device. Its methods take the time at which they happen."""

    class Home:
        def __init__(self, device, **fields):
            self.id, self.path = device["id"], create(home(device, **{"tariff": TARIFF, **fields}))
            self.status("12:00")

        def status(self, time):
            clock.now = at(time)
            return api.get(f"{self.path}/status").json()["devices"][self.id]

        def send(self, time, what, **body):
            self.status(time)
            api.post(f"{self.path}/devices/{self.id}/{what}", json=body or None).raise_for_status()

        def read(self, time, kw):
            self.status(time)
            api.post(f"{self.path}/readings", json={"readings": [{"device": self.id, "kw": kw}]}).raise_for_status()

        def rows(self, time):
            self.status(time)
            return list(csv.DictReader(api.get(f"{self.path}/history.csv").text.splitlines()))

        def booked(self, time):
            return [round(float(row["energy_kwh"]), 2) for row in self.rows(time)]

    return Home


def test_a_boost_that_runs_on_after_off_is_booked_until_its_stop(live):
    car = live(CAR, preferences=[hours("car", "12:15", "17:00", "never")])
    car.send("12:00", "started")
    assert not car.status("12:16")["run_now"]
    car.send("12:30", "stopped")
    assert car.booked("17:00") == [3.5]


def test_a_stop_still_counts_when_a_request_has_taken_the_jobs_place(live):
    car = live(CAR, preferences=[hours("car", "12:15", "17:00", "never")])
    car.send("12:00", "started")
    car.send("12:20", "request")
    car.send("12:30", "stopped")
    assert car.booked("17:00") == [3.5]


def test_a_metered_charge_that_was_switched_off_stays_off(live):
    car = live(CAR, tariff=TWO_DIPS)
    car.read("2026-01-15T02:00", 7)
    assert not car.status("2026-01-15T03:00:10")["run_now"]
    car.read("2026-01-15T03:00:10", 0)
    assert not car.status("2026-01-15T03:00:10")["run_now"]


def test_a_charge_that_is_told_to_stop_as_it_starts_is_not_booked_as_running_on(live, api):
    car = live(CAR)
    car.status("2026-01-15T02:00:10")
    api.put(car.path, json=home(CAR, tariff=TARIFF, power_limit_kw=5)).raise_for_status()
    car.send("2026-01-15T02:00:10", "started")
    assert not car.status("2026-01-15T02:00:10")["run_now"]
    assert sum(car.booked("2026-01-15T12:00")) < 0.1


def test_a_planned_last_minute_of_a_charge_is_booked(live):
    car = live({**CAR, "energy_kwh": 7.2}, tariff=TWO_DIPS)
    assert car.booked("2026-01-15T12:00") == [7.2]


def test_a_start_just_after_another_jobs_end_answers_the_new_call(live):
    car = live({**CAR, "on_request": True})
    car.send("2026-01-15T01:00", "request", energy_kwh=1.6, finish_by="02:15")
    car.send("2026-01-15T02:00:10", "started")
    car.send("2026-01-15T02:14", "request", energy_kwh=7, finish_by="03:15")
    car.send("2026-01-15T02:15:10", "started")
    assert [row["status"] for row in car.rows("2026-01-15T12:00")] == ["confirmed", "confirmed"]


def test_the_finish_of_a_programme_that_runs_over_leaves_the_next_load_alone(live):
    washer = live(cycle(window=("12:00", "14:00"), on_request=True))
    washer.send("12:00", "run-now")
    washer.send("12:00:10", "started")
    washer.send("12:00:20", "request")
    washer.send("13:06", "finished")
    assert washer.status("13:06")["next_start"]


def test_a_finish_belongs_to_the_programme_that_ran_last(live):
    washer = live(cycle(on_request=True))
    washer.send("12:00", "started")
    washer.send("14:00", "started")
    washer.send("15:10", "finished")
    assert [at(row["end"]) for row in washer.rows("18:00")] == [at("13:00"), at("15:10")]


def test_a_request_during_a_boost_stands_for_the_night(live):
    car = live(CAR)
    car.send("12:00", "started")
    car.send("12:30", "request", energy_kwh=3.5)
    assert sum(car.booked("2026-01-15T12:00")) == 7


def test_a_small_step_back_of_the_clock_leaves_a_running_device_on(live):
    washer = live(cycle(window=("12:00", "18:00"), on_request=True))
    washer.send("13:00:10", "run-now")
    washer.send("13:00:20", "started")
    assert washer.status("13:00:05")["run_now"]


def test_a_second_load_that_we_start_soon_after_the_first_is_seen(live):
    washer = live(cycle(on_request=True, minutes=40))
    washer.send("12:00", "run-now")
    washer.read("12:00:10", 1)
    washer.read("12:40", 0)
    washer.send("12:50", "run-now")
    washer.read("12:50:10", 1)
    washer.read("13:30", 0)
    assert washer.booked("18:00") == [0.66, 0.66]


def test_a_charge_that_is_kept_on_by_hand_is_booked_beyond_its_need(live):
    car = live({**CAR, "energy_kwh": 3.5})
    car.send("20:00", "started")
    car.send("20:45", "stopped")
    assert car.booked("23:00") == [5.25]


def test_a_late_reading_of_a_programmes_end_does_not_start_it_again(live):
    washer = live(cycle(on_request=True))
    washer.read("12:00", 1)
    assert not washer.status("15:00")["run_now"]
    washer.read("15:30", 0)
    assert not washer.status("15:30")["run_now"]


def test_a_request_near_the_end_of_a_metered_charge_is_not_lost(live):
    car = live(CAR)
    car.read("2026-01-15T02:00", 7)
    car.send("2026-01-15T03:30", "request", energy_kwh=7)
    assert at(car.status("2026-01-15T03:30")["next_end"]) == at("2026-01-15T04:30")


def test_a_remainder_that_readings_could_not_show_is_not_tried_again_and_again(live):
    car = live({**CAR, "energy_kwh": 7.2}, tariff=TWO_DIPS)
    car.read("2026-01-15T02:00", 7)
    car.read("2026-01-15T03:00:10", 0)
    assert car.status("2026-01-15T03:05")["next_start"].startswith("2026-01-16")


def test_a_late_stop_of_one_charge_does_not_end_the_next(live):
    car = live({**CAR, "on_request": True})
    car.send("13:00", "started")
    car.send("15:00:30", "run-now")
    car.send("15:01", "stopped", at=at("15:00:40").isoformat())
    assert car.status("15:01")["run_now"]


def test_a_run_whose_stop_alone_was_reported_still_counts_after_the_next_start(live):
    car = live(CAR, tariff=TWO_DIPS)
    car.send("20:00", "started")
    car.send("20:30", "stopped")
    car.status("2026-01-15T02:10")
    car.send("2026-01-15T02:10:10", "stopped")
    car.send("2026-01-15T02:15:10", "started")
    assert at(car.status("2026-01-15T02:16")["next_start"]) == at("2026-01-15T02:15")
    car.send("2026-01-15T02:45", "finished")
    assert car.booked("2026-01-15T12:00") == [pytest.approx(8.17, abs=0.05)]
