"""A later deadline: when it is asked about, and what each answer does. 14 January is a Wednesday."""

import pytest

from tests.api.delays import OWN_QUESTIONS, allow_the_day, answer_all, cheap, dryer, forget, tell, topics, washer, why
from tests.house import battery, car, dishwasher
from tests.samples import charge

TONIGHT = ["15 02:00-03:30"]


@pytest.fixture
def loaded(nightly):
    """A washer with hours until 22:00, which was loaded at 18:00."""

    def loaded(*others, now="18:00", device=None, **fields):
        return nightly(device or washer(), *others, now=now, **OWN_QUESTIONS | fields).says("washer", "request")

    return loaded


def overnight(h, *devices, cost=0):
    for device in devices or ["washer"]:
        tell(tell(h, 0, f"{device}-night"), cost, f"{device}-by-morning")
    return h


def test_two_fines_take_an_evenings_load_into_the_night(loaded):
    h = loaded()
    assert h.runs() == ["14 18:00-19:30"]
    first, second = answer_all(h)
    assert (first["kind"], first["text"]) == ("deadline", "Could the washer be done by 07:00 the next morning?")
    assert first["stake"] == (
        "If the washer may also run at night (22:00–06:00), that would save €0.30 this time, about €5 a month."
    )
    assert (second["preference"], h.runs()) == ("washer-night", TONIGHT)
    assert why(h).endswith("It ends after 22:00, since you said it could be done by 07:00 the next morning.")


def test_a_dryer_that_is_fine_at_night_is_asked_about_its_deadline(nightly):
    h = tell(nightly(dryer(usual_start="20:00"), **OWN_QUESTIONS), 0, "dryer-night")
    (question,) = answer_all(h)
    assert question["stake"] == "That would save €0.50 this time, about €15 a month."
    assert h.runs("dryer") == ["15 02:00-03:15"]


def test_the_three_choices_differ_and_the_middle_one_is_within_reach(loaded):
    fine, amount, never = (choice["cost"] for choice in loaded().plan["question"]["choices"])
    assert (fine, never) == (0, "never")
    assert 0 < amount < 0.3


@pytest.mark.parametrize("topic", ["washer-night", "washer-by-morning"])
def test_after_one_never_the_other_is_not_asked_and_nothing_moves(loaded, topic):
    h = tell(loaded(), "never", topic)
    assert (answer_all(h), h.runs()) == ([], ["14 18:00-19:30"])


@pytest.mark.parametrize("topic", ["washer-night", "washer-by-morning"])
def test_one_fine_alone_opens_no_night(loaded, topic):
    assert tell(loaded(), 0, topic).runs() == ["14 18:00-19:30"]


@pytest.mark.parametrize("night", [None, "never"])
def test_a_load_that_is_too_late_is_not_forced_into_a_closed_night(loaded, night):
    h = tell(loaded(now="21:30"), 0, "washer-by-morning")
    assert (tell(h, night, "washer-night") if night else h).runs() == ["15 06:00-07:30"]


def test_flat_prices_raise_no_question_and_keep_no_job_late(loaded):
    h = loaded(tariff={"price": 0.3, "bands": [{"between": ["02:00", "04:00"], "price": 0.297}]})
    assert h.plan["question"] is None
    assert overnight(h).says("washer", "request", key="again").runs() == ["14 18:00-19:30"]


def test_a_home_with_its_own_preferences_is_not_asked(loaded):
    assert loaded(preferences=[]).plan["question"] is None


@pytest.mark.parametrize(("amount", "runs", "paid"), [(0.25, TONIGHT, 0.25), (0.35, ["14 18:00-19:30"], 0)])
def test_an_amount_must_be_saved(loaded, amount, runs, paid):
    h = overnight(loaded(), cost=amount)
    assert (h.runs(), h.plan["preference_cost"]) == (runs, paid)
    assert paid or why(h).endswith("but being done by 07:00 the next morning must save €0.35.")


def test_a_load_that_is_too_late_anyway_still_waits_only_for_the_amount(loaded):
    assert overnight(loaded(now="21:20"), cost=0.35).at("21:25").says("washer", "request", key="again").runs() == [
        "14 21:30-23:00"
    ]


def test_a_charge_pays_the_amount_once_however_it_is_split(nightly):
    bands = [{"between": hours, "price": 0.1} for hours in (["00:00", "01:00"], ["04:00", "05:00"])]
    pump = charge("pump", ("08:00", "20:00"), energy_kwh=2)
    h = nightly(pump, **OWN_QUESTIONS, tariff={"price": 0.3, "bands": bands})
    assert tell(h, 0.35, "pump-by-morning").runs("pump") == ["15 00:00-01:00", "15 04:00-05:00"]
    assert tell(h, 0.45, "pump-by-morning").runs("pump")[-1] < "14 20:00"


