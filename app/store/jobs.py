"""Queries on jobs, and on what else is known of their devices."""

from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import bindparam, text
from sqlmodel import Session, col, select

from app.jobs.overruling import WELL_BEFORE
from app.store.tables import DeviceRow, JobRow
from app.timing import DAY, EARLIEST, LATEST


def closing(
    session: Session, home_id: str, since: datetime, until: datetime = LATEST, device: str | None = None
) -> Sequence[JobRow]:
    """Those whose window or last run ends in this span, in that order."""
    query = select(JobRow).where(JobRow.home_id == home_id, col(JobRow.closes).between(since, until))
    return session.exec((query.where(JobRow.device == device) if device else query).order_by(*_IN_ORDER)).all()


def named(session: Session, home_id: str, ids: Sequence[str]) -> Sequence[JobRow]:
    return session.exec(select(JobRow).where(JobRow.home_id == home_id, col(JobRow.id).in_(ids))).all()


def still_open(session: Session, home_id: str, closed_before: datetime) -> Sequence[JobRow]:
    """Those that were open when the server last ran, however long ago that was."""
    query = select(JobRow).where(JobRow.home_id == home_id, col(JobRow.is_open), JobRow.closes < closed_before)
    return session.exec(query.order_by(*_IN_ORDER)).all()


def latest(session: Session, home_id: str, device: str, most: int | None = None) -> Sequence[JobRow]:
    """Oldest first."""
    query = select(JobRow).where(JobRow.home_id == home_id, JobRow.device == device)
    return session.exec(query.order_by(col(JobRow.closes).desc()).limit(most)).all()[::-1]


def last_close(session: Session, home_id: str) -> datetime | None:
    query = select(JobRow.closes).where(JobRow.home_id == home_id)
    return session.exec(query.order_by(col(JobRow.closes).desc()).limit(1)).first()


def credited(
    session: Session, home_id: str, currency: str, since: datetime = EARLIEST, before: datetime = LATEST
) -> list[tuple[str, float, datetime]]:
    """For each key in the credits of the jobs that ran as planned and closed then: their sum, and the first start."""
    terms = {"home_id": home_id, "currency": currency, "since": since, "before": before, "early": WELL_BEFORE / DAY}
    rows = session.connection().execute(_CREDITED, terms)
    return [(key, amount, datetime.fromisoformat(first)) for key, amount, first in rows]


def devices(session: Session, home_id: str) -> Sequence[DeviceRow]:
    return session.exec(select(DeviceRow).where(DeviceRow.home_id == home_id)).all()


_IN_ORDER = (col(JobRow.closes), col(JobRow.id))

# Credits are those of the last plan. A job that then saved less against its usual start, because it was late or cut
# short, earns only that. One that ran well before its first call followed no plan. The OFFSET keeps SQLite from
# merging the steps, which would parse each document again and again.
_CREDITED = text("""
    WITH earning AS (
        SELECT json_extract(document, '$.credits') AS credits, json_extract(document, '$.runs[0].start') AS start,
            json_extract(document, '$.usual_cost') AS usual_cost, json_extract(document, '$.runs') AS runs
        FROM job
        WHERE home_id = :home_id AND closes >= :since AND closes < :before AND instr(document, '"credits"')
            AND json_extract(document, '$.state') IN ('done', 'elapsed', 'short', 'unplugged')
            AND json_extract(document, '$.currency') = :currency
            AND julianday(json_extract(document, '$.calls[0].start'))
                < julianday(json_extract(document, '$.runs[0].start')) + :early
        LIMIT -1 OFFSET 0
    ), shared AS (
        SELECT credits, start,
            (usual_cost - (SELECT total(json_extract(value, '$.energy_cost')) FROM json_each(runs)))
                / (SELECT total(value) FROM json_each(credits)) AS share
        FROM earning
    )
    SELECT credit.key, total(credit.value * min(coalesce(share, 1), 1)), min(start)
    FROM shared, json_each(credits) AS credit
    WHERE credit.value > 0 AND coalesce(share, 1) > 0
    GROUP BY credit.key
""").bindparams(*(bindparam(name, type_=JobRow.metadata.tables["job"].c.closes.type) for name in ("since", "before")))
