"""What a car's level says about its jobs."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from app.home.device import Device
from app.jobs.facts import OFF, SIGHTINGS, Event, Fact, State
from app.jobs.habits import Record
from app.jobs.levels import Level
from app.jobs.life import life, reviewed
from app.jobs.model import Job
from app.timing import DAY, EARLIEST, HOUR, LATEST, MINUTE

# A level that is read this long before a car is plugged in, or before its charge ends, is near enough.
JUST_BEFORE = 15 * MINUTE
# A car that isn't known to be plugged in may have been driven since a level was read this long before its window.
LEVEL_HOLDS = 12 * HOUR
# In points below the target, and below the plan.
WORTH_ANOTHER_JOB, FAR_BEHIND = 3, 5
SILENCE = 45 * MINUTE


def level_for(job: Job, device: Device, record: Record, jobs: Sequence[Job], now: datetime) -> Level | None:
    """The last reading holds until the car may have been away, or has had another job."""
    if not device.capacity_kwh:
        return None
    if not (seen := record.level):
        return None if device.energy_kwh or device.level_percent is None else Level(EARLIEST, device.level_percent)
    ends = [other.runs[-1].end - JUST_BEFORE for other in jobs if other.has_run and other.id != job.id]
    arrived = record.plugged_in_at - JUST_BEFORE if record.plugged_in_at else job.opens - LEVEL_HOLDS
    holds = seen.at >= max([*ends, arrived])
    # Many cars report seldom, and a hub repeats their last level while they charge.
    is_news = holds and not (job.level and job.level.value == seen.value)
    if not is_news and life(job, now).has_begun:
        return job.level
    return seen if holds else None


def is_short_again(device: Device, record: Record, had: Sequence[Job]) -> bool:
    """After its window's jobs are done: it has been driven, took less than we thought, or has a higher target.

    The same level again is no reason, or a car that stops at a limit of its own would get one job after another.
    """
    seen = record.level
    if not (device.capacity_kwh and seen and seen.value <= device.target - WORTH_ANOTHER_JOB):
        return False
    if record.unplugged_at or not all(job.has_run and job.state in (State.DONE, State.ELAPSED) for job in had):
        return False
    last = max(had, key=lambda job: job.runs[-1].end)
    end, known = last.runs[-1].end, last.level.value if last.level else None
    if device.target > last.device.target and seen.at >= end - JUST_BEFORE:
        return True
    if seen.at < end:
        return False
    has_been_driven = (record.plugged_in_at or EARLIEST) > end or seen.value < (known or 0)
    was_ended = last.last(Event.FINISHED) or last.has_an_amount
    return has_been_driven or not (was_ended or seen.value == known)


def held_to_its_levels(job: Job, record: Record, after: Level, now: datetime) -> Job:
    """A job is taken to follow its plan. But if the level hardly rose in a silence, the hub was away."""
    is_assumed = job.state in (*OFF, State.ASSUMED, State.ELAPSED) and not job.last(*SIGHTINGS - {Event.PLUGGED_IN})
    before = record.level
    assert before
    # A car with no deadline that has stayed on its plug can still be made up to.
    has_stayed = job.device.finish_by == "?" and (record.plugged_in_at or LATEST) <= before.at
    until = job.closes + DAY * has_stayed
    if not (is_assumed and job.opens - DAY < before.at < after.at <= until and after.value >= before.value):
        return job
    minutes = [before.at + number * MINUTE for number in range((after.at - before.at) // MINUTE + 1)]
    drawn = np.array([sum(run.energy_until(minute) for run in job.runs) for minute in minutes])
    gained = drawn[0] + job.device.kwh_between(before.value, after.value)
    if drawn[-1] - gained < max(job.device.kwh_between(0, FAR_BEHIND), (drawn[-1] - drawn[0]) / 2):
        return job
    fact = Fact(event=Event.LEVEL_STAYED, at=after.at, since=minutes[np.searchsorted(drawn, gained)])
    return reviewed(job.after(fact).but(level=after), now)
