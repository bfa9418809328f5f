"""The benchmarks at their smallest, for what they compute and not for how fast."""

import csv
from datetime import timedelta

import pytest

from app.bench import paper
from app.problems.graphs import Setting
from tests.samples import SHARED, at, needs_public_data, prices


@pytest.fixture
def bench(run, tmp_path):
    def bench(name, *flags):
        rows = run("bench", name, "--instances", 2, "--out", tmp_path, "--json", *flags).json
        assert len(list(csv.DictReader((tmp_path / f"{name.replace('-', '_')}.csv").read_text().splitlines()))) == len(
            rows
        )
        return rows

    return bench


def test_asking_is_seeded_and_nothing_beats_knowing_everything(bench):
    first, again = ({row["strategy"]: row["total"] for row in bench("asking")} for _ in range(2))
    assert first == again
    assert first["omniscient"] == min(first.values()) < first["value"] < first["com"]


def test_table_1_has_a_row_for_each_setting_and_strategy(bench, monkeypatch):
    monkeypatch.setattr(paper, "TABLE_1", {"a": [Setting(variables=4), Setting(variables=5)]})
    assert [(row["variables"], row["strategy"]) for row in bench("table1")][5:7] == [(4, "value"), (5, "luc")]


def test_with_free_questions_every_exact_strategy_of_figure_4_finds_the_same_optimum(bench, monkeypatch, tmp_path):
    monkeypatch.setattr(paper, "WEIGHTS", [("w", 1), ("epsilon", 500)])
    rows = {row["strategy"]: row for row in bench("figures", "--plot") if row["figure"] == 4 and row["weight"] == "w"}
    assert len({rows[name]["total"] for name in ("luc", "lkc", "com", "random", "index", "lwb")}) == 1
    assert rows["lwb"]["considered"] > rows["lwb"]["questions"]
    assert (tmp_path / "figure-4.png").read_bytes().startswith(b"\x89PNG")


def test_com_asks_the_same_questions_as_literal_enumeration(bench):
    assert all(row["same_questions"] and row["questions"] > 5 for row in bench("enumeration", "--variables", 6))


def test_waits_are_counted_for_both_strategies(bench):
    com, value = bench("waits", "--variables", 6)
    assert com["waits"] > value["waits"] >= 2


def test_no_planner_of_a_household_beats_the_one_that_knows_everything(bench):
    week = prices(([0.1] * 8 + [0.3] * 16) * 7)
    rows = bench("households", "--prices", week, "--from", "2026-01-15", "--days", 2)
    assert min(row["of_knowing"] for row in rows) == pytest.approx(1)
    assert {row["most_a_day"] for row in rows if row["planner"] == "whenabouts"} == {3}


def test_wcsp_sets_costs_beside_the_listed_optima(bench, tmp_path):
    (tmp_path / "one.wcsp").write_text("one 1 2 1 9\n2\n1 0 4 1\n1 3")
    (tmp_path / "OPTIMA.tsv").write_text("file\toptimum\none.wcsp\t3\n")
    assert [(row["cost"], row["optimum"], row["proven"]) for row in bench("wcsp", tmp_path)] == [(3, "3", True)]


def test_simulated_readings_become_runs(bench):
    (row,) = bench("readings", "--plugs", 10, "--days", 1)
    assert 15 < row["runs"] < 45


def test_a_whole_home_is_planned_without_fault_and_no_cheaper_than_can_be(bench):
    summer, every = bench("whole", "--seed", 1, "--instances", 1)
    assert (summer["season"], every["homes"], every["faulty"], every["limit_binds"]) == ("summer", 1, 0, 1)
    assert every["cents_above_bound"] > -0.5


def test_questions_are_answered_in_a_whole_home(bench):
    (row,) = bench("answers", "--whole", "--instances", 1)
    assert row["devices"] == 10
    assert row["answers"] > 0


def measured_home(days):
    """1 kW all day, and 5 kW of sun for two hours."""
    hours = (at("00:00") + timedelta(hours=number) for number in range(24 * days))
    rows = (f"{hour.isoformat()},1,{5 * (hour.hour in (11, 12))}\n" for hour in hours)
    return "home.csv", "".join(["time_utc,load_kwh,pv_kwh\n", *rows]).encode()


def test_with_cheap_nights_every_planned_battery_beats_self_consumption(bench):
    market = prices(([0.0] * 5 + [0.3] * 19) * 3)
    rows = bench("year", measured_home(3), "--prices", market, "--days", 3, "--every", 12)
    best, *planned, own, none = (row["gain"] for row in rows)
    # Each day, 8 kWh that would have earned 0.08 each save 7.2 kWh at (0.30 + 0.14) × 1.19.
    assert own == pytest.approx(3 * (7.2 * 0.44 * 1.19 - 8 * 0.08))
    assert best + 0.001 >= planned[0] > 0.98 * best
    assert min(planned) > own > none == 0


