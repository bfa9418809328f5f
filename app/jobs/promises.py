"""What a household says of when its car is needed. A time that was given is a promise."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from app.home.device import Device
from app.home.model import Home
from app.jobs import cars
from app.jobs.facts import Event, Fact, State
from app.jobs.habits import Record
from app.jobs.life import life
from app.jobs.model import Job, Reasons
from app.jobs.windows import new_job, requested, stamp
from app.timing import DAY, HOUR, ceil_quarter, day_name

# A second request this soon is about the same stay, whatever it asks for.
SAME_STAY = 2 * HOUR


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
    if not (replaced.is_open and job.device.is_open_ended(day_name(job.day))):
        return job
    amount = job.facts[0].energy_kwh
    if replaced.origin == "request" and (
        now < replaced.ready + SAME_STAY or (amount and amount <= replaced.needed_kwh)
    ):
        job = job.but(arrived=replaced.ready)
    if job.has_its_own_deadline or not replaced.is_spoken_for:
        return job
    return told(job, replaced.closes if replaced.has_its_own_deadline else None, now).but(credits=replaced.credits)


def follow_up(device: Device, home: Home, record: Record, jobs: Sequence[Job], now: datetime) -> Job | None:
    """A car that is still there gets what it lacks: after a promise that wasn't kept, or when its level falls short."""
    last = max((job for job in jobs if job.origin != "hand"), key=lambda job: job.opens, default=None)
    if not last or any(job.is_open or job.opens > last.opens for job in jobs) or record.unplugged_at:
        return None
    if not (device.on_request and device.is_open_ended(day_name(last.day)) and last.has_its_own_deadline):
        return None
    progress = life(last, now)
    if last.state in (State.SHORT, State.MISSED) and now < last.closes + DAY and (left := progress.left):
        at, kwh = last.closes, None if last.level else left.energy - left.extra_kwh
    elif now < last.closes and cars.is_short_again(device, record, [last]):
        at, kwh = now, None
    else:
        return None
    request = Fact(event=Event.REQUESTED, at=at, energy_kwh=kwh)
    job = new_job(device, home, "request", requested(device, home.zone, request), stamp(at), jobs).after(request)
    return job.after(Fact(event=Event.TOLD, at=at, closes=last.closes if at < last.closes else None))
