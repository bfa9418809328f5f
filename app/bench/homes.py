"""Whole plans, from the home to its explained runs, against HiGHS and EMHASS on the same days."""

import json
import math
import subprocess
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import median

from app.bench.days import SLOTS, Day, random_day
from app.bench.highs import Program
from app.bench.running import Row, Runner, grouped
from app.errors import Refusal
from app.planner.agenda import agenda
from app.planner.commitments import commit
from app.planner.placing import Placer
from app.planner.planning import make_plan
from app.planner.solving import place
from app.timing import minute_of_day

CLOSE_ENOUGH = 1e-4
WORST = ("gap", "gap_to_bound", "gap_to_longer", "ms")
# The share of a plan's effort that the longer search gets. Rebuilding grows with its square.
LONGER = 4


def target_gap(devices: int) -> float:
    return 0.005 if devices <= 8 else 0.01 if devices <= 12 else 0.02


def against_rivals(
    runner: Runner,
    sizes: Sequence[int],
    charges: int,
    sunny: bool,
    seconds: float,
    emhass: str | None,
    days: Callable[..., Day],
    longer: bool,
) -> list[Row]:
    """Gaps are in percent: above the best plan that HiGHS found, and above the bound that it proved.

    HiGHS is timed until it has proved the target gap, and until it first holds a plan within that gap of the best.
    With charges it seldom gets as far as we do, so `longer` adds a stricter rival: our own search with more effort.
    """
    _ = make_plan(random_day(12, 0).situation()).plan  # Loads the locale data, as a running server has.
    compare = partial(_compare, partial(days, charges=charges, sunny=sunny), seconds, emhass, longer)
    summary = []
    for label, rows in grouped(runner.each(compare, [(n, seed) for n in sizes for seed in runner.seeds]), "devices"):
        columns = {name: [row[name] for row in rows] for name in rows[0] if name != "devices"}
        counts = {name: sum(columns.pop(name)) for name in ("limit_binds", "optimum_proven", "unplanned")}
        worst = {f"worst_{name}": max(values) for name, values in columns.items() if name in WORST}
        summary.append(label | counts | {name: median(values) for name, values in columns.items()} | worst)
    return summary


def _compare(
    days: Callable[[int, int], Day], seconds: float, emhass: str | None, longer: bool, task: tuple[int, int]
) -> Row:
    devices, day = task[0], days(*task)
    situation = day.situation()
    began = time.perf_counter()
    plan = make_plan(situation).plan
    ours = time.perf_counter() - began

    program = Program(day)
    rival = program.solve(target_gap(devices), seconds)
    closer = program.solve(CLOSE_ENOUGH, seconds) if rival.seconds < seconds else rival
    best, bound = min(rival.cost, closer.cost), max(rival.bound, closer.bound)
    good_enough = min(best, plan.energy_cost if not plan.unplanned else best) * (1 + target_gap(devices))
    first = rival.seconds_to(good_enough)
    unlimited = make_plan(Day(day.home.changed(power_limit_kw=None), day.prices, day.solar).situation()).plan
    row = {
        "devices": devices,
        "limit_binds": unlimited.energy_cost < bound,
        "optimum_proven": best - bound <= 2 * CLOSE_ENOUGH * best,
        "unplanned": len(plan.unplanned),
        "gap": 100 * (plan.energy_cost / best - 1) if best < math.inf else -100.0,
        "gap_to_bound": 100 * (plan.energy_cost / bound - 1),
        "ms": 1000 * ours,
        "mb": _peak_megabytes(day),
        "highs_ms": 1000 * rival.seconds,
        "times_highs": rival.seconds / ours,
        "highs_first_ms": 1000 * first,
        "times_highs_first": first / ours,
    }
    if longer:
        placer = Placer(situation, commit(agenda(situation), situation), search=partial(place, share=LONGER))
        row["gap_to_longer"] = 100 * (plan.energy_cost / placer.best.energy_cost - 1)
    if emhass:
        took, cost = _ask_emhass(emhass, day, target_gap(devices), seconds)
        row |= {"emhass_ms": 1000 * took, "times_emhass": took / ours, "emhass_gap": 100 * (cost / best - 1)}
    return row


def _peak_megabytes(day: Day) -> float:
    tracemalloc.start()
    make_plan(day.situation())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _ask_emhass(python: str, day: Day, gap: float, seconds: float) -> tuple[float, float]:
    home = day.home
    request = {
        "loads": [[1000 * kw for kw in device.profile] for device in home.appliances],
        "opens": [minute_of_day(device.earliest_start) // 15 for device in home.appliances],
        "closes": [minute_of_day(device.hours_on("mon")[1]) // 15 or SLOTS for device in home.appliances],
        "limit": 1000 * (home.power_limit_kw or 0),
        "base": 1000 * home.base_load_kw,
        "prices": day.prices,
        "gap": gap,
        "seconds": seconds,
    }
    # Isolated, so that this folder's modules don't hide the ones that EMHASS imports.
    command = [python, "-I", str(Path(__file__).with_name("emhass_worker.py"))]
    done = subprocess.run(command, input=json.dumps(request), capture_output=True, text=True, check=False)
    if done.returncode:
        raise Refusal(f"EMHASS failed: {done.stderr.strip().splitlines()[-1:]}")
    reply = json.loads(done.stdout.splitlines()[-1])
    return reply["seconds"], reply["cost"]
