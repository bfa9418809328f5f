import pytest

from tests.house import heating
from tests.samples import charge, cycle, home, hours, outdoor, prices, solar

HOME = home(
    cycle(power_kw=2),
    cycle("dryer", power_kw=2),
    questions_per_day=1,
    preferences=[hours("washer", "00:00", "06:00"), hours("dryer", "00:00", "06:00")],
)
WEEK = prices(([0.1] * 6 + [0.4] * 18) * 7)


def simulate(run, person, *flags, house=HOME, first="2026-01-14"):
    return run("simulate", house, "--prices", WEEK, "--person", person, "--from", first, "--days", 4, *flags)


def test_a_simulation_asks_within_the_days_limit_and_is_scored_with_the_true_costs(run):
    lived = simulate(run, {"washer-00": 0.5, "dryer-00": "never"}, "--json").json
    assert [day["asked"] for day in lived["days"]] == [["washer-00"], ["dryer-00"], [], []]
    assert [sorted(run["device"] for run in day["runs"]) for day in lived["days"]] == [["dryer", "washer"]] * 4
    assert (lived["energy_cost"], lived["preference_cost"], lived["bother_cost"]) == (4 * (0.2 + 0.8), 4 * 0.5, 0.2)


def test_the_planner_sees_a_cost_only_by_asking(run):
    silent = HOME | {"questions_per_day": 0, "devices": [cycle(power_kw=9), cycle("dryer", power_kw=9)]}
    easy, hard = (
        simulate(run, {"washer-00": cost, "dryer-00": "never"}, "--json", house=silent).json for cost in (0, 7)
    )
    assert easy["days"] == hard["days"]
    assert (hard["preference_cost"], hard["violations"]) == (28, 4)


def test_a_simulation_reports_in_words(run):
    assert "bother €0.20: €2.40" in simulate(run, {"washer-00": 0, "dryer-00": 0}).out


@pytest.mark.parametrize(
    ("person", "first", "cause"),
    [
        ({"washer-00": 0}, "2026-01-14", "dryer-00: needs a cost"),
        ({"washer-00": 0, "dryer-00": 0, "oven": 1}, "2026-01-14", "oven: is not one of"),
        ({"washer-00": "?", "dryer-00": 0}, "2026-01-14", "washer-00: should be a number"),
        ({"washer-00": 0, "dryer-00": 0}, "2026-01-19", "doesn't cover"),
        ({"washer-00": 0, "dryer-00": 0}, "soon", "--from"),
    ],
)
def test_a_faulty_simulation_is_refused(run, person, first, cause):
    failed = simulate(run, person, first=first)
    assert failed.code == 2
    assert cause in failed.err


def test_a_simulation_takes_forecasts(run):
    house, forecasts = home(heating(max_c=20)), ("--outdoor", outdoor([5] * 168), "--load", solar([2] * 168))
    lived = simulate(run, {}, *forecasts, "--solar", solar([1] * 168), "--json", house=house).json
    assert {(slot["kw"]["heating"], slot["grid_kw"]) for slot in lived["slots"]} == {(1, 2)}


LIGHT_HOUSE = home(heating(mass_kwh_per_k=3), preferences=None)


def test_a_leeway_that_the_person_does_not_name_is_refused_and_never_used(run):
    lived = simulate(run, {}, "--json", house=LIGHT_HOUSE).json
    assert "heating-warmer" in lived["days"][0]["asked"]
    levels = [round(slot["levels"]["heating"], 3) for slot in lived["slots"]]
    assert (min(levels), max(levels), lived["preference_cost"]) == (20, 22, 0)


def test_comfort_is_paid_for_each_day_that_uses_it(run):
    lived = simulate(run, {"heating-warmer": 0.05}, "--json", house=LIGHT_HOUSE).json
    assert round(max(slot["levels"]["heating"] for slot in lived["slots"]), 3) == 23
    assert lived["preference_cost"] == pytest.approx(4 * 0.05)


def test_a_departure_is_left_unanswered(run):
    car = home(charge(window=("18:00", "?"), energy_kwh=20, power_kw=7), preferences=None, bother=0)
    lived = simulate(run, {}, "--json", house=car).json
    assert max(len(day["asked"]) for day in lived["days"]) <= 1
    assert lived["energy_cost"] > 0


def test_a_later_deadline_is_used_only_if_named_and_is_paid_for_each_job(run):
    dryer = home(cycle("dryer", ("17:00", "23:00"), power_kw=3, usual_start="18:00"), preferences=None)
    kept, moved = (simulate(run, person, "--json", house=dryer).json for person in ({}, {"dryer-by-morning": 0.25}))
    assert {run["start"][11:13] >= "17" for day in kept["days"] for run in day["runs"]} == {True}
    at_night = [run for day in moved["days"] for run in day["runs"] if run["start"][11:13] < "06"]
    assert len(at_night) >= 2
    assert moved["preference_cost"] == 0.25 * len(at_night)