def test_a_deadline_that_was_given_for_one_job_is_neither_asked_about_nor_moved(loaded):
    h = loaded().says("washer", "request", finish_by="22:00")
    assert h.plan["question"] is None
    assert overnight(h).runs() == ["14 18:00-19:30"]


def test_a_job_that_was_put_off_can_still_be_given_a_deadline(loaded):
    h = overnight(loaded()).at("19:00").says("washer", "change", finish_by="21:00")
    assert h.runs()[0] < "14 19:31"


@pytest.mark.parametrize("now", ["22:30", "15 01:00"])
def test_what_is_loaded_after_hours_runs_that_night_and_not_the_next(loaded, now):
    h = overnight(loaded()).at(now).says("washer", "request")
    assert h.runs() == TONIGHT
    assert "outside its hours" in why(h)
    assert forget(h, "washer-by-morning").runs()[0] >= "15 07:00"


def test_the_hours_between_the_morning_deadline_and_the_devices_own_stay_closed(loaded):
    h = loaded(device=washer(window=("10:00", "22:00")), now="23:00", tariff=cheap("07:00", "10:00"))
    assert not "15 05:31" < allow_the_day(overnight(h), "washer").runs()[0] < "15 10:00"


def test_an_answer_that_is_taken_back_in_time_restores_the_deadline(loaded):
    h = overnight(loaded()).at("19:00")
    assert forget(h, "washer-by-morning").runs() == ["14 19:00-20:30"]


@pytest.mark.parametrize("on_request", [True, False])
@pytest.mark.parametrize("how", ["forgotten", "never", "edited"])
def test_a_load_is_not_lost_when_its_leeway_goes_after_its_usual_deadline(nightly, on_request, how):
    h = overnight(nightly(washer(on_request=on_request), now="18:00", **OWN_QUESTIONS))
    (h.says("washer", "request") if on_request else h).at("23:05")
    if how == "edited":
        h.edit("washer", finish_by="21:00")
    else:
        forget(h, "washer-by-morning") if how == "forgotten" else tell(h, "never", "washer-by-morning")
    assert h.runs() == ["14 23:15-00:45"]
    assert why(h).startswith("It can’t finish by 22:00, so it starts as soon as it can")
    assert [row[0] for row in h.at("15 06:00").history] == ["14 23:15-00:45"]


def test_a_load_waits_for_the_morning_when_the_night_is_taken_back(loaded):
    h = tell(overnight(loaded()).at("23:00"), "never", "washer-night")
    assert h.runs() == ["15 06:00-07:30"]
    assert h.at("15 06:10").is_on()


def test_a_scheduled_job_is_missed_when_the_night_is_taken_back(nightly):
    h = overnight(nightly(washer(on_request=False), **OWN_QUESTIONS)).at("23:00")
    plan = forget(h, "washer-night").plan
    assert ([notice["kind"] for notice in plan["notices"]], h.runs()) == (["missed"], ["15 18:00-19:30"])


def test_a_run_under_way_goes_on_whatever_is_changed(loaded):
    h = overnight(loaded()).at("15 02:30")
    forget(h, "washer-by-morning").edit("washer", minutes=30, finish_by="20:00")
    assert (h.is_on(), h.runs()) == (True, TONIGHT)


def test_each_window_gets_one_job_and_a_holiday_none(nightly):
    h = overnight(
        nightly(washer(on_request=False), **OWN_QUESTIONS, paused_from="2026-01-16", paused_until="2026-01-16")
    )
    for day in range(15, 20):
        for time in ("01:00", "03:00", "06:30", "12:00", "21:00"):
            h.at(f"{day} {time}").get("/plan")
    assert sorted(row[0] for row in h.history) == [f"{day} 02:00-03:30" for day in (15, 16, 18, 19)]


@pytest.mark.parametrize(("evening", "end"), [("2026-03-28", "29 03:30-05:00"), ("2026-10-24", "25 04:30-06:00")])
def test_the_morning_is_that_of_the_wall_clock_when_the_clocks_change(loaded, evening, end):
    h = loaded(now=f"{evening}T17:00", timezone="Europe/Berlin", tariff=cheap("06:00", "09:00"))
    assert allow_the_day(overnight(h), "washer").runs() == [end]


def test_a_home_with_a_battery_uses_it_too(loaded):
    h = loaded(battery(capacity_kwh=0.1, power_kw=0.1))
    assert overnight(h).runs()[0][:5] == "15 02"
    assert tell(h, 0.5, "washer-by-morning").runs()[0] < "14 22"


