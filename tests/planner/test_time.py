from datetime import date, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from app.timing import Horizon, instant, midnight
from tests.planner.planning import outcome, plan, starts
from tests.samples import NIGHT_TARIFF, at, cycle, home, hours, prices

BERLIN = ZoneInfo("Europe/Berlin")


def in_berlin(*devices, **fields):
    return home(*devices, timezone="Europe/Berlin", **{"tariff": NIGHT_TARIFF, **fields})


def test_a_night_that_loses_an_hour_keeps_real_durations():
    spring = in_berlin(cycle(window=("22:00", "06:00"), minutes=120, usual_start="01:00"))
    (job,) = outcome(spring, now="2026-03-28T12:00").jobs
    assert job.closes - job.opens == timedelta(hours=7)
    assert (job.runs[0].start, job.runs[0].end) == (at("2026-03-29T01:00+01:00"), at("2026-03-29T04:00+02:00"))
    assert job.runs[0].energy_kwh == 2


@pytest.mark.parametrize(("day", "quarters"), [(date(2026, 3, 29), 92), (date(2026, 10, 25), 100)])
def test_a_day_with_a_clock_change_has_its_real_number_of_quarter_hours(day, quarters):
    horizon = Horizon.covering(midnight(day, BERLIN), midnight(day + timedelta(1), BERLIN))
    shown = [horizon.at(slot).astimezone(BERLIN) for slot in range(horizon.slots)]
    assert horizon.slots == quarters
    assert horizon.minute_of_week(BERLIN).tolist() == [6 * 1440 + t.hour * 60 + t.minute for t in shown]


def test_a_skipped_time_is_the_jump_and_a_repeated_one_its_first_pass():
    assert instant(date(2026, 3, 29), time(2, 30), BERLIN) == at("2026-03-29T03:00+02:00")
    assert instant(date(2026, 10, 25), time(2, 30), BERLIN) == at("2026-10-25T02:30+02:00")


@pytest.mark.parametrize("day", ["2026-03-29", "2026-10-25"])
@pytest.mark.parametrize("window", [("02:30", "04:00"), ("01:30", "02:30"), ("02:00", "03:00"), ("02:15", "02:15")])
def test_a_window_edge_in_a_clock_change_runs_the_job_once(day, window):
    berlin = in_berlin(cycle(window=window))
    first = outcome(
        berlin, now=at(f"{day}T00:00") - timedelta(minutes=59) if window[0] != window[1] else f"{day}T01:00"
    )
    (job,) = first.jobs
    assert str(job.day) == day
    assert job.runs[0].end - job.runs[0].start == timedelta(hours=1)
    (following,) = outcome(berlin, now=job.runs[0].end, jobs=first.jobs).summary.jobs
    assert following.day == job.day + timedelta(1)


def test_a_deadline_is_in_the_homes_zone():
    london = home(cycle(window=("22:00", "07:00")), timezone="Europe/London")
    falling = prices([1 - hour / 100 for hour in range(48)], "2026-07-01T00:00")
    assert plan(london, falling, "2026-07-01T12:00").runs[0].end == at("2026-07-02T07:00+01:00")


@pytest.mark.parametrize(
    ("now", "start"),
    [("05:00", "2026-01-14T05:00"), ("05:01", "2026-01-14T22:00"), ("23:10", "2026-01-14T23:15")],
)
def test_a_plan_covers_the_open_window_if_the_job_still_fits_and_else_the_next(now, start):
    flat = home(cycle(window=("22:00", "06:00")), tariff={"price": 0.3})
    assert plan(flat, now=now).runs[0].start == at(start)


def test_prices_sent_in_the_afternoon_are_aligned_by_their_timestamps():
    day = [0.01] * 15 + [0.3, 0.3, 0.3, 0.2] + [0.3] * 5
    assert starts(plan(home(cycle()), prices(day), "15:10")) == {"washer": "18:00"}


@pytest.mark.parametrize(("minutes", "paid"), [(65, 0), (66, 1)])
def test_hours_are_overlapped_by_the_minute(minutes, paid):
    tight = home(cycle(window=("20:00", "21:10"), minutes=minutes), preferences=[hours("washer", "21:05", "03:00", 1)])
    assert plan(tight).preference_cost == paid


def test_hours_past_midnight_belong_to_the_day_on_which_they_begin():
    def start(day):
        rule = hours("washer", "22:00", "06:00", "never", days=[day])
        return starts(plan(home(cycle(), tariff=NIGHT_TARIFF, preferences=[rule])))["washer"]

    assert (start("tue"), start("wed")) == ("06:00", "00:00")
