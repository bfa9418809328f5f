"""Queries on a home's price series."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select

from app.store.tables import PriceRow

Stored = tuple[int, int, float]
_COLUMNS = col(PriceRow.start), col(PriceRow.end), col(PriceRow.price)


def merge(session: Session, home_id: str, intervals: Sequence[Stored]) -> None:
    """New prices replace old ones where they overlap. The rest of an old interval keeps its price."""
    for start, end in _stretches(intervals):
        old = between(session, home_id, start, end)
        if not old:
            continue
        session.exec(delete(PriceRow).where(_of(home_id), col(PriceRow.start).between(old[0][0], old[-1][0])))
        kept = [(old[0][0], start, old[0][2]), (end, old[-1][1], old[-1][2])]
        _insert(session, home_id, [piece for piece in kept if piece[0] < piece[1]])
    _insert(session, home_id, intervals)


def between(session: Session, home_id: str, start: int, end: int) -> list[Stored]:
    """The intervals that overlap the span, in order."""
    began = select(func.max(PriceRow.start)).where(_of(home_id), PriceRow.start <= start).scalar_subquery()
    query = select(*_COLUMNS).where(_of(home_id), PriceRow.start >= func.coalesce(began, start), PriceRow.start < end)
    return [(a, b, price) for a, b, price in session.exec(query.order_by(col(PriceRow.start))) if b > start]


def extent(session: Session, home_id: str) -> tuple[int, int] | None:
    first = session.exec(select(func.min(PriceRow.start)).where(_of(home_id))).one()
    last = session.exec(select(PriceRow.end).where(_of(home_id)).order_by(col(PriceRow.start).desc()).limit(1)).first()
    return None if last is None else (first, last)


def last_end_before(session: Session, home_id: str, time: int) -> int | None:
    """The end of the last interval that starts before `time`."""
    query = select(PriceRow.end).where(_of(home_id), PriceRow.start < time)
    return session.exec(query.order_by(col(PriceRow.start).desc()).limit(1)).first()


def clear(session: Session, home_id: str) -> None:
    session.exec(delete(PriceRow).where(_of(home_id)))


def _of(home_id: str) -> ColumnElement[bool]:
    return col(PriceRow.home_id) == home_id


def _stretches(intervals: Sequence[Stored]) -> list[list[int]]:
    """The spans that the intervals cover without a gap."""
    spans: list[list[int]] = []
    for start, end, _ in intervals:
        if spans and spans[-1][1] == start:
            spans[-1][1] = end
        else:
            spans.append([start, end])
    return spans


def _insert(session: Session, home_id: str, intervals: Sequence[Stored]) -> None:
    if intervals:
        # Straight to the driver: years of prices would take seconds as row objects.
        statement = 'INSERT INTO price (home_id, start, "end", price) VALUES (?, ?, ?, ?)'
        session.connection().exec_driver_sql(statement, [(home_id, *interval) for interval in intervals])
