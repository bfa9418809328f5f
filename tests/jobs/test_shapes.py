from datetime import timedelta

import numpy as np
import pytest

from app.home.device import Device
from app.jobs.draws import Draw
from app.jobs.shapes import typical_shape
from tests.samples import at


def run(minutes, *profile):
    start = at("08:00")
    end = start + timedelta(minutes=minutes)
    kwh = np.diff(np.minimum(15 * np.arange(len(profile) + 1), minutes)) @ profile / 60
    return Draw(start=start, end=end, energy_kwh=kwh, profile_kw=profile, kw=0, over_at=end)


USUAL = run(50, 2, 0.1, 0.1, 0.5)
QUICK = run(30, 1, 0.4)


def test_it_takes_three_runs():
    assert typical_shape([USUAL] * 2) is None
    assert typical_shape([USUAL] * 3) == (50, USUAL.profile_kw)


def test_an_odd_programme_is_passed_over_even_if_it_is_the_last():
    assert typical_shape([USUAL, USUAL, run(180, *[2] * 12)]) == (50, USUAL.profile_kw)


def test_a_heater_that_comes_on_at_varying_times_keeps_its_peak():
    _, profile = typical_shape([run(45, 2, 0.1, 0.1), run(45, 0.1, 2, 0.1), run(45, 0.1, 0.1, 2)])
    assert max(profile) == 2


@pytest.mark.parametrize(("new_runs", "minutes"), [(5, 50), (6, 30)])
def test_a_new_programme_takes_over(new_runs, minutes):
    assert typical_shape([USUAL] * 100 + [QUICK] * new_runs)[0] == minutes


@pytest.mark.parametrize(("measured", "minutes"), [(30.2, 30), (30.8, 31)])
def test_the_shape_is_one_that_a_device_accepts(measured, minutes):
    length, profile = typical_shape([run(measured, 2, 1, 0.5)] * 3)
    assert Device(id="washer", minutes=length, profile_kw=profile).duration == minutes


def test_runs_of_no_length_or_of_over_a_day_do_not_count():
    assert typical_shape([USUAL, USUAL, run(0, 2), run(1500, *[1] * 100)]) is None
