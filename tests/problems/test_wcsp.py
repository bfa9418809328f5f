import csv

import pytest

import solver
from app.errors import Refusal
from app.problems.reading import read_problem
from tests.samples import SHARED, needs_public_data
from tests.solver.conftest import engine  # noqa: F401

BIG = 2**53


def solve(text, strategy="value"):
    return solver.run(solver.search(read_problem(text.encode()).problem, strategy), pytest.fail)


def test_defaults_constants_and_tables_over_the_same_scope_add_up():
    result = solve("sum 2 3 3 100\n2 3\n0 5 0\n2 0 1 9 1\n1 2 1\n2 1 0 4 1\n2 1 2")
    assert (result.assignment, result.constraint_cost) == ((1, 2), 8)


def test_a_shared_table_keeps_the_default_of_the_table_that_defines_it():
    # Were the reuse's own default of 0 taken, (1, 0, 0) would cost 1.
    result = solve("shared 3 2 2 100\n2 2 2\n-2 0 1 7 1\n1 0 1\n2 1 2 0 -1")
    assert result.constraint_cost == 8


@pytest.mark.parametrize("strategy", solver.STRATEGIES)
def test_the_upper_bound_is_strict_for_the_sum(strategy):
    tables = "2 2\n1 0 3 0\n1 1 4 0"
    assert solve(f"tight 2 2 2 7\n{tables}", strategy).infeasible
    assert solve(f"loose 2 2 2 8\n{tables}", strategy).constraint_cost == 7


@pytest.mark.usefixtures("engine")
@pytest.mark.parametrize("strategy", solver.STRATEGIES)
def test_integers_past_2_to_the_53_stay_exact(strategy):
    tables = f"2 2\n1 0 {BIG + 1} 1\n1 {BIG}\n2 0 1 {4 * BIG + 2} 1\n1 1 {4 * BIG + 1}"
    result = solve(f"big 2 2 2 {5 * BIG + 2}\n{tables}", strategy)
    assert (result.assignment, result.constraint_cost) == ((1, 1), 5 * BIG + 1)
    assert solve(f"big 2 2 2 {5 * BIG + 1}\n{tables}", strategy).infeasible


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p 2 2 1 9\n2 2\n2 0 1 0 1\n0 0", "ends where a cost"),
        ("p 2 2 1 9\n2 2\n2 0 5 0 0", "Line 3: a variable should be a whole number from 0 to 1"),
        ("p 2 2 1 9\n2 2\n1 0 0 1\n2 4", "Line 4: a value"),
        ("p 2 2 1 9\n2 2\n1 0 0 1\n1 2.5", "Line 4: a cost"),
        ("p 2 2 1 9\n2 2\n2 0 0 0 0", "twice"),
        ("p 2 2 1 9\n2 2\n2 0 1 0 -1", "number of tuples"),
        ("p 2 3 2 9\n2 3\n-1 0 0 0\n1 1 0 -1", "other sizes"),
        ("p 2 2 1 9\n2 2\n2 0 1 -1 salldiff var 1", "'salldiff'"),
        ("p 2 2 0 9\n2 2\n1 0 0 0", "more after the 0 tables"),
        ("p 4 999 1 9\n999 999 999 999\n4 0 1 2 3 0 0", "cells"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_problem(text.encode())


@needs_public_data
def test_public_files_of_up_to_25_variables_reach_their_listed_optima():
    listed = csv.DictReader((SHARED / "wcsp" / "OPTIMA.tsv").read_text().splitlines(), delimiter="\t")
    small = {row["file"]: int(row["optimum"]) for row in listed if int(row["variables"]) <= 25}
    results = {name: solve((SHARED / "wcsp" / name).read_text()) for name in small}
    assert {name: result.constraint_cost for name, result in results.items() if result.proven} == small
