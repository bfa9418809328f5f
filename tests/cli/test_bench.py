"""The benchmarks at their smallest, for what they compute and not for how fast."""

import csv

import pytest

from app.bench import paper
from app.problems.graphs import Setting
from tests.samples import prices


@pytest.fixture
def bench(run, tmp_path):
    def bench(name, *flags):
        rows = run("bench", name, "--instances", 2, "--out", tmp_path, "--json", *flags).json
        assert len(list(csv.DictReader((tmp_path / f"{name}.csv").read_text().splitlines()))) == len(rows)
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
