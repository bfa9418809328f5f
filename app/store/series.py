"""Queries on a home's series of prices and forecasts."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from sqlalchemy import ColumnElement
from sqlmodel import Session, col, delete, func, select, update

from app.store.tables import DiscountRow, ExportPriceRow, IntervalRow, LoadRow, OutdoorRow, PriceRow, SolarRow

Stored = tuple[int, int, float]


@dataclass(frozen=True)
class Series:
    table: type[IntervalRow]

    def merge(self, session: Session, home_id: str, intervals: Sequence[Stored]) -> tuple[int, int] | None:
        """New values replace old ones where they overlap. The rest of an old interval keeps its value.

        Returns the span in which anything changed.
        """
        span = intervals[0][0], intervals[-1][1]
        old = self.between(session, home_id, *span)
        merged = sorted([*intervals, *_uncovered(old, intervals)])
        if not (changed := sorted(set(merged) - set(old))):
            return None
        if old:
            starts = col(self.table.start).between(old[0][0], old[-1][0])
            session.exec(delete(self.table).where(self._of(home_id), starts))
        # Straight to the driver: years of prices would take seconds as row objects.
        statement = f'INSERT INTO {self.table.__tablename__} (home_id, start, "end", value) VALUES (?, ?, ?, ?)'
        session.connection().exec_driver_sql(statement, [(home_id, *interval) for interval in merged])
        return changed[0][0], changed[-1][1]

    def between(self, session: Session, home_id: str, start: int, end: int) -> list[Stored]:
        """The intervals that overlap the span, in order."""
        own = f"FROM {self.table.__tablename__} WHERE home_id = :home"
        began = f"coalesce((SELECT max(start) {own} AND start <= :start), :start)"
        overlaps = f'start >= {began} AND start < :end AND "end" > :start'
        query = f'SELECT start, "end", value {own} AND {overlaps} ORDER BY start'
        # Every plan reads some thousands, which the driver hands over several times as fast.
        with closing(session.connection().connection.cursor()) as cursor:
            cursor.execute(query, {"home": home_id, "start": start, "end": end})
            return list(cursor.fetchall())

    def extent(self, session: Session, home_id: str) -> tuple[int, int] | None:
        last = self.last_end_before(session, home_id, 2**62)
        first = session.exec(select(func.min(self.table.start)).where(self._of(home_id))).one()
        return None if last is None else (first, last)

    def last_end_before(self, session: Session, home_id: str, time: int) -> int | None:
        """The end of the last interval that starts before `time`."""
        query = select(self.table.end).where(self._of(home_id), self.table.start < time)
        return session.exec(query.order_by(col(self.table.start).desc()).limit(1)).first()

    def end_at(self, session: Session, home_id: str, time: int) -> None:
        own = self._of(home_id)
        session.exec(delete(self.table).where(own, col(self.table.start) >= time))
        session.exec(update(self.table).where(own, col(self.table.end) > time).values(end=time))

    def clear(self, session: Session, home_id: str) -> None:
        session.exec(delete(self.table).where(self._of(home_id)))

    def _of(self, home_id: str) -> ColumnElement[bool]:
        return col(self.table.home_id) == home_id


def _uncovered(old: Sequence[Stored], new: Sequence[Stored]) -> list[Stored]:
    """The parts of the old intervals that no new one covers. Both are in order, so one pass does it."""
    parts, first = [], 0
    for start, end, value in old:
        while first < len(new) and new[first][1] <= start:
            first += 1
        position, index = start, first
        while index < len(new) and new[index][0] < end:
            parts.append((position, new[index][0], value))
            position, index = new[index][1], index + 1
        parts.append((position, end, value))
    return [part for part in parts if part[0] < part[1]]


prices, export_prices, discounts = Series(PriceRow), Series(ExportPriceRow), Series(DiscountRow)
solar, load, outdoor = Series(SolarRow), Series(LoadRow), Series(OutdoorRow)
