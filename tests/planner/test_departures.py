"""The model of departures, against stays that are drawn from a known one."""

import random
from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from app.jobs.stays import Stay, stays_in
from app.questions.departures import Departures
from app.timing import Horizon
from tests.samples import at

OSLO = ZoneInfo("Europe/Oslo")


def commuter(until):
    """Home at 17:00. Off at about 05:30 on weekdays, and at 09:00 at weekends."""
    rng, local = random.Random(0), until.astimezone(OSLO)
    evenings = [local - timedelta(days=day) for day in range(70, 0, -1)]
    return [
        Stay(evening, evening + timedelta(hours=16.25 if evening.weekday() in (4, 5) else rng.uniform(12.25, 12.75)))
        for evening in evenings
    ]


def median_departure(arrived, stays):
    horizon = Horizon(arrived, 192)
    there = Departures(arrived, 10, stays, OSLO).still_there(horizon)
    assert (np.diff(there) <= 0).all()
    return f"{horizon.at(int((there < 0.5).argmax())).astimezone(OSLO):%a %H}"


@pytest.mark.parametrize(
    ("arrived", "leaves"),
    [
        ("2026-01-14T16:00", "Thu 05"),
        ("2026-01-16T16:00", "Sat 09"),
        ("2026-01-18T16:00", "Mon 05"),
        ("2026-03-28T16:00", "Sun 09"),
    ],
    ids=["weekday", "Friday", "Sunday", "clock change"],
)
def test_it_learns_the_hour_for_each_kind_of_morning(arrived, leaves):
    assert median_departure(at(arrived), commuter(at(arrived))) == leaves
    assert median_departure(at(arrived), []) != leaves


def test_a_loose_plug_ends_no_stay():
    changes = [("10:00", False), ("17:00", True), ("18:00", False), ("18:02", True), ("22:00", False), ("23:00", True)]
    assert stays_in((at(time), is_in) for time, is_in in changes) == [Stay(at("17:00"), at("22:00"))]
