"""What holds for every strategy."""

import math

import pytest

import solver
from tests.solver.problems import assignments, literal_cost, random_case

pytestmark = pytest.mark.usefixtures("engine")


@pytest.mark.parametrize("strategy", solver.STRATEGIES)
def test_no_cost_is_asked_twice_and_the_bother_adds_up(strategy):
    for seed in range(80):
        case, asked = random_case(seed), []
        result = case.solve(strategy, asked)
        assert len(asked) == len(set(asked)) == result.questions, seed
        assert result.bother_cost == sum(u.bother for u in case.problem.unknowns if u.id in asked), seed


@pytest.mark.parametrize("strategy", solver.STRATEGIES)
def test_a_search_replayed_at_any_question_equals_an_unbroken_one(strategy):
    for seed in range(30):
        case, asked = random_case(seed), []
        unbroken = case.solve(strategy, asked)
        for count, expected in enumerate(asked):
            stored = {name: case.truth[name] for name in reversed(asked[:count])}
            search = solver.search(case.problem, strategy)
            question = solver.resume(search, stored)
            assert question.unknown.id == expected, seed
            assert solver.resume(search, case.truth, question) == unbroken, seed


def test_cheapest_minimises_the_expected_cost_given_some_answers():
    for seed in range(80):
        case = random_case(seed)
        answers = dict(list(case.truth.items())[::2])

        def expected(assignment, answers=answers, problem=case.problem):
            return literal_cost(problem, assignment, lambda unknown: answers.get(unknown.id, 16))

        result = solver.cheapest(case.problem, answers)
        best = min(map(expected, assignments(case.problem)))
        assert result.constraint_cost == best, seed
        assert result.infeasible if best == math.inf else expected(result.assignment) == best, seed
