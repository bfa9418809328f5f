import csv
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from app.jobs.load import weekly_load
from app.timing import HOUR, Horizon
from tests.samples import SHARED, at, needs_public_data

BERLIN = ZoneInfo("Europe/Berlin")
MONDAY = at("2026-01-05T00:00+01:00")
A_DAY = np.array([0.2] * 17 + [1.5] * 3 + [0.2] * 4)


def by_day(hourly_kw, start=MONDAY):
    return np.reshape(weekly_load(np.array(hourly_kw), start, BERLIN), (7, 24))


def test_less_than_a_day_teaches_nothing():
    assert weekly_load(np.array([0.3] * 23 + [np.nan] * 100), MONDAY, BERLIN) is None


def test_two_days_give_every_day_their_shape():
    week = by_day(np.tile(A_DAY, 2))
    assert week[:, 18] == pytest.approx(1.5, abs=0.1)
    assert week[:, 3] == pytest.approx(0.2, abs=0.02)


def test_four_weeks_tell_the_weekend_from_working_days():
    week = by_day(np.tile(np.concatenate([np.tile(A_DAY, 5), np.tile(A_DAY + 1, 2)]), 4))
    assert week[6, 12] - week[2, 12] > 0.5


def test_hours_are_those_of_the_wall_clock_across_a_clock_change():
    start = at("2026-03-23T00:00+01:00")
    hours = Horizon(start, 4 * 24 * 14).minute_of_week(BERLIN)[::4] // 60 % 24
    assert by_day(A_DAY[hours], start) == pytest.approx(np.tile(A_DAY, (7, 1)), abs=0.08)


def test_a_glitch_a_gap_and_a_negative_hour_leave_the_profile_sane():
    kw = np.tile(A_DAY, 14)
    kw[-20], kw[100:160], kw[-45] = 3000, np.nan, -5
    assert 0 <= by_day(kw).min() < by_day(kw).max() < 2


@needs_public_data
@pytest.mark.parametrize("days", [2, 28])
def test_it_foretells_a_measured_home_better_than_yesterday_or_plain_means_do(days):
    rows = csv.DictReader((SHARED / "households" / "solar_home_2016.csv").read_text().splitlines())
    kw, start = np.array([float(row["load_kwh"] or "nan") for row in rows]), at("2016-01-01T00:00")
    hours, errors = Horizon(start, 4 * len(kw)).minute_of_week(BERLIN)[::4] // 60, []
    for now in range(28 * 24, len(kw) - 24, 72):
        past = kw[now - 24 * days : now]
        ours = np.array(weekly_load(past, start + (now - 24 * days) * HOUR, BERLIN))[hours[now : now + 24]]
        errors.append([guess - kw[now : now + 24] for guess in (ours, past[-24:], past.reshape(-1, 24).mean(axis=0))])
    ours, *others = np.nanmean(np.square(errors), axis=(0, 2))
    assert ours < min(others)
