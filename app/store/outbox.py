"""Queries on connections and the events that wait for them."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import Session, col, func, select

from app.store.tables import ConnectionRow, EventRow, PlanRow


def connections(session: Session, home_id: str) -> Sequence[ConnectionRow]:
    return session.exec(select(ConnectionRow).where(ConnectionRow.home_id == home_id).order_by(ConnectionRow.id)).all()


def webhooks_with_plans(session: Session) -> Sequence[tuple[ConnectionRow, PlanRow]]:
    query = select(ConnectionRow, PlanRow).where(
        ConnectionRow.kind == "webhook", PlanRow.home_id == ConnectionRow.home_id
    )
    return session.exec(query).all()


def due(session: Session, now: datetime) -> Sequence[EventRow]:
    """Only each connection's oldest waiting event, so that a stop never overtakes its start."""
    oldest = select(func.min(EventRow.number)).where(EventRow.state == "waiting").group_by(EventRow.connection_id)
    return session.exec(select(EventRow).where(col(EventRow.number).in_(oldest), EventRow.due <= now)).all()


def waiting(session: Session, connection_id: str, kind: str) -> Sequence[EventRow]:
    of_kind = (EventRow.connection_id == connection_id, EventRow.kind == kind)
    return session.exec(select(EventRow).where(EventRow.state == "waiting", *of_kind)).all()


def questions_sent_since(session: Session, connection_id: str, since: datetime) -> int:
    sent = (EventRow.connection_id == connection_id, EventRow.state == "sent", EventRow.due >= since)
    return session.exec(select(func.count()).where(*sent, EventRow.kind == "question.asked")).one()
