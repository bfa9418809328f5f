"""Queries on readings. They go straight to the driver: 100,000 row objects would take seconds."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlmodel import Session

from app.timing import LATEST

Point = tuple[int, float]
END = int(LATEST.timestamp())

_OF_SERIES = "home_id = ? AND device = ? AND quantity = ?"


class Series(NamedTuple):
    """One quantity of one device or, with the device "", of the house. Times are seconds since 1970."""

    home_id: str
    device: str
    quantity: str

    def add(self, session: Session, points: Iterable[Point], step: int = 0) -> None:
        """A reading replaces one of the same second."""
        statement = (
            "INSERT OR REPLACE INTO reading (home_id, device, quantity, at, value, step) VALUES (?, ?, ?, ?, ?, ?)"
        )
        session.connection().exec_driver_sql(statement, [(*self, at, value, step) for at, value in points])

    def between(self, session: Session, first: int, last: int, coarsest: int = 2**31) -> list[Point]:
        query = f"SELECT at, value FROM reading WHERE {_OF_SERIES} AND at BETWEEN ? AND ? AND step <= ? ORDER BY at"
        return _points(session, query, *self, first, last, coarsest)

    def before(self, session: Session, time: int, coarsest: int = 2**31) -> list[Point]:
        """The last one before that time, if there is one and it is fine enough."""
        last = f"SELECT * FROM reading WHERE {_OF_SERIES} AND at < ? ORDER BY at DESC LIMIT 1"
        return _points(session, f"SELECT at, value FROM ({last}) WHERE step <= ?", *self, time, coarsest)

    def after(self, session: Session, time: int) -> list[Point]:
        """The first one after that time, if there is one."""
        query = f"SELECT at, value FROM reading WHERE {_OF_SERIES} AND at > ? ORDER BY at LIMIT 1"
        return _points(session, query, *self, time)

    def remove(self, session: Session, first: int, last: int, finest: int = 0) -> None:
        statement = f"DELETE FROM reading WHERE {_OF_SERIES} AND at BETWEEN ? AND ? AND step >= ?"
        session.connection().exec_driver_sql(statement, (*self, first, last, finest))


def _points(session: Session, query: str, *parameters: object) -> list[Point]:
    return [(at, value) for at, value in session.connection().exec_driver_sql(query, parameters)]


def days_finer_than(session: Session, step: int, before: int) -> list[tuple[Series, int]]:
    """Each series and day, counted from 1970, that ends before that time and has readings to thin."""
    query = "SELECT DISTINCT home_id, device, quantity, at / 86400 FROM reading WHERE step < ? AND at < ?"
    rows = session.connection().exec_driver_sql(query, (step, before // 86400 * 86400))
    return [(Series(home_id, device, quantity), day) for home_id, device, quantity, day in rows]
