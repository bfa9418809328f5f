"""The paper's experiments on random graphs, with our two strategies beside its own."""

import time
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from typing import NamedTuple

import solver
from app.bench.lazy_user import lazy_user_worst_at_branch
from app.bench.running import Row, Runner, means
from app.problems.graphs import Setting, random_instance

NO_LIMIT = 10**15
TABLE_1 = {
    "a": [Setting(variables=count) for count in range(5, 13)],
    "b": [Setting(density=density) for density in (0.2, 0.4, 0.6, 0.8)],
    "c": [Setting(unknown=unknown) for unknown in (0.2, 0.4, 0.6, 0.8, 1.0)],
}
WEIGHTS = [("w", w) for w in range(1, 11)] + [("epsilon", epsilon) for epsilon in range(0, 1001, 100)]


class Trial(NamedTuple):
    """One instance under several strategies and weights. `label` goes into each of its rows."""

    label: Row
    setting: Setting
    seed: int
    strategies: Sequence[str]
    weights: Sequence[tuple[str, int]] = (("w", 1),)


def table_1(runner: Runner) -> list[Row]:
    trials = [
        Trial({"part": part, **setting.model_dump(exclude={"max_bother"})}, setting, seed, solver.STRATEGIES)
        for part, settings in TABLE_1.items()
        for setting in settings
        for seed in runner.seeds
    ]
    return _without(_run(runner, trials), "weight", "at", "considered")


def figures(runner: Runner) -> list[Row]:
    """Figure 3 has bother and Figure 4 has none, which is where LU.WW.BRANCH can take part."""
    trials = [Trial({"figure": 3}, Setting(), seed, solver.STRATEGIES, WEIGHTS) for seed in runner.seeds]
    free, with_lwb = Setting(max_bother=0), (*solver.STRATEGIES, "lwb")
    trials += [Trial({"figure": 4}, free, seed, with_lwb, WEIGHTS) for seed in runner.seeds]
    return _run(runner, trials)


def asking(runner: Runner) -> list[Row]:
    """The default setting, with three references: never asking, the floor, and knowing everything for free."""
    strategies = (*solver.STRATEGIES, "never", "floor", "omniscient")
    rows = _run(runner, [Trial({}, Setting(), seed, strategies) for seed in runner.seeds])
    total = {row["strategy"]: row["total"] for row in rows}
    ratios = [row | {f"of_{name}": row["total"] / total[name] for name in ("com", "never", "floor")} for row in rows]
    return _without(ratios, "weight", "at", "considered", "unknowns")


def _run(runner: Runner, trials: list[Trial]) -> list[Row]:
    rows = [row for rows in runner.each(_try, trials) for row in rows]
    return means(rows, *trials[0].label, "strategy", "weight", "at")


def _without(rows: list[Row], *columns: str) -> list[Row]:
    return [{name: value for name, value in row.items() if name not in columns} for row in rows]


def _try(trial: Trial) -> list[Row]:
    instance = random_instance(trial.setting, trial.seed)
    score = partial(_score, instance.spec.named().problem, instance.truth)
    return [
        {**trial.label, "strategy": strategy, "weight": weight, "at": at}
        | score(strategy, _options(weight, at, trial.seed))
        for strategy in trial.strategies
        for weight, at in trial.weights
    ]


def _options(weight: str, at: int, seed: int) -> solver.Options:
    w, epsilon = (at, 0) if weight == "w" else (1, at)
    return solver.Options(w, epsilon, seed, NO_LIMIT)


def _score(problem: solver.Problem, truth: dict[str, float], strategy: str, options: solver.Options) -> Row:
    """Every cost is the true one, asked or not."""
    began = time.process_time()
    questions, considered, bother, until_found = 0, 0, 0.0, 0.0
    if strategy == "lwb":
        assignment, questions, considered = lazy_user_worst_at_branch(problem, truth, options)
    elif strategy in solver.STRATEGIES:
        result, until_found = searched(solver.search(problem, strategy, options), truth)
        assignment, bother = result.assignment, result.bother_cost
        questions = considered = result.questions
    else:
        if strategy == "floor":
            # Kleinberg, Waggoner and Weyl (2016): no strategy whose solution is fully known can expect to pay less.
            truth = {u.id: max(truth[u.id], u.prior.reservation(u.bother)) for u in problem.unknowns}
        assignment = solver.cheapest(problem, {} if strategy == "never" else truth).assignment
    seconds = time.process_time() - began
    assert assignment
    cost = problem.cost(assignment, lambda unknown: truth[unknown.id])
    return {
        "unknowns": len(problem.unknowns),
        "questions": questions,
        "considered": considered,
        "seconds": seconds,
        "constraint_cost": cost,
        "bother_cost": bother,
        "total": cost + bother,
        "bother_until_found": until_found,
        "total_until_found": cost + until_found,
    }


def searched(search: solver.Search, truth: dict[str, float]) -> tuple[solver.Result, float]:
    """Also returns the bother up to the moment at which the final solution was found.

    A question that is asked later shows that solution's cost as the best so far, and so do all that follow it.
    """
    asked: list[solver.Progress] = []

    def person(question: solver.Question) -> float:
        asked.append(question.progress)
        return truth[question.unknown.id]

    result = solver.run(search, person)
    later = takewhile(lambda progress: progress.best_cost == result.constraint_cost, reversed(asked))
    return result, min((progress.bother_cost for progress in later), default=result.bother_cost)