@pytest.mark.parametrize(
    ("file", "complaint"),
    [(measured_home(1), "don't both cover 2 days"), (("home.csv", b"time,kwh\n1,2"), "should have the columns")],
)
def test_a_year_needs_its_measurements(run, tmp_path, file, complaint):
    refused = run("bench", "year", file, "--prices", prices([0.1] * 48), "--days", 2, "--out", tmp_path)
    assert refused.code
    assert complaint in refused.err


def evcc_case(**storage):
    """A cheap hour, and a dear half hour in which 1 kWh is used. The expected plan leaves the battery idle."""
    battery = {"s_initial": 0, "s_min": 0, "s_max": 5000, "c_min": 0, "c_max": 3000, "d_max": 3000, "p_a": 0}
    steps = {"dt": [3600, 1800], "gt": [0, 1000], "ft": [0, 0], "p_N": [1e-4, 4e-4], "p_E": [0, 0]}
    batteries = [battery | {"charge_from_grid": True} | storage]
    return {
        "request": {"batteries": batteries, "eta_c": 0.8, "eta_d": 0.8, "time_series": steps},
        "expected_response": {"batteries": [{"charging_power": [0, 0], "discharging_power": [0, 0]}]},
    }


def test_evccs_cases_are_costed_or_left_out_with_a_reason(bench):
    cases = {"battery": evcc_case(), "car": evcc_case(d_max=0, s_goal=[0, 800]), "odd": evcc_case(p_demand=[9, 0])}
    battery, car, odd = bench("evcc", {"cases": cases})
    assert (battery["expected_cost"], battery["cost"], car["cost"]) == pytest.approx((0.4, 0.1 / 0.64, 0.5))
    assert battery["broken_rules"] == car["broken_rules"] == ""
    assert "least power" in odd["left_out"]


@needs_public_data
def test_every_case_of_evcc_that_we_can_express_is_within_half_a_percent(bench):
    rows = [row for row in bench("evcc", SHARED / "households" / "evcc_optimizer_cases.json") if "cost" in row]
    assert len(rows) == 13
    assert [row["case"] for row in rows if abs(row["percent_above"]) > 0.5 or row["broken_rules"]] == []


CYCLES = "cycles.tsv", b"# Two heaters\nname\tmean_watts_per_15_min\na\t2000 2000 100\nb\t1500 1500"


@pytest.mark.parametrize(
    "flags", [(), ("--market",), ("--prices", prices([0.1 + hour / 100 for hour in range(48)]), "--cycles", CYCLES)]
)
def test_each_family_of_days_is_planned_in_full_and_highs_holds_a_plan_before_it_proves_it(bench, flags):
    (row,) = bench("homes", "--devices", 4, "--longer", *flags)
    assert (row["unplanned"], row["optimum_proven"]) == (0, 2)
    assert abs(row["worst_gap"]) < 0.2
    assert abs(row["worst_gap_to_longer"]) < 0.2
    assert 0 < row["highs_first_ms"] < row["highs_ms"]


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        (("--prices", prices([0.1] * 12)), "no whole day"),
        (("--cycles", ("cycles.tsv", b"name\twatts\na\t100")), "mean_watts_per_15_min"),
        (("--cycles", ("cycles.tsv", b"mean_watts_per_15_min\n100 nan")), "1 to 32 numbers"),
    ],
)
def test_real_days_need_a_whole_day_of_prices_and_readable_cycles(run, tmp_path, flags, complaint):
    refused = run("bench", "homes", *flags, "--out", tmp_path)
    assert refused.code
    assert complaint in refused.err


def test_drivers_are_scored_against_charging_at_once_and_knowing_the_departure(bench, tmp_path):
    nights = [at("2026-01-01T17:00") + timedelta(days=day) for day in range(150)]
    stays = [f"{user},{t:%F %R},{t + timedelta(hours=14):%F %R},7.4" for user in (1, 3) for t in nights]
    (file := tmp_path / "plug_ins.csv").write_text("\n".join(["user,plug_in,plug_out,kwh", *stays]))
    year = prices(([0.3] * 2 + [0.1] * 2 + [0.3] * 20) * 365)
    rows = bench("drivers", file, "--prices", year, "--plug-ins", 3, "--variant", "done by 07:00")
    assert [(row["drivers"], round(row["percent_of_possible"])) for row in rows] == [
        ("all", 100),
        ("fitted on", 100),
        ("held out", 100),
    ]
    mornings = next(row["figures"] for row in bench("driver-prior", file) if row["name"] == "ON_A_WEEKDAY")
    rates = [float(rate) for rate in mornings.split(",")]
    assert rates.index(max(rates)) in (7, 8)
