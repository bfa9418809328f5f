"""Problems where the resource is what is hard, large enough to overflow a batch."""

import math

import numpy as np
import pytest

import solver
from solver import Options, Problem, Resource, Table
from solver.minimise.packing import search


def crowded(seed, count, slots=14):
    """Blocks that all want the same cheap columns, half of which have a limit and half a surcharge."""
    rng = np.random.default_rng(seed)
    prices, use = rng.random(slots), []
    for _ in range(count):
        block = rng.uniform(0.5, 2, rng.integers(2, 5)).round(1)
        use.append(
            np.array([np.pad(block, (start, slots - len(block) - start)) for start in range(slots - len(block) + 1)])
        )
    apart = np.where(np.eye(len(use[0]), len(use[1])) > 0, math.inf, 0.0)
    tables = [*(Table((index,), rows @ prices) for index, rows in enumerate(use)), Table((0, 1), apart)]
    resource = Resource(tuple(use), np.full(slots, 0.45 * count + 0.5), rng.choice([math.inf, 0.7], slots))
    return Problem(tuple(map(len, use)), tuple(tables), resource=resource)


def brute_force(problem):
    grid = np.indices(problem.domains).reshape(len(problem.domains), -1)
    resource = problem.resource
    excess = np.maximum(
        sum(use[values] for use, values in zip(resource.use, grid, strict=True)) - resource.capacity - 1e-12, 0
    )
    charged = (excess * np.where(excess > 0, resource.rate, 0)).sum(axis=1)
    return (charged + sum(table.known[tuple(grid[list(table.scope)])] for table in problem.tables)).min()


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(search, "NARROW", 1)
    monkeypatch.setattr(search, "WIDE", 3)
    monkeypatch.setattr(search, "NEARBY", 3)


@pytest.mark.parametrize("seed", range(12))
def test_a_finished_search_equals_brute_force(seed):
    problem = crowded(seed, 4)
    result = solver.cheapest(problem)
    assert result.proven
    assert result.constraint_cost == pytest.approx(brute_force(problem))


def test_a_tolerance_is_kept():
    for problem in (crowded(seed, 4) for seed in range(8)):
        assert solver.cheapest(problem, options=Options(tolerance=0.3)).constraint_cost <= brute_force(problem) + 0.3


def test_with_little_effort_neighbourhoods_improve_on_the_first_dive_and_never_on_the_optimum(monkeypatch):
    def costs(**options):
        return np.array(
            [solver.cheapest(crowded(seed, 9), options=Options(**options)).constraint_cost for seed in range(6)]
        )

    monkeypatch.setattr(search, "PROVING", 0)
    dive, improved = costs(effort=1), costs(effort=60_000)
    monkeypatch.undo()
    assert (costs() <= improved + 1e-9).all()
    assert (improved <= dive).all()
    assert improved.sum() < dive.sum()


def test_a_known_start_is_never_made_worse():
    problem = crowded(1, 7)
    best = solver.cheapest(problem)
    hurried = solver.cheapest(problem, options=Options(effort=1, start=best.assignment))
    assert hurried.constraint_cost == pytest.approx(best.constraint_cost)


def test_loads_that_add_up_to_the_limit_on_paper_fit():
    resource = Resource(tuple(np.array([[load]]) for load in (0.1, 0.2)), np.array([0.3]), np.array([math.inf]))
    assert solver.cheapest(Problem((1, 1), (), resource=resource)).assignment == (0, 0)
