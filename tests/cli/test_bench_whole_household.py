"""The household benchmark's whole home, on a few made-up days."""

from datetime import timedelta

from tests.samples import at, prices

COLUMNS = "time_utc,load_kwh,pv_kwh,heat_pump_kwh,ev_kwh,dishwasher_kwh,washer_kwh,outdoor_c"


def bench(run, tmp_path, days):
    hours = (at("2016-01-01T00:00") + timedelta(hours=hour) for hour in range(24 * days))
    measured = tmp_path / "measured.csv"
    measured.write_text("\n".join([COLUMNS, *(f"{hour.isoformat()},1,0,0.5,0,0,0,2" for hour in hours)]))
    week = prices(([0.0] * 8 + [0.3] * 16) * 7)
    flags = ("--from", "2026-01-15", "--days", 1, "--instances", 1, "--out", tmp_path, "--json")
    return run("bench", "households", "--prices", week, "--whole", measured, *flags)


def test_a_whole_home_is_asked_less_than_everything_and_gains_by_knowing(run, tmp_path):
    rows = {row["planner"]: row for row in bench(run, tmp_path, 30).json if row["people"] == "all"}
    assert 0 == rows["ask nothing"]["questions"] < rows["whenabouts"]["questions"] < rows["ask everything"]["questions"]
    assert rows["knows everything"]["total"] < rows["ask nothing"]["total"]


def test_measurements_of_another_season_are_refused(run, tmp_path):
    failed = bench(run, tmp_path, 5)
    assert (failed.code, "doesn't cover the time of year" in failed.err) == (2, True)
