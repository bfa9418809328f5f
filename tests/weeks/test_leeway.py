"""A washer and a dryer live through a clock change, while the household keeps changing its mind about them."""

import math
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime, time
from random import Random

import pytest

from app.home.model import Home
from app.jobs.wishes import Wish, Wishes
from app.planner.agenda import agenda
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.questions.patience import Memory
from app.questions.topics import all_topics
from tests.api.delays import dryer, washer
from tests.samples import home
from tests.weeks.times import DAY, MINUTE

BANDS = [(["02:00", "05:00"], 0.05), (["12:00", "14:00"], 0.25), (["17:00", "21:00"], 0.45)]
TARIFF = {"price": 0.3, "bands": [{"between": hours, "price": price} for hours, price in BANDS]}
FIRST_DAYS = [datetime(2026, 3, 26, 11, tzinfo=UTC), datetime(2026, 10, 22, 11, tzinfo=UTC)]
TOPICS = [f"{device}-{name}" for device in ("washer", "dryer") for name in ("night", "by-morning")]


@pytest.mark.parametrize("seed", range(8))
def test_no_hour_is_used_without_leave_and_no_job_is_lost_or_doubled(seed):
    random, on_request = Random(seed), seed % 2 == 0
    follower = dryer(after="washer", on_request=on_request, max_wait_minutes=random.choice([None, 60]))
    house = Home.model_validate(
        home(washer(on_request=on_request), follower, preferences=None, timezone="Europe/Berlin", tariff=TARIFF)
    )
    keys = {topic.id: topic.key for topic in all_topics(house)}
    answers, changing = dict.fromkeys(keys.values(), 0), [*TOPICS, *keys.keys() & {"dryer-longer-wait"}]
    known, requests, late = Situation(house, first := random.choice(FIRST_DAYS)), 0, 0
    while known.now < first + 8 * DAY:
        is_over = known.now > first + 6 * DAY
        if random.random() < 0.3 and not is_over:
            answers |= {keys[random.choice(changing)]: random.choice([0, 0, 0, 0, 0.05, math.inf, None])}
        known = replace(known, memory=Memory({key: cost for key, cost in answers.items() if cost is not None}))
        jobs = agenda(known)
        if on_request and not is_over and not any(job.is_open for job in jobs) and random.random() < 0.5:
            jobs, requests = [job for name in ("washer", "dryer") for job in _loaded(name, jobs, known)], requests + 1
        outcome = make_plan(replace(known, jobs=jobs), asks_ahead=False)
        for job in outcome.jobs:
            if job.is_open and job.runs and job.runs[0].start >= known.now and _is_at_night(job, house):
                late += 1
                assert answers[keys[f"{job.device.id}-night"]] not in (None, math.inf), job
                is_granted = answers[keys[f"{job.device.id}-by-morning"]] not in (None, math.inf)
                assert is_granted or "starts as soon as it can" in outcome.words.say(job.reasons.why), job
        then = known.now + random.randint(20, 240) * MINUTE
        known = replace(known, jobs=outcome.jobs, now=min(then, outcome.valid_until))

    washes, dries = ([job for job in known.jobs if job.device.id == name] for name in ("washer", "dryer"))
    assert late
    if on_request:
        assert sum(job.has_run for job in washes) == sum(job.has_run for job in dries) == requests
    else:
        days = Counter(job.day for job in washes)
        assert set(days.values()) == {1}
        assert len(days) == (max(days) - min(days)).days + 1
        assert all(sum(job.follows == wash.id for job in dries) == 1 for wash in washes[:-1] if wash.has_run)


def _loaded(name, jobs, known):
    wishes = Wishes(known.devices[name], known.home, known.now, [j for j in jobs if j.device.id == name], has_key=True)
    wishes.request(Wish())
    return wishes.jobs


def _is_at_night(job, house):
    """Past the dryer's hours too."""
    start, end = (edge.astimezone(house.zone).time() for edge in (job.runs[0].start, job.runs[-1].end))
    return start < time(6) or not time(6) < end <= time(23)
