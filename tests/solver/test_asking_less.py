import math
import random

import numpy as np
import pytest

import solver
from solver import Discrete, Options, Problem, Table, Uniform, Unknown
from solver.value import LEAST_BOTHER
from tests.solver.problems import assignments, cells, literal_cost, random_case

pytestmark = pytest.mark.usefixtures("engine")


@pytest.mark.parametrize("prior", [Uniform(2, 100), Uniform(5, 5), Discrete((2, 0, 0.5), (1, 3, 2))])
def test_a_reservation_value_is_where_the_shortfall_equals_the_bother(prior):
    rng = random.Random(1)
    is_uniform = isinstance(prior, Uniform)
    draws = np.linspace(prior.low, prior.high, 20_001) if is_uniform else np.repeat(prior.costs, prior.weights)
    for bother in [0, *(rng.uniform(0, prior.high) for _ in range(20))]:
        sigma = prior.reservation(bother)
        assert np.maximum(sigma - draws, 0).mean() == pytest.approx(bother, abs=0.01)
        assert prior.shortfall(sigma) == pytest.approx(bother)


@pytest.mark.parametrize("strategy", ["index", "random"])
@pytest.mark.parametrize(("w", "epsilon"), [(1, 0), (1.5, 4)])
def test_with_free_questions_the_solution_is_fully_known_and_within_the_bound(strategy, w, epsilon):
    for seed in range(120):
        case = random_case(seed, free=True)
        result = case.solve(strategy, w=w, epsilon=epsilon)
        assert case.optimum() <= result.constraint_cost <= w * case.optimum() + epsilon, seed
        assert result.unasked == ()


def test_index_asks_the_least_bothersome_unknown_of_the_best_solution_at_reservation_values():
    asked = 0
    for seed in range(80):
        case, log = random_case(seed), []
        case.solve("index", log)
        for count, name in enumerate(log):
            answers = {earlier: case.truth[earlier] for earlier in log[:count]}

            def sigma(u, answers=answers):
                return answers.get(u.id, u.prior.reservation(u.bother))

            costs = {a: literal_cost(case.problem, a, sigma) for a in assignments(case.problem)}
            allowed = set()
            for best in (a for a, cost in costs.items() if cost < min(costs.values()) + 1e-9):
                open_ones = [u for _, u in cells(case.problem, best) if u and u.id not in answers]
                allowed |= {u.id for u in open_ones if u.bother == min(other.bother for other in open_ones)}
            assert name in allowed, seed
            asked += 1
    assert asked > 100


def worths(problem, answers):
    """Each open unknown's gain over its bother, by enumeration and a sum over the prior."""
    draws = np.linspace(2, 30, 5601)
    least = LEAST_BOTHER * np.mean([u.bother for u in problem.unknowns])

    def ahead(u):
        return answers.get(u.id, min(16, np.minimum(draws, 16).mean() + u.bother))

    prices = {u.id: ahead(u) for u in problem.unknowns}
    costs = {a: literal_cost(problem, a, lambda u: prices[u.id]) for a in assignments(problem)}
    found = {}
    for unknown in (u for u in problem.unknowns if u.id not in answers):
        using = {a for a in costs if any(u is unknown for _, u in cells(problem, a))}
        with_it = min((costs[a] for a in using), default=math.inf) - prices[unknown.id]
        without = min((costs[a] for a in costs.keys() - using), default=math.inf)
        if min(with_it, without) < math.inf:
            gain = min(with_it + 16, without) - np.minimum(with_it + draws, without).mean()
            found[unknown.id] = gain / max(unknown.bother, least, 1e-3)
    return found


def test_value_asks_what_gains_most_for_its_bother_and_stops_when_nothing_pays():
    asked = 0
    for seed in range(60):
        case, log = random_case(seed), []
        result = case.solve("value", log)
        for count, name in enumerate([*log, None] if case.problem.unknowns else []):
            worth = worths(case.problem, {earlier: case.truth[earlier] for earlier in log[:count]})
            best = max(worth.values(), default=0)
            assert worth[name] >= max(best, 1) * 0.98 if name else best <= 1.02, seed
        expected = solver.cheapest(case.problem, {name: case.truth[name] for name in log})
        assert result.constraint_cost == pytest.approx(expected.constraint_cost), seed
        asked += len(log)
    assert asked > 30


def choice(known, bother, **more):
    """One variable: a known option, or an unknown between 0 and 100."""
    unknown = Unknown("u", bother, Uniform(0, 100), **more)
    return Problem((2,), (Table((0,), np.array([known, 0.0]), (unknown,), np.array([solver.KNOWN, 0])),))


def test_value_leaves_an_unknown_unasked_and_says_so():
    result = solver.run(solver.search(choice(known=90, bother=5), "value"), pytest.fail)
    assert (result.assignment, result.constraint_cost, len(result.unasked)) == ((1,), 50, 1)


def test_caution_keeps_an_unknown_out_of_the_solution_until_it_is_asked():
    problem = choice(known=90, bother=5, caution=1000)
    assert solver.cheapest(problem).assignment == (0,)
    assert solver.run(solver.search(problem, "value"), lambda _: 10).assignment == (1,)


def test_value_asks_less_as_epsilon_grows():
    def questions(epsilon):
        return solver.run(
            solver.search(choice(known=50, bother=5), "value", Options(epsilon=epsilon)), lambda _: 1
        ).questions

    # The gain is 12.5.
    assert (questions(7), questions(8)) == (1, 0)
