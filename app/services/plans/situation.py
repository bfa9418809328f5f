"""Loads what the planner needs to know about a home."""

from dataclasses import replace
from datetime import datetime
from itertools import starmap

from sqlmodel import Session

from app.home.model import Home
from app.jobs.habits import Record
from app.jobs.house import House
from app.jobs.model import Job
from app.planner.outlook import Outlook
from app.planner.situation import Situation
from app.prices.curve import LOOK_BACK
from app.prices.series import Interval, moment
from app.services.plans import memory
from app.store import homes, jobs, series
from app.store.series import Series
from app.store.tables import HOUSE, DeviceRow, HomeRow, JobRow
from app.timing import DAY

RECENT_JOBS = 3 * DAY
PRICES_AROUND = 12 * DAY
# Questions are valued on these.
RECENT_WEEKS = 22 * DAY


def home_of(row: HomeRow) -> Home:
    return Home.model_validate({**row.document, "id": row.id})


def job_of(row: JobRow) -> Job:
    return Job.model_validate(row.document)


def load(session: Session, row: HomeRow, now: datetime) -> Situation:
    home = home_of(row)
    since = now - RECENT_JOBS
    rows = [*jobs.still_open(session, row.id, since), *jobs.closing(session, row.id, since)]
    return replace(
        with_prices(
            session, home, min([now - RECENT_WEEKS + PRICES_AROUND, *(job.closes for job in rows if job.is_open)]), now
        ),
        memory=memory.load(session, row, home, now),
        jobs=[job_of(job) for job in rows if job.device],
        former=[job_of(job) for job in rows if not job.device],
        records=records(session, row.id),
        outdoor=intervals(session, series.outdoor, row.id, now - RECENT_WEEKS, now + PRICES_AROUND),
        outlook=outlook(session, home),
    )


def records(session: Session, home_id: str) -> dict[str, Record]:
    """By device id. A device of which nothing has been seen has none."""
    return {row.id: Record.model_validate(row.document) for row in jobs.devices(session, home_id) if row.id != HOUSE}


def house(session: Session, home_id: str) -> House:
    row = session.get(DeviceRow, (home_id, HOUSE))
    return House.model_validate(row.document) if row else House()


def outlook(session: Session, home: Home) -> Outlook | None:
    """Of the stored plan."""
    document = homes.outlook(session, home.id) if home.stores or home.peak_tariff else None
    return Outlook.model_validate_json(document) if document else None


def with_prices(session: Session, home: Home, since: datetime, now: datetime) -> Situation:
    """Enough to cost the jobs of this span, and nothing else."""
    first, last = since - PRICES_AROUND, now + PRICES_AROUND
    return Situation(
        home,
        now,
        _with_a_week(session, series.prices, home.id, first, last, now),
        solar=intervals(session, series.solar, home.id, first, last),
        load=intervals(session, series.load, home.id, first, last),
        export_prices=intervals(session, series.export_prices, home.id, first, last),
        discounts=intervals(session, series.discounts, home.id, first, last),
        house=house(session, home.id),
    )


def intervals(session: Session, source: Series, home_id: str, first: datetime, last: datetime) -> list[Interval]:
    return list(starmap(Interval, source.between(session, home_id, int(first.timestamp()), int(last.timestamp()))))


def _with_a_week(
    session: Session, source: Series, home_id: str, first: datetime, last: datetime, now: datetime
) -> list[Interval]:
    """Where the series has ended, or not begun, its nearest week serves for estimates."""
    if ended := source.last_end_before(session, home_id, int(now.timestamp())):
        first = min(first, moment(ended) - LOOK_BACK)
    elif extent := source.extent(session, home_id):
        last = max(last, moment(extent[0]) + LOOK_BACK)
    return intervals(session, source, home_id, first, last)
