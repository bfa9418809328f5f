"""Plans with stores, replayed by physics that share no code with the planner. Set HOMES for a longer run."""

import gc
import os

import pytest

from app.bench.whole.homes import whole_home
from app.bench.whole.matrix import solve
from app.bench.whole.physics import Replay
from app.bench.whole.program import Program
from app.bench.whole.rules import faults
from app.planner.flows import program
from app.planner.planning import make_plan
from tests.planner.mixed_homes import mixed_home, small_home
from tests.planner.physics_checker import complaints

HOMES = int(os.environ.get("HOMES", 60))


@pytest.mark.parametrize("seed", range(HOMES))
def test_a_plan_keeps_every_rule_and_states_what_would_happen(seed):
    case = mixed_home(seed)
    assert complaints(case, make_plan(case.situation()).plan) == []


@pytest.mark.parametrize("seed", range(HOMES // 5))
def test_a_small_home_holds_its_ranges_for_about_the_integer_optimum(seed):
    case = small_home(seed)
    ours = Replay.of(case, make_plan(case.situation()).plan)
    assert list(faults(ours)) == []
    best = solve(Program(ours.case, ours.last_levels).highs, share=0, amount=0.005, seconds=60)
    assert best.bound - 0.005 <= ours.cost <= best.cost + max(0.005 * abs(best.cost), 0.05)


def test_a_plan_leaves_no_linear_program_for_the_garbage_collector():
    gc.collect()
    gc.disable()
    try:
        make_plan(whole_home(0).situation())
        assert not [each for each in gc.get_objects() if type(each) is program.Program]
    finally:
        gc.enable()
