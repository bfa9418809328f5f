"""Queries on jobs, and on what else is known of their devices."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import Session, col, select

from app.store.tables import DeviceRow, JobRow
from app.timing import LATEST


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


def devices(session: Session, home_id: str) -> Sequence[DeviceRow]:
    return session.exec(select(DeviceRow).where(DeviceRow.home_id == home_id)).all()


_IN_ORDER = (col(JobRow.closes), col(JobRow.id))
