import math

import numpy as np
import pytest

import solver
from solver import Options, Problem, Question, Table, heuristics
from solver.dfbnb import dfbnb
from solver.inquiry import Inquiry
from tests.solver.problems import L, assignments, cells, figure_1, literal_cost, random_case

PAPER = ["luc", "lkc", "com"]
SEEDS = range(120)

pytestmark = pytest.mark.usefixtures("engine")


@pytest.mark.parametrize("strategy", PAPER)
def test_free_questions_give_the_optimum_or_report_that_there_is_none(strategy):
    outcomes = set()
    for seed in SEEDS:
        case = random_case(seed, free=True)
        result = case.solve(strategy)
        assert result.constraint_cost == case.optimum(), seed
        assert result.infeasible == (case.optimum() == math.inf), seed
        assert result.infeasible or case.true_cost(result.assignment) == result.constraint_cost, seed
        outcomes.add(result.infeasible)
    assert outcomes == {True, False}


@pytest.mark.parametrize("strategy", PAPER)
@pytest.mark.parametrize(("w", "epsilon"), [(1.5, 0), (1, 15), (3, 5)])
def test_weights_keep_the_cost_within_the_bound_of_theorems_7_1_to_7_3(strategy, w, epsilon):
    asked, asked_when_exact = 0, 0
    for seed in SEEDS:
        case = random_case(seed, free=True)
        result = case.solve(strategy, w=w, epsilon=epsilon)
        assert result.constraint_cost <= w * case.optimum() + epsilon, seed
        asked += result.questions
        asked_when_exact += case.solve(strategy).questions
    assert asked < asked_when_exact


def literal_f(strategy, problem, answers, node):
    """Equations 2, 4 and 5 as printed, less the bother so far."""

    def g(assignment):
        return literal_cost(problem, assignment, lambda unknown: answers.get(unknown.id, 0))

    def phi_l_plus_e(leaf):
        return sum(L + u.bother for _, u in cells(problem, leaf) if u and u.id not in answers)

    leaves = list(assignments(problem, node))
    if strategy == "luc":
        return g(node) + min(map(phi_l_plus_e, leaves))
    if strategy == "lkc":
        return min(map(g, leaves))
    return min(g(leaf) + phi_l_plus_e(leaf) for leaf in leaves)


@pytest.mark.parametrize("strategy", PAPER)
def test_every_f_value_equals_its_definition_and_the_least_child_goes_first(strategy):
    def checked(inquiry):
        heuristic = getattr(heuristics, strategy)(inquiry)

        def check(path, untried, below):
            literal = {}
            for value in np.flatnonzero(untried):
                literal[value] = literal_f(strategy, inquiry.problem, inquiry.answers, [*path, value])
                alone = heuristic(path, np.arange(len(untried)) == value, math.inf)
                assert (alone.cost if alone else math.inf) == literal[value]
            child = heuristic(path, untried, below)
            least = min(literal.values())
            assert literal[child.value] == child.cost == least < below if child else least >= below
            return child

        return check

    expanded = 0
    for seed in range(60):
        case = random_case(seed)
        inquiry = Inquiry(case.problem, Options())
        expanded += solver.run(dfbnb(inquiry, checked(inquiry)), case.person()).progress.expanded
    assert expanded > 200


def test_equation_3_prunes_at_equality_against_the_total_fixed_when_it_was_found():
    prior = solver.Uniform(0, 100)
    first, second = solver.Unknown("first", 4, prior), solver.Unknown("second", 1, prior)
    problem = Problem((2,), (Table((0,), np.array([0.0, 6.0]), (first, second), np.array([0, 1])),))

    def questions(answer, **weights):
        return solver.run(solver.search(problem, "com", Options(**weights)), lambda _: answer).questions

    # The incumbent's total is answer + 4. The other child's f-value is 6 + 1 + 4 = 11.
    assert (questions(7), questions(8)) == (1, 2)
    assert (questions(21, w=2, epsilon=3), questions(22, w=2, epsilon=3)) == (1, 2)


@pytest.mark.parametrize("strategy", ["lkc", "com"])
def test_the_papers_example_ends_at_its_optimum(strategy):
    result = figure_1().solve(strategy)
    assert (result.assignment, result.constraint_cost) == ((1, 0, 1), 36)


@pytest.mark.parametrize("strategy", PAPER)
def test_the_work_limit_ends_a_search_with_its_best_solution_unproven(strategy):
    case = random_case(5, free=True, never=0)
    result = case.solve(strategy, work_limit=1)
    assert not result.proven
    assert case.true_cost(result.assignment) == result.constraint_cost


def test_an_answer_below_the_lower_bound_is_refused():
    case = next(case for case in map(random_case, SEEDS) if case.solve("com").questions)
    search = solver.search(case.problem, "com")
    assert isinstance(next(search), Question)
    with pytest.raises(ValueError, match="lower bound"):
        search.send(L - 1)
