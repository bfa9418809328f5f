"""Writes jobs, and with them all that must follow: their costs, their notices, and what they teach."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby

from sqlmodel import Session

from app.home.device import Device
from app.home.model import Home
from app.home.words import Words
from app.jobs.habits import JOBS_KEPT, Record
from app.jobs.house import House
from app.jobs.model import Job
from app.jobs.notices import is_news
from app.planner.costing import costed
from app.planner.plan import shown_notice
from app.services.connections import events
from app.services.plans import situation
from app.store import jobs as stored
from app.store.tables import DeviceRow, Document, JobRow
from app.timing import DAY

# How many of a device's jobs are looked through for hours in use, the first time.
FIRST_LOOK = 400


def save(session: Session, home: Home, before: Sequence[Job], after: Sequence[Job], now: datetime) -> bool:
    """Stores what differs. Returns whether anything did."""
    old, kept = {job.id: job for job in before}, {job.id for job in after}
    changed = [job for job in after if job != old.get(job.id)]
    rows = {row.id: row for row in stored.named(session, home.id, [*(old.keys() - kept), *(job.id for job in changed)])}
    for job_id in rows.keys() - kept:
        session.delete(rows[job_id])
    changed = [_announced(session, job, Words(home, now)) if is_news(job, after, now) else job for job in changed]
    for job in changed:
        _put(session, home.id, job, rows.get(job.id))
    if unpriced := [job for job in changed if not job.is_priced]:
        price(session, home, unpriced)
    return bool(changed or old.keys() - kept)


def _announced(session: Session, job: Job, words: Words) -> Job:
    """Once, however often a loose plug ends and resumes it, unless it has got much further since."""
    was_told = job.announced_kwh is not None and abs(job.energy_kwh - job.announced_kwh) <= job.needed_kwh / 10
    if was_told or not (news := shown_notice(job, words)):
        return job
    events.announce_notice(session, words.home.id, news, words.now)
    return job.but(announced_kwh=job.energy_kwh)


def price(session: Session, home: Home, jobs: Iterable[Job]) -> None:
    """Costs these jobs anew, on the prices that are known now."""
    if not (ran := sorted((job for job in jobs if job.runs), key=lambda job: job.runs[0].start)):
        return
    first, last = ran[0].runs[0].start, max(job.runs[-1].end for job in ran)
    known = situation.with_prices(session, home, first, last)
    for _day, group in groupby(ran, key=lambda job: job.runs[0].start.date()):
        of_day = list(group)
        start, ids = of_day[0].runs[0].start, {job.id for job in of_day}
        # Other jobs matter only in that they had their share of the sun.
        near = stored.closing(session, home.id, start, start + 10 * DAY) if known.solar else []
        others = [situation.job_of(row) for row in near if row.id not in ids]
        for job in costed(of_day, others, known):
            session.get_one(JobRow, (home.id, job.id)).document = _document(job)


def learn(session: Session, home: Home, device_id: str, changed: int = 0) -> bool:
    """Brings a device's habits up to date. Returns whether that changes how it is planned.

    `changed` is how many of its latest jobs may be new: readings can bring months of them at once.
    """
    if not (device := home.device(device_id)):
        return False
    old = record(session, home.id, device_id)
    count = max(changed, FIRST_LOOK if old.uses is None else JOBS_KEPT)
    jobs = [situation.job_of(row) for row in stored.latest(session, home.id, device_id, count)]
    new = old.taught_by(jobs, device, home.zone)
    keep(session, home.id, device_id, new)
    return _as_planned(new, device) != _as_planned(old, device)


def _as_planned(seen: Record, device: Device) -> tuple[object, ...]:
    return seen.habits.applied_to(device), seen.habits.reports_starts, seen.overruled, seen.hours_in_use


def record(session: Session, home_id: str, device_id: str) -> Record:
    row = session.get(DeviceRow, (home_id, device_id))
    return Record.model_validate(row.document) if row else Record()


def keep(session: Session, home_id: str, device_id: str, new: Record | House) -> None:
    session.merge(DeviceRow(home_id=home_id, id=device_id, document=new.model_dump(mode="json", exclude_defaults=True)))


def _put(session: Session, home_id: str, job: Job, row: JobRow | None) -> None:
    closes = max([job.closes, *(run.end for run in job.runs)])
    fields: Document = {"device": job.device.id, "closes": closes, "is_open": job.is_open, "document": _document(job)}
    # A job of a device whose id has been taken stays nobody's.
    session.add(
        row.sqlmodel_update(fields, update={"device": row.device})
        if row
        else JobRow(home_id=home_id, id=job.id, **fields)
    )


def _document(job: Job) -> Document:
    return job.model_dump(mode="json", exclude_defaults=True)
