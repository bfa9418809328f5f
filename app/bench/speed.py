"""How fast the searches are: against literal enumeration, and between questions on larger problems."""

import itertools
import time
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import solver
from app.bench.paper import NO_LIMIT
from app.bench.running import Row, Runner, grouped, peak_megabytes, percentile
from app.problems.graphs import Instance, Setting, random_instance
from solver.dfbnb import dfbnb
from solver.heuristics import Heuristic
from solver.inquiry import Inquiry
from solver.minimise import Child


def literal_com(inquiry: Inquiry) -> Heuristic:
    """Equation 5 as it is printed: the minimum over every completion, one at a time."""
    problem = inquiry.problem
    factors = inquiry.factors(inquiry.answered_or(lambda unknown: problem.lower_bound + unknown.bother))

    def f(node: Sequence[int]) -> float:
        leaves = ((*node, *rest) for rest in itertools.product(*map(range, problem.domains[len(node) :])))
        return min(sum(factor.at(leaf) for factor in factors) for leaf in leaves)

    def best_child(path: Sequence[int], untried: NDArray[np.bool_], below: float) -> Child | None:
        child = min(Child(f([*path, value]), value) for value in np.flatnonzero(untried).tolist())
        return child if child.cost < below else None

    return best_child


def enumeration(runner: Runner, variables: int = 12) -> list[Row]:
    return runner.each(_against_enumeration, [(variables, seed) for seed in runner.seeds])


def _against_enumeration(task: tuple[int, int]) -> Row:
    variables, seed = task
    instance = random_instance(Setting(variables=variables), seed)
    problem = instance.spec.named().problem
    began = time.perf_counter()
    asked, _, _ = _drive(solver.search(problem, "com"), instance)
    ours = time.perf_counter() - began
    inquiry = Inquiry(problem, solver.Options(work_limit=NO_LIMIT))
    asked_literally, waits, _ = _drive(dfbnb(inquiry, literal_com(inquiry)), instance)
    return {
        "seed": seed,
        "questions": len(asked),
        "same_questions": asked == asked_literally,
        "seconds": ours,
        "literal_seconds": sum(waits),
        "times_faster": sum(waits) / ours,
    }


def waits(runner: Runner, variables: int = 20) -> list[Row]:
    tasks = [(strategy, variables, seed) for strategy in ("com", "value") for seed in runner.seeds]
    rows = []
    for label, group in grouped(runner.each(_time_waits, tasks), "strategy"):
        milliseconds = [1000 * wait for row in group for wait in row["waits"]]
        spread = {f"p{percent}_ms": percentile(milliseconds, percent) for percent in (50, 95, 100)}
        totals = {"unproven": sum(not row["proven"] for row in group), "peak_mb": max(row["mb"] for row in group)}
        rows.append(label | {"waits": len(milliseconds)} | spread | totals)
    return rows


def _time_waits(task: tuple[str, int, int]) -> Row:
    strategy, variables, seed = task
    instance = random_instance(Setting(variables=variables), seed)
    problem = instance.spec.named().problem
    began = time.perf_counter()
    search = solver.search(problem, strategy)
    setting_up = time.perf_counter() - began
    _, seconds, result = _drive(search, instance)
    seconds[0] += setting_up
    return {"strategy": strategy, "waits": seconds, "proven": result.proven, "mb": peak_megabytes()}


def _drive(search: solver.Search, instance: Instance) -> tuple[list[str], list[float], solver.Result]:
    """The questions, the seconds before each of them and before the end, and the result."""
    asked, times = [], [time.perf_counter()]

    def person(question: solver.Question) -> float:
        asked.append(question.unknown.id)
        times.append(time.perf_counter())
        return instance.truth[question.unknown.id]

    result = solver.run(search, person)
    return asked, np.diff([*times, time.perf_counter()]).tolist(), result
