"""Queries on homes."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import Session, and_, col, exists, func, select

from app.errors import NotFound
from app.store.tables import HomeRow, PlanRow


def get(session: Session, home_id: str) -> HomeRow:
    if row := session.get(HomeRow, home_id):
        return row
    raise NotFound("There is no such home.")


def every(session: Session) -> Sequence[HomeRow]:
    return session.exec(select(HomeRow).order_by(col(HomeRow.created_at), HomeRow.id)).all()


def outlook(session: Session, home_id: str) -> str | None:
    """That part of the stored plan, as JSON."""
    query = select(func.json_extract(PlanRow.document, "$.outlook")).where(PlanRow.home_id == home_id)
    return session.exec(query).first()


def planned_at(session: Session, home_id: str) -> datetime | None:
    return session.exec(select(PlanRow.made_at).where(PlanRow.home_id == home_id)).first()


def with_stale_plans(session: Session, now: datetime) -> Sequence[str]:
    is_fresh = and_(PlanRow.home_id == HomeRow.id, PlanRow.revision == HomeRow.revision, PlanRow.valid_until > now)
    return session.exec(select(HomeRow.id).where(~exists().where(is_fresh))).all()


def plan_of_revision(session: Session, home_id: str, revision: int) -> PlanRow | None:
    """An older one is not even parsed."""
    return session.exec(select(PlanRow).where(PlanRow.home_id == home_id, PlanRow.revision == revision)).first()
