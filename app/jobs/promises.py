"""What a household says of when its car is needed. A time that was given is a promise."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from app.home.device import Device
from app.home.model import Home
from app.jobs import cars
from app.jobs.facts import Event, Fact, State
from app.jobs.habits import Record
from app.jobs.life import life
from app.jobs.model import Job, Reasons, Window
from app.jobs.windows import new_job, requested, stamp
from app.timing import EARLIEST, HOUR, ceil_quarter

# A second request this soon is about the same stay, whatever it asks for.
SAME_STAY = 2 * HOUR
FOLLOW_UP_LASTS = 12 * HOUR


def told(job: Job, closes: datetime | None, now: datetime) -> Job:
    """A time that is too near means the same as none: at once, and until it is full."""
    progress = life(job, now)
    left = progress.rest(*progress.runs(now))
    needs = left.length * max(1 - left.extra_kwh / left.energy, 0) if left else timedelta()
    # A car that is needed before its window has room must be there already.
    opens = now if closes and now < job.opens and closes < ceil_quarter(job.opens) + needs else None
    if closes and closes < ceil_quarter(now) + needs:
        closes = None
    job = job.after(Fact(event=Event.TOLD, at=now, opens=opens, closes=closes))
    return job.but(**job.wished(job.window)._asdict())


def untold(job: Job, device: Device, zone: ZoneInfo) -> Job:
    facts = tuple(fact.model_copy(update={"closes": None}) for fact in job.facts if fact.event is not Event.TOLD)
    usual = job.turn if job.origin == "schedule" else None
    closes = (usual or requested(device, zone, Fact(event=Event.REQUESTED, at=job.opens))).closes
    return job.but(facts=facts, closes=closes, credits={}, reasons=Reasons())


def carried_over(job: Job, replaced: Job, now: datetime) -> Job:
    """A hub that sends its request again undoes no promise. A car that needs no more than before hasn't been away."""
    if replaced.is_left_over or not (replaced.is_open and job.may_be_told(job.device)):
        return job
    amount = job.facts[0].energy_kwh
    if replaced.origin != "schedule" and (
        now < replaced.ready + SAME_STAY or (amount and amount <= replaced.needed_kwh)
    ):
        job = job.but(arrived=replaced.ready)
    if job.has_its_own_deadline or not replaced.is_spoken_for:
        return job
    return told(job, replaced.closes if replaced.has_its_own_deadline else None, now).but(credits=replaced.credits)


def followed_up(device: Device, home: Home, record: Record, jobs: list[Job], now: datetime) -> list[Job]:
    """A car that is still there gets what it lacks, once: if a promise wasn't kept, or its level falls short."""
    last = max(jobs, key=lambda job: job.opens, default=None)
    if not last or last.is_followed_up or any(job.is_open for job in jobs) or now >= last.closes + FOLLOW_UP_LASTS:
        return jobs
    has_been_away = record.unplugged_at or (record.plugged_in_at or EARLIEST) > last.closes
    if has_been_away or not (last.may_be_told(device) and last.has_its_own_deadline):
        return jobs
    if last.state in (State.SHORT, State.MISSED) and (left := life(last, now).left):
        at, kwh = last.closes, None if last.level else left.energy - left.extra_kwh
    # Only the plug tells a car that took too little from one that is being driven.
    elif record.plugged_in_at and cars.is_short_again(device, record, [last]):
        at, kwh = now, None
    else:
        return jobs
    promised = last.closes if at < last.closes else None
    window = Window(at, promised or at + max(FOLLOW_UP_LASTS, 2 * device.needing(kwh).length))
    facts = Fact(event=Event.REQUESTED, at=at, energy_kwh=kwh), Fact(event=Event.TOLD, at=at, closes=promised)
    job = new_job(device, home, "request", window, stamp(at), jobs).but(is_a_follow_up=True, day=last.day).after(*facts)
    return [*(other.but(is_followed_up=True) if other is last else other for other in jobs), job]
