from datetime import timedelta

import pytest

from tests.house import battery, car
from tests.samples import at, home, prices

CAR = car() | {"finish_by": "?"}
HEADING = "device,ready,leaves,energy_kwh"
PRICES = prices(([0.3] * 2 + [0.1] * 2 + [0.3] * 20) * 7)


@pytest.fixture
def replay(run, tmp_path):
    def replay(*rows, heading=HEADING, devices=(CAR,)):
        (usage := tmp_path / "usage.csv").write_text("\n".join([heading, *rows]))
        return run("simulate", home(*devices), "--prices", PRICES, "--usage", usage, "--json")

    return replay


def test_jobs_are_in_the_files_order_and_hold_only_what_ran_before_the_car_left(replay):
    lived = replay("car,2026-01-16T17:00Z,2026-01-16T17:30Z,14", "car,2026-01-14T17:00Z,2026-01-15T07:00Z,14").json
    errand, night = lived["jobs"]
    assert [(run["end"], run["energy_kwh"]) for run in errand["runs"]] == [("2026-01-16T17:30:00Z", 3.5)]
    assert (night["questions"], [run["start"] for run in night["runs"]]) == (1, ["2026-01-15T02:00:00Z"])
    assert (lived["shortfall_cost"], lived["energy_cost"]) == (10.5, pytest.approx(1.4 + 1.05))
    assert sum(slot["kw"].get("car", 0) for slot in lived["slots"]) / 4 == pytest.approx(17.5)


def test_the_planner_does_not_see_the_departure(replay):
    """Two drivers who give the same reply get the same plan, though one leaves in the middle of it."""
    early, late = (replay(f"car,2026-01-14T17:00Z,2026-01-14T{end}Z,14").json["jobs"][0] for end in ("18:00", "23:00"))
    assert early["runs"][0]["start"] == late["runs"][0]["start"]
    assert at(late["runs"][0]["end"]) - at(early["runs"][0]["end"]) == timedelta(hours=1)


def test_the_rest_of_the_home_lives_on_beside_the_car(replay):
    heater = car(id="heater", energy_kwh=2, power_kw=2)
    lived = replay("car,2026-01-14T17:00Z,2026-01-16T07:00Z,14", devices=(CAR, heater, battery())).json
    assert [run["device"] for day in lived["days"] for run in day["runs"]].count("heater") == 2
    assert any("battery" in slot["levels"] for slot in lived["slots"])


def test_a_spreadsheets_file_gives_the_same(replay):
    plain = replay("car,2026-01-14T17:00Z,2026-01-15T07:00Z,10.5").json
    assert (
        replay("10,5;14.01.2026 17:00;15.01.2026 07:00;car", "", heading="Energy_kWh;ready;leaves;Device").json == plain
    )


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("bike,2026-01-14T17:00Z,2026-01-15T07:00Z,14", "line 2: the home has no charge 'bike'"),
        ("car,2026-01-14T17:00Z,2026-01-13T07:00Z,14", "leaves before it is ready"),
        ("car,2026-01-14T17:00Z,soon,14", "'soon' is no date"),
        ("car,2026-01-14T17:00Z,2026-01-15T07:00Z,-1", "energy_kwh should be a number"),
        ("car,2026-01-14T17:00Z,2026-01-15T07:00Z,1,5", "has 5 cells"),
        ("car,2027-01-14T17:00Z,2027-01-15T07:00Z,14", "doesn't cover --usage"),
    ],
)
def test_a_bad_row_is_refused_with_its_cause(replay, row, cause):
    refusal = replay(row)
    assert (refusal.code, cause in refusal.err) == (2, True)
