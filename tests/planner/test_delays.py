"""Which leeway a device is offered, and how to tell that a job used it."""

from dataclasses import replace

import pytest

from app.home.model import Home
from app.home.words import Words
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.questions.delays import delays
from app.questions.patience import Memory
from app.questions.topics import all_topics
from tests.api.delays import cheap
from tests.samples import at, charge, cycle, home

LATE_WEEKENDS = [{"days": ["sat", "sun"], "earliest_start": "09:00", "finish_by": "14:00"}]


@pytest.mark.parametrize(
    ("device", "offered"),
    [
        (cycle(window=("07:00", "22:00")), ["done by 07:00 the next morning"]),
        (cycle(window=("06:00", "01:00")), ["done by 06:00 the next morning"]),
        (cycle(window=("06:00", "22:00"), on_request=True), ["done by 07:00 the next morning"]),
        (cycle(window=("06:00", "22:00"), days=["mon", "thu"]), ["done by 07:00 the next morning"]),
        (cycle(window=("07:00", "22:00"), windows=LATE_WEEKENDS), ["done by 07:00 the next morning on weekdays"]),
        (cycle(window=("19:00", "07:00")), ["done by 09:00 at weekends", "done by 15:00 at weekends"]),
        (cycle(window=("19:00", "08:30")), ["done by 10:30 at weekends", "done by 15:00 at weekends"]),
        (cycle(window=("10:00", "06:00")), ["done by 09:00 at weekends"]),
        (cycle(window=("19:00", "07:00"), days=["mon", "tue"]), []),
        (cycle(window=("07:00", "07:00")), []),
        (cycle(window=("00:00", "22:00")), []),
        (cycle(window=("09:00", "15:00")), []),
        (charge(window=("18:00", "?")), []),
        (charge(window=("18:00", "07:00"), min_power_kw=0.5), []),
        (charge(window=("08:00", "20:00"), max_gap_minutes=240), []),
    ],
)
def test_a_device_is_offered_what_its_hours_leave_room_for(device, offered):
    house = Home.model_validate(home(device))
    assert [Words(house, at("12:00")).say(each.when(house)) for each in delays(house)] == offered


@pytest.mark.parametrize(
    ("tariff", "used"),
    [
        (cheap("08:00", "12:00"), []),
        (cheap("00:00", "02:00"), ["washer-by-morning", "dryer-by-morning"]),
        (
            {"price": 0.3, "bands": [{"between": h, "price": 0.1} for h in (["20:00", "21:00"], ["00:00", "01:00"])]},
            ["dryer-by-morning", "dryer-longer-wait"],
        ),
    ],
)
def test_a_finished_job_shows_which_leeway_it_used(tariff, used):
    devices = cycle(window=("07:00", "22:00")), cycle("dryer", ("07:00", "23:00"), after="washer", max_wait_minutes=30)
    house = Home.model_validate(home(*devices, preferences=None, tariff=tariff))
    situation = Situation(house, at("06:00"), memory=Memory({topic.key: 0 for topic in all_topics(house)}))
    later = replace(situation, now=at("2026-01-15T06:00"), jobs=make_plan(situation).jobs)
    ran = [job for job in make_plan(later).jobs if job.has_run]
    assert [each.id for each in delays(house) if any(each.is_used_by(job, ran, house) for job in ran)] == used
