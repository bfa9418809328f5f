import pytest

import solver
from app.bench.paper import searched
from app.problems.graphs import Setting, random_instance
from solver.inquiry import Inquiry


@pytest.mark.parametrize("strategy", ["luc", "lkc", "com", "random"])
def test_the_benchmark_counts_the_bother_that_the_search_had_spent_when_it_took_its_last_solution(
    strategy, monkeypatch
):
    spent, spared = [], 0

    def watch(inquiry, name, value):
        if name == "best" and value:
            spent.append(inquiry.bother)
        object.__setattr__(inquiry, name, value)

    monkeypatch.setattr(Inquiry, "__setattr__", watch)
    for seed in range(20):
        instance = random_instance(Setting(variables=5), seed)
        result, until_found = searched(solver.search(instance.spec.named().problem, strategy), instance.truth)
        assert until_found == spent[-1]
        spared += result.bother_cost - until_found
    assert spared > 0
