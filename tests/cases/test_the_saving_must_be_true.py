import re

import pytest

from tests.api.checks import refused
from tests.conftest import api_of
from tests.house import car, dishwasher
from tests.samples import charge, cycle

CHEAP_MORNING = {"price": 0.3, "bands": [{"between": ["10:00", "13:00"], "price": 0.1}]}


def savings(h):
    (week,) = h.get("/history")
    return week["confirmed_saving"], week["planned_saving"]


@pytest.mark.parametrize(("now", "expected"), [("11:02", (0.2, 0)), ("19:00", (0, 0))])
def test_finished_alone_confirms_a_run_only_when_that_run_ends(nightly, now, expected):
    h = nightly(cycle(window=("07:00", "22:00"), usual_start="18:00"), now="06:00", tariff=CHEAP_MORNING)
    h.says("washer", "change", finish_by="11:00")
    assert savings(h.at(now).says("washer", "finished")) == pytest.approx(expected)


def test_a_late_finished_does_not_confirm_a_charge(nightly):
    assert savings(nightly(car()).at("15 06:30").says("car", "finished")) == (0, 2.8)


def test_a_request_is_compared_with_starting_when_it_was_made(nightly):
    tariff = {"price": 0.1, "bands": [{"between": ["17:00", "21:00"], "price": 0.5}]}
    h = nightly(car(on_request=True), tariff=tariff).says("car", "request")
    assert (h.plan["energy_cost"], h.plan["saving"]) == (1.4, 0)


def test_a_short_charge_is_compared_with_as_little_energy(nightly):
    h = nightly(car()).at("15 02:00").says("car", "started").at("15 03:00").says("car", "finished")
    assert savings(h) == (1.4, 0)


@pytest.mark.parametrize("arrival", ["15 12:00", "25 12:00"])
def test_a_run_on_an_estimate_costs_what_the_real_price_says(house, arrival):
    day = [0.3, 0.3, 0.05, 0.05] + [0.3] * 20
    h = house("12:00", dishwasher(on_request=True)).prices(day).at("19:00").says("dishwasher", "request")
    h.at("15 02:00").says("dishwasher", "started")
    assert [(row["saving"], row["prices"]) for row in h.at(arrival).rows] == [("0.5000", "estimated")]
    h.prices([0.9] * 24, "2026-01-15T00:00")
    assert [(row["energy_cost"], row["saving"], row["prices"]) for row in h.rows] == [("1.8000", "-1.2000", "known")]


def test_a_new_tariff_or_a_first_price_file_changes_nothing_that_was_paid(nightly):
    h = nightly(charge(window=("02:00", "06:00"))).at("15 12:00").edit(tariff={"price": 0.9}).prices([0.5] * 48)
    assert h.rows[0]["energy_cost"] == "0.8000"


@pytest.mark.parametrize("access", ["calendar", "read"])
def test_a_new_calendar_address_opens_only_the_calendar(nightly, app, web, access):
    h = nightly(car())
    page = web.post(f"{h.path}/tokens", data={"name": "Phone", "access": access}).text
    address, token = re.search(r"(/api/v1/\S+calendar\.ics\?token=([\w-]+))", page).groups()
    assert web.get(address).text.count("BEGIN:VEVENT") == 1
    for route in ("", "/status", "/plan", "/history.csv"):
        refused(api_of(app, token).get(h.path + route), 403)
