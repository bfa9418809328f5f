"""Queries on homes and their jobs."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import Session, col, select

from app.errors import NotFound
from app.store.tables import HomeRow, JobRow


def get(session: Session, home_id: str) -> HomeRow:
    if row := session.get(HomeRow, home_id):
        return row
    raise NotFound("There is no such home.")


def every(session: Session) -> Sequence[HomeRow]:
    return session.exec(select(HomeRow).order_by(col(HomeRow.created_at), HomeRow.id)).all()


def jobs_since(session: Session, home_id: str, since: datetime) -> Sequence[JobRow]:
    query = select(JobRow).where(JobRow.home_id == home_id, JobRow.closes >= since)
    return session.exec(query.order_by(col(JobRow.closes), JobRow.id)).all()
