import math
from datetime import timedelta

import pytest

from app.questions.patience import Reply
from tests.planner.planning import plan, starts
from tests.samples import NIGHT_TARIFF, asking_home, at, cycle, home, hours, prices


def night_saves(per_kwh, **fields):
    tariff = {"price": 0.21, "bands": [{"between": ["03:00", "04:00"], "price": 0.21 - per_kwh}]}
    return home(cycle(window=("19:00", "07:00"), usual_start="20:00"), tariff=tariff, preferences=None, **fields)


def test_a_gain_below_the_bother_is_not_asked_about():
    assert plan(night_saves(0.01), now="12:00").question is None


def test_a_gain_counts_for_the_days_on_which_the_answer_is_reused():
    assert plan(night_saves(0.05), now="12:00").question.bother == 0.1


def test_an_option_that_cannot_win_is_not_asked_about_even_for_free():
    assert plan(night_saves(-0.05, bother=0), now="12:00").question is None


def test_the_days_limit_is_kept_by_the_homes_own_midnight():
    tokyo = asking_home(questions_per_day=1, timezone="Asia/Tokyo")
    answered = [Reply(at("14:00"), "something", deferred=False)]
    assert plan(tokyo, now="14:59", replies=answered).question is None
    assert plan(tokyo, now="15:00", replies=answered).question


def test_bother_rises_with_recent_questions_and_more_with_not_now_and_then_fades():
    def bother(deferred, days):
        replies = [Reply(at("08:00") - timedelta(days), "something", deferred)]
        return plan(asking_home(), now="12:00", replies=replies).question.bother

    assert 0.1 < bother(False, 60) < bother(False, 0) < bother(True, 0)


def test_weekdays_and_weekends_are_asked_apart():
    tariff = {"price": 0.4, "bands": [{"between": ["11:00", "15:00"], "price": 0.1}]}
    house = home(cycle(window=("09:00", "22:00"), usual_start="18:00"), tariff=tariff, preferences=None)
    assert plan(house).question.text.endswith("during the day (09:00–17:00) on weekdays?")
    answers = {"washer-daytime-weekdays": 0}
    assert starts(plan(house, now="2026-01-16T00:00", answers=answers)) == {"washer": "14:00"}
    saturday = plan(house, now="2026-01-17T00:00", answers=answers)
    assert (starts(saturday), saturday.question.text[-12:]) == ({"washer": "18:00"}, "at weekends?")


def test_the_prior_leans_towards_the_households_answers():
    names = "abcdefgh"
    house = home(
        *(cycle(name, power_kw=2.5) for name in names),
        tariff=NIGHT_TARIFF,
        preferences=[hours(name, "00:00", "06:00") for name in names],
    )

    def guesses_the_night(answer):
        return starts(plan(house, answers={f"{name}-00": answer for name in names[1:]}))["a"] == "00:00"

    assert guesses_the_night(0)
    assert not guesses_the_night(math.inf)


def test_a_run_on_an_unasked_preference_is_marked_as_a_guess():
    house = home(cycle(power_kw=9), tariff=NIGHT_TARIFF, preferences=[hours("washer", "00:00", "06:00")])
    (guessed,), (known,) = plan(house).runs, plan(house, answers={"washer-00": 0}).runs
    assert (guessed.start, guessed.guess, guessed.guesses) == (known.start, True, ("washer-00",))
    assert not known.guess


@pytest.mark.parametrize(("noisy", "start"), [(None, "20:00"), (False, "00:00")])
def test_a_noisy_device_stays_out_of_the_night_until_it_is_asked(noisy, start):
    device = cycle(window=("19:00", "07:00"), power_kw=50, usual_start="20:00", noisy=noisy)
    assert starts(plan(home(device, tariff=NIGHT_TARIFF, preferences=None), now="12:00")) == {"washer": start}


def test_a_noisy_device_with_only_the_night_left_waits_for_its_next_window_unless_the_night_is_fine():
    house = home(cycle(window=("19:00", "06:00"), usual_start="20:00"), tariff=NIGHT_TARIFF, preferences=None)
    assert plan(house, now="23:00").runs[0].start == at("2026-01-15T20:00")
    assert plan(house, now="23:00", answers={"washer-night": 0}).runs[0].start == at("2026-01-15T00:00")


def test_a_window_that_lies_in_the_night_is_its_own_answer():
    made = plan(home(cycle(window=("22:00", "06:00")), tariff=NIGHT_TARIFF, preferences=None), now="12:00")
    assert (starts(made), made.question, made.runs[0].guess) == ({"washer": "00:00"}, None, False)


@pytest.mark.parametrize(
    ("cost", "why"),
    [
        (0, "It is the cheapest time in its window."),
        ("never", "Starting at 01:00 would cost €0.10 less, but you said never between 01:00 and 02:00."),
        (0.5, "Starting at 01:00 would cost €0.10 less, but running between 01:00 and 02:00 must save €0.50."),
        (
            "?",
            "Starting at 01:00 would cost €0.10 less, but we haven’t asked whether it may run between 01:00 and 02:00.",
        ),
    ],
)
def test_a_run_says_why_it_is_where_it_is_and_what_the_best_other_time_costs(cost, why):
    house = home(cycle(window=("00:00", "05:00")), preferences=[hours("washer", "01:00", "02:00", cost)])
    (run,) = plan(house, prices([0.3, 0.1, 0.5, 0.2, 0.5])).runs
    assert run.why == why
    other = (at("03:00"), 0.2) if cost == 0 else (at("00:00"), 0.3)
    assert (run.alternative.start, run.alternative.energy_cost, run.alternative.extra_cost) == (*other, 0.1)