def test_a_morning_deadline_is_asked_about_on_the_eve_of_a_weekend_and_in_two_steps(nightly):
    h = nightly(car(), **OWN_QUESTIONS, tariff=cheap("12:00", "15:00"))
    assert h.plan["question"] is None
    first, second = answer_all(h.at("16 17:00"))
    assert first["text"] == "Could the car be done by 09:00 at weekends?"
    assert first["stake"].startswith("If the car could even be done by 15:00 at weekends, that would save €2.80")
    assert second["text"] == "Could the car be done by 15:00 at weekends?"
    assert h.runs("car") == ["17 12:00-14:00"]
    assert why(h, "car").endswith("window. It ends after 07:00, since you said it could be done by 15:00 at weekends.")
    assert h.at("18 16:00").runs("car")[0] < "19 05:01"


@pytest.mark.parametrize("cost", [0.5, "never"])
def test_the_afternoon_is_asked_about_only_once_the_morning_is_fine(nightly, cost):
    h = nightly(car(), now="16 17:00", **OWN_QUESTIONS, tariff=cheap("12:00", "15:00"))
    assert topics(answer_all(h, {"car-later-weekends": cost})) == ["car-later-weekends"]


def test_a_never_for_the_morning_holds_for_the_afternoon(nightly):
    h = nightly(car(), now="16 17:00", **OWN_QUESTIONS, tariff=cheap("12:00", "15:00"))
    assert tell(h, 0, "car-by-afternoon-weekends").runs("car") == ["17 12:00-14:00"]
    assert tell(h, "never", "car-later-weekends").runs("car") == ["16 18:00-20:00"]


def test_the_hours_that_a_weekend_opens_are_asked_about_in_their_turn(nightly):
    device = dishwasher(power_kw=2, window=("07:00", "07:00"), on_request=True)
    h = nightly(device, now="16 19:00", **OWN_QUESTIONS, tariff=cheap("12:00", "15:00")).says("dishwasher", "request")
    assert set(topics(answer_all(h))) >= {"dishwasher-later-weekends", "dishwasher-daytime-weekends"}
    assert h.runs("dishwasher") == ["17 12:00-14:00"]


def test_a_dryer_holds_its_washer_back_until_it_may_be_late_too(nightly):
    h = nightly(washer(on_request=False), dryer(after="washer", max_wait_minutes=30), **OWN_QUESTIONS)
    allow_the_day(overnight(h), "washer", "dryer")
    assert h.runs("dryer")[0] < "14 22"
    answer_all(h)
    night = h.runs(), h.runs("dryer")
    assert night == (["15 01:15-02:45"], ["15 02:45-04:00"])
    for now in ("20:30", "21:50", "23:30", "15 02:00"):
        assert (tell(h.at(now), 0, "washer-night").runs(), h.runs("dryer")) == night
    assert sorted(row[0] for row in h.at("15 06:00").history) == [*night[0], *night[1]]


def test_two_that_must_move_together_are_asked_about_though_neither_gains_alone(nightly):
    h = nightly(washer(on_request=False), dryer(after="washer", max_wait_minutes=0), **OWN_QUESTIONS)
    answer_all(h, {"dryer-longer-wait": "never"})
    assert h.runs("dryer") == ["15 02:45-04:00"]


def test_a_loaded_dryer_keeps_its_night_as_the_evening_passes(loaded):
    h = overnight(loaded(dryer(after="washer", on_request=True)).says("dryer", "request"), "washer", "dryer")
    planned = h.runs("dryer")
    assert planned == ["15 02:45-04:00"]
    assert allow_the_day(h.at("23:00").edit(tariff=cheap("12:00", "15:00")), "dryer").runs("dryer")[0] < "15 05:46"


def test_a_dryer_that_is_loaded_too_late_for_the_day_follows_that_night(loaded):
    h = overnight(loaded(dryer(after="washer", on_request=True)), "washer", "dryer")
    assert h.at("21:00").says("dryer", "request").runs("dryer") == ["15 02:45-04:00"]


@pytest.mark.parametrize(
    ("now", "topic", "dried"), [("23:00", "washer-night", "15 07:30-08:45"), ("20:00", "dryer-night", "15 06:00-07:15")]
)
def test_a_loaded_dryer_is_not_lost_when_a_night_is_taken_back(loaded, now, topic, dried):
    h = overnight(loaded(dryer(after="washer", on_request=True)).says("dryer", "request"), "washer", "dryer")
    assert tell(h.at(now), "never", topic).runs("dryer") == [dried]


def test_the_answer_is_credited_with_what_it_saved(loaded):
    h = overnight(loaded())
    tell(h.at("23:00"), 0, "washer-morning-weekdays").at("15 06:00").get("/plan")
    saved = {answer["preference"]: answer["saved"] for answer in h.get("/answers")}
    assert saved["washer-by-morning"] > 0
    assert saved["washer-by-morning"] + saved["washer-night"] == pytest.approx(0.3)
