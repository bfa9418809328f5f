"""What `value` says of the unknowns that it passed over."""

from collections import Counter

import pytest

import solver
from tests.solver.problems import random_case
from tests.solver.test_asking_less import choice, worths

pytestmark = pytest.mark.usefixtures("engine")


def test_each_open_unknown_gets_its_true_gain_or_a_bound_on_it(engine):
    bases = Counter()
    for seed in range(40):
        case, answers = random_case(seed), {}
        search = solver.search(case.problem, "value")
        state = solver.resume(search, {})
        while isinstance(state, solver.Question):
            true, weighings = worths(case.problem, answers), state.progress.weighings
            assert sorted(w.unknown.id for w in weighings) == sorted(case.truth.keys() - answers.keys()), seed
            for unknown, gain, hurdle, basis in weighings:
                bases[basis] += 1
                if basis == "search":
                    assert gain == pytest.approx(true.get(unknown.id, 0) * max(hurdle, 1e-3), abs=0.02), seed
                else:
                    assert gain >= true.get(unknown.id, 0) * max(hurdle, 1e-3) - 0.02, seed
            searched = [w for w in weighings if w.basis == "search"]
            assert max(searched, key=lambda w: w.gain / w.hurdle).unknown is state.unknown, seed
            answers[state.unknown.id] = case.truth[state.unknown.id]
            state = solver.resume(search, answers, state)
        assert not answers.keys() & {w.unknown.id for w in state.progress.weighings}, seed
    # Elimination's bounds are exact, so it never starts a search in vain.
    assert bases.keys() == {"search", "bound", *["cutoff"] * (engine == "branching")}


def test_a_search_that_asks_nothing_says_why():
    result = solver.run(solver.search(choice(known=90, bother=5), "value"), pytest.fail)
    ((_, gain, hurdle, _),) = result.progress.weighings
    assert (gain, hurdle) == (pytest.approx(0.5), 5)


def test_an_unknown_that_the_work_did_not_reach_is_not_called_ruled_out():
    search = solver.search(choice(known=50, bother=5), "value", solver.Options(work_limit=15))
    assert [w.basis for w in solver.run(search, pytest.fail).progress.weighings] == ["limit"]


@pytest.mark.parametrize("strategy", sorted(set(solver.STRATEGIES) - {"value"}))
def test_other_strategies_weigh_nothing(strategy):
    assert random_case(1).solve(strategy).progress.weighings == ()
