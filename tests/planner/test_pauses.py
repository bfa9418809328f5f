"""When a charge pauses, and for how long."""

from dataclasses import replace

import pytest

from app.bench.days import random_day
from app.planner.planning import make_plan
from tests.planner.planning import outcome, plan
from tests.samples import home, prices


def pump(finish_by="06:00", **more):
    shape = {"kind": "charge", "power_kw": 1, "energy_kwh": 2, "min_run_minutes": 30}
    return home({"id": "pump", "earliest_start": "00:00", "finish_by": finish_by, **shape, **more}, preferences=[])


def spans(made):
    return [f"{run.start:%H:%M}-{run.end:%H:%M}" for run in made.runs]


@pytest.mark.parametrize(("between", "runs"), [(0.1, 1), (0.1005, 1), (0.12, 2)])
def test_a_charge_is_not_split_for_next_to_nothing(between, runs):
    assert len(plan(pump(), prices([0.1, between, 0.1, 0.3, 0.3, 0.3])).runs) == runs


def test_a_pause_is_at_least_the_shortest_rest():
    hours = prices([0.05, 0.9, 0.1, 0.2, 0.9, 0.9])
    assert spans(plan(pump(), hours)) == ["00:00-01:00", "02:00-03:00"]
    assert spans(plan(pump(min_rest_minutes=80), hours)) == ["00:00-01:00", "02:30-03:30"]


def test_a_pump_rests_after_a_run_that_is_over_even_if_power_has_become_cheap():
    resting = pump(min_rest_minutes=90)
    first = outcome(resting, prices([0.1, 0.9, 0.9, 0.9, 0.1, 0.9]))
    again = plan(resting, prices([0.1, 0.01, 0.02, 0.03, 0.9, 0.9]), "01:10", jobs=first.jobs)
    assert spans(again) == ["00:00-01:00", "02:30-03:30"]


def test_no_gap_is_too_long_from_the_opening_to_the_close():
    made = plan(pump(max_gap_minutes=90), prices([0.6 - n / 50 for n in range(24)], minutes=15))
    assert spans(made) == ["01:30-02:00", "03:30-04:00", "05:00-06:00"]


def test_a_gap_counts_from_the_last_run():
    regular = pump(max_gap_minutes=120)
    first = outcome(regular, prices([0.1, 0.9, 0.9, 0.1, 0.9, 0.9]))
    again = plan(regular, prices([0.1, 0.9, 0.9, 0.9, 0.9, 0.1]), "01:10", jobs=first.jobs)
    assert (again.runs[1].start - again.runs[0].end).total_seconds() <= 7200
    assert again.runs[-1].start.hour == 5


def test_a_pump_that_is_overdue_starts_at_once():
    made = plan(pump(max_gap_minutes=90), prices([0.6, 0.5, 0.4, 0.3, 0.2, 0.1]), "02:00")
    assert spans(made) == ["02:00-02:30", "04:00-04:30", "05:00-06:00"]


def test_a_gap_that_cannot_be_held_is_kept_as_short_as_it_can_be():
    never = {"id": "quiet", "device": "pump", "between": ["02:00", "04:30"], "cost": "never"}
    made = plan(pump(max_gap_minutes=90) | {"preferences": [never]}, prices([0.1, 0.9, 0.9, 0.9, 0.9, 0.1]))
    edges = " ".join(spans(made))
    assert (made.unplanned, "-02:00 04:30-" in edges) == ([], True)


@pytest.mark.parametrize("seed", range(3))
def test_a_crowded_plan_with_charges_is_repeatable_and_stays_put(seed):
    situation = random_day(6, seed, 2, sunny=True).situation()
    first = make_plan(situation)
    assert make_plan(situation).plan.runs == first.plan.runs
    assert make_plan(replace(situation, jobs=first.jobs)).plan.runs == first.plan.runs
