"""Our plans for whole homes, against HiGHS and EMHASS. Every plan is costed and checked by the same replay.

A rival has to leave in each store what our plan leaves there, so that nobody gains by ending with less.
"""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from statistics import median

from app.bench.running import Row, Runner, grouped
from app.bench.whole import emhass
from app.bench.whole.case import Case
from app.bench.whole.homes import season_of, whole_home
from app.bench.whole.matrix import solve
from app.bench.whole.physics import Replay
from app.bench.whole.program import Program
from app.bench.whole.rules import faults
from app.planner.planning import make_plan

# A plan is good enough within this share of the optimum, or within this many euros.
SHARE, AMOUNT = 0.005, 0.05
# How near to the optimum HiGHS then goes, to judge our plan.
EXACT_SHARE, EXACT_AMOUNT = 1e-4, 1e-3
# The columns for which a season also shows its worst home.
WORST = {"cents_above": max, "percent_above": max, "cents_above_bound": max, "ms": max, "times_faster": min}


def against_highs(runner: Runner, seconds: float) -> list[Row]:
    return runner.each(partial(_against_highs, seconds), runner.seeds)


def against_emhass(runner: Runner, python: str, seconds: float) -> list[Row]:
    return runner.each(partial(_against_emhass, python, seconds), runner.seeds)


def by_season(rows: Sequence[Row]) -> list[Row]:
    """Counts of what is true or false, and medians of the rest."""
    summary = []
    for label, group in [*grouped(rows, "season"), ({"season": "all"}, list(rows))]:
        line = label | {"homes": len(group)}
        for name in (name for name in group[0] if name not in ("season", "seed")):
            values = [row[name] for row in group]
            line[name] = sum(values) if isinstance(values[0], bool) else median(values)
            if name in WORST:
                line[f"worst_{name}"] = WORST[name](values)
        theirs = sum(row["times_faster"] * row["ms"] for row in group)
        summary.append(line | {"times_faster_in_sum": theirs / sum(row["ms"] for row in group)})
    return summary


def _against_highs(seconds: float, seed: int) -> Row:
    ours, our_seconds = _planned(whole_home(seed))
    # Afresh, so that it works out windows and limits in its own time.
    began, case = time.perf_counter(), replace(ours.case)
    program = Program(case, ours.last_levels)
    building = time.perf_counter() - began
    rival = solve(program.highs, share=SHARE, amount=AMOUNT, seconds=seconds)
    longer = solve(program.highs, share=EXACT_SHARE, amount=EXACT_AMOUNT, seconds=seconds)
    best, bound = min(rival.cost, longer.cost), max(rival.bound, longer.bound)
    unlimited = Program(replace(case, home=case.home.changed(power_limit_kw=None)), ours.last_levels)
    return {
        "season": season_of(seed),
        "seed": seed,
        "limit_binds": solve(unlimited.highs, share=0, amount=0.01, seconds=seconds).cost < bound,
        "optimum_proven": longer.seconds < seconds,
        "faulty": any(faults(ours)),
        "close_enough": not any(faults(ours)) and ours.cost - best <= max(SHARE * abs(best), AMOUNT),
        "cost": ours.cost,
        "cents_above": 100 * (ours.cost - best),
        "percent_above": 100 * (ours.cost - best) / abs(best),
        "cents_above_bound": 100 * (ours.cost - bound),
        "ms": 1000 * our_seconds,
        "highs_build_ms": 1000 * building,
        "highs_solve_ms": 1000 * rival.seconds,
        "in_a_third": 3 * our_seconds <= building + rival.seconds,
        "times_faster": (building + rival.seconds) / our_seconds,
    }


def _against_emhass(python: str, seconds: float, seed: int) -> Row:
    ours, our_seconds = _planned(emhass.cut_down(whole_home(seed)))
    rival = emhass.plan(python, ours.case, ours.last_levels, SHARE, seconds)
    return {
        "season": season_of(seed),
        "seed": seed,
        "faulty": any(faults(ours)),
        "emhass_faulty": any(faults(rival.replay)),
        "cost": ours.cost,
        "emhass_cost": rival.replay.cost,
        "cents_above": 100 * (ours.cost - rival.replay.cost),
        "ms": 1000 * our_seconds,
        "emhass_ms": 1000 * rival.seconds,
        "emhass_solver_ms": 1000 * rival.solver_seconds,
        "times_faster": rival.seconds / our_seconds,
    }


def _planned(case: Case) -> tuple[Replay, float]:
    _warm_up()
    situation = case.situation()
    began = time.perf_counter()
    plan = make_plan(situation).plan
    took = time.perf_counter() - began
    return Replay.of(case, plan), took


@cache
def _warm_up() -> None:
    """Loads code and locale data, as a running server has, on a home that no run measures."""
    make_plan(whole_home(-1_000_001).situation())
