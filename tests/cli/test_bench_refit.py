"""The replay of measured homes, on made-up cycles whose worth can be checked by hand."""

import json
from datetime import date, timedelta

import pytest

from app.bench import refit
from app.questions.beliefs import Beliefs
from tests.samples import prices


@pytest.fixture
def bench(run, tmp_path, monkeypatch):
    """A dishwasher runs daily. From 01:00 to 05:00 or so, a kWh costs 0.20 less before tax."""
    monkeypatch.setattr(refit, "HISTORIES", (21,))
    monkeypatch.setattr(refit, "LIVED", 2)
    year = prices([0.1 if hour % 24 < 4 else 0.3 for hour in range(365 * 24)], "2023-01-01T00:00")
    (tmp_path / "prices.json").write_text(json.dumps(year))
    (tmp_path / "appliance_coverage.csv").write_text("home,first_day,last_day\na,2014-04-01,2014-09-27\n")

    def bench(start):
        rows = (f"a,dishwasher,{date(2014, 4, 1) + timedelta(day)} {start},60,1\n" for day in range(180))
        (tmp_path / "appliance_cycles.csv").write_text("home,appliance,start_local,minutes,kwh\n" + "".join(rows))
        return run(
            "bench",
            "refit",
            tmp_path,
            "--prices",
            tmp_path / "prices.json",
            "--instances",
            1,
            "--out",
            tmp_path,
            "--json",
        )

    return bench


def test_a_regular_home_gets_what_its_question_said(bench):
    row = bench("19:00").json[-1]
    assert (row["questions"], row["used 3 times"], row["within 1.5"]) == (1, 0, 1)
    assert row["median ratio"] == pytest.approx(1, abs=0.02)


def test_it_would_notice_a_question_about_hours_in_use(bench, monkeypatch):
    assert bench("23:00").json[-1]["questions"] == 0
    monkeypatch.setattr(Beliefs, "is_seen_in_use", lambda *_: False)
    assert bench("23:00").json[-1]["used 3 times"] == 1
