import itertools
import math
import random

import pytest

import solver
from tests.planner.planning import outcome, plan, starts
from tests.samples import NIGHT_TARIFF, asking_home, at, cycle, home, hours, prices


def test_a_cycle_takes_the_cheapest_quarter_hours():
    made = plan(home(cycle(window=("00:00", "02:00"))), prices([0.3, 0.3, 0.1, 0.1, 0.1, 0.1, 0.3, 0.3], minutes=15))
    assert (starts(made), made.energy_cost, made.provisional) == ({"washer": "00:30"}, 0.10, False)


def test_only_the_real_minutes_of_a_last_quarter_hour_are_paid_for():
    (run,) = plan(home(cycle(minutes=100, power_kw=3), tariff={"price": 0.2})).runs
    assert (run.end, run.energy_kwh, run.energy_cost) == (at("01:40"), 5, 1)


def test_a_profile_puts_its_peak_on_the_cheapest_quarter_hour():
    device = cycle(window=("00:00", "01:00"), profile_kw=[0.1, 2])
    assert starts(plan(home(device), prices([0.2, 0.3, 0.1, 0.2], minutes=15))) == {"washer": "00:15"}


def test_zero_negative_and_missing_prices_are_three_things():
    device = home(cycle(window=("00:00", "04:00")))
    assert starts(plan(device, prices([0.1, 0, -0.1, 0.1]))) == {"washer": "02:00"}
    gap = plan(device, prices([0.1, None, 0.05, 0.3]))
    assert (starts(gap), gap.provisional) == ({"washer": "02:00"}, False)


def test_the_saving_is_measured_against_the_usual_time():
    made = plan(home(cycle(usual_start="20:00"), cycle("dryer"), tariff=NIGHT_TARIFF))
    assert made.saving == pytest.approx(0.30)
    assert plan(home(cycle(), tariff=NIGHT_TARIFF)).saving is None


def test_with_no_prices_at_all_devices_keep_their_usual_times_provisionally():
    made = plan(home(cycle(usual_start="18:00")))
    assert (starts(made), made.provisional) == ({"washer": "18:00"}, True)


def test_a_home_with_no_devices_has_an_empty_plan():
    assert plan(home()).runs == []


def test_a_job_that_cannot_fit_is_explained_and_the_others_are_planned():
    made = plan(home(cycle(window=("10:00", "10:30")), cycle("dryer")))
    assert list(starts(made)) == ["dryer"]
    assert "needs 1 h" in made.unplanned[0].reason
    assert "30 min" in made.unplanned[0].reason


def test_a_job_that_is_never_allowed_names_the_rule():
    made = plan(home(cycle(window=("10:00", "12:00")), preferences=[hours("washer", "09:00", "13:00", "never")]))
    assert "between 09:00 and 13:00" in made.unplanned[0].reason


def test_a_started_job_stays_and_a_finished_one_is_not_run_again():
    washer = home(cycle(window=("13:00", "20:00"), minutes=120))
    first = outcome(washer, prices([0.2] * 24), "12:00")
    cheaper_later = prices([0.2] * 16 + [0.01] * 8)
    assert plan(washer, cheaper_later, "13:30", jobs=first.jobs).runs == first.plan.runs
    assert plan(washer, cheaper_later, "15:01", jobs=first.jobs).runs[0].start.day == 15


@pytest.mark.parametrize("strategy", solver.STRATEGIES)
def test_every_strategy_asks_what_pays_and_never_asks_it_again(strategy):
    house, answers = asking_home(strategy=strategy), {}
    assert starts(plan(house, now="12:00")) == {"dishwasher": "20:00", "dryer": "20:00"}
    while question := plan(house, now="12:00", answers=answers).question:
        assert question.preference not in answers
        answers[question.preference] = 0 if question.preference == "dishwasher-night" else math.inf
    assert starts(plan(house, now="12:00", answers=answers)) == {"dishwasher": "00:00", "dryer": "20:00"}


def test_a_question_says_what_is_at_stake_and_has_three_answers():
    question = plan(asking_home(), now="12:00").question
    assert question.text == "Would you mind the dishwasher running at night (22:00–06:00)?"
    assert question.stake == "Tonight that would save €0.90, about €27 a month."
    assert [(choice.label, choice.cost) for choice in question.choices] == [
        ("Fine", 0),
        ("Only if it saves €0.50", 0.5),
        ("Never", "never"),
    ]


def test_with_the_preferences_key_exactly_those_apply():
    made = plan(asking_home(preferences=[]), now="12:00")
    assert (made.question, set(starts(made).values())) == (None, {"00:00"})


@pytest.mark.parametrize("seed", range(25))
def test_a_plan_costs_what_brute_force_finds(seed):
    rng = random.Random(seed)
    quarters = [rng.randint(-5, 40) / 100 for _ in range(12)]
    lengths = {name: rng.randint(1, 4) for name in "abc"}
    busy = {name: (first := rng.randint(0, 8), first + rng.randint(1, 3), rng.randint(0, 30) / 100) for name in "abc"}
    together = rng.choice([0.05, 0.3, "never"])

    def clock(slot):
        return f"{slot // 4:02}:{slot % 4 * 15:02}"

    def cost(chosen):
        slots = {name: set(range(start, start + lengths[name])) for name, start in zip("abc", chosen, strict=True)}
        total = sum(quarters[slot] / 2 for used in slots.values() for slot in used)
        total += sum(amount for name, (a, b, amount) in busy.items() if slots[name] & set(range(a, b)))
        return total + ((math.inf if together == "never" else together) if slots["a"] & slots["b"] else 0)

    house = home(
        *(cycle(name, ("00:00", "03:00"), minutes=15 * length, power_kw=2) for name, length in lengths.items()),
        preferences=[
            *(hours(name, clock(a), clock(b), amount) for name, (a, b, amount) in busy.items()),
            {"id": "pair", "devices": ["a", "b"], "cost": together},
        ],
    )
    made = plan(house, prices(quarters, minutes=15))
    best = min(map(cost, itertools.product(*(range(13 - length) for length in lengths.values()))))
    assert made.energy_cost + made.preference_cost == pytest.approx(best)


def test_fees_by_the_hour_change_which_time_is_cheapest():
    fees = {"grid_fee": 0.15, "bands": [{"between": ["22:00", "06:00"], "price": 0.03}]}
    made = plan(home(cycle(window=("12:00", "00:00")), fees=fees), prices([0.5] * 18 + [0.10] + [0.5] * 4 + [0.14]))
    assert (starts(made), made.energy_cost) == ({"washer": "23:00"}, 0.17)


@pytest.mark.parametrize(("include_vat", "cost"), [(False, 0.25), (True, 0.225)])
def test_vat_is_added_to_the_price_and_to_fees_that_lack_it(include_vat, cost):
    fees = {"vat_percent": 25, "markup": 0.02, "grid_fee": 0.08, "include_vat": include_vat}
    assert plan(home(cycle(), fees=fees), prices([0.1] * 24)).energy_cost == cost
