"""Opens the database, and hands out transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, cast

from sqlalchemy import URL, Connection, create_engine, event
from sqlalchemy.exc import DBAPIError
from sqlmodel import Session

from app.errors import Busy, CannotStore
from app.messages import _

FILE_NAME = "whenabouts.db"
BUSY_SECONDS = 30


class Database:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.path = folder / FILE_NAME
        self.engine = create_engine(
            URL.create("sqlite", database=str(self.path)),
            connect_args={"timeout": BUSY_SECONDS},
            pool_size=8,
            max_overflow=-1,
        )
        event.listen(self.engine, "connect", _configure)
        event.listen(self.engine, "begin", _begin)
        self._writer = self.engine.execution_options(begin="BEGIN IMMEDIATE")

    @contextmanager
    def read(self) -> Iterator[Session]:
        """One consistent snapshot."""
        with explaining_failures(), Session(self.engine) as session:
            yield session

    @contextmanager
    def write(self) -> Iterator[Session]:
        """Holds the write lock from the start, so what is read here is still true at the commit."""
        with explaining_failures(), Session(self._writer, expire_on_commit=False) as session, session.begin():
            yield session

    def fetch_one(self, query: str, *parameters: object) -> tuple[Any, ...] | None:
        """Straight from the driver, for the look-ups behind every poll: a session would take ten times as long."""
        with closing(self.engine.raw_connection()) as connection, closing(connection.cursor()) as cursor:
            cursor.execute(query, parameters)
            return cast(tuple[Any, ...] | None, cursor.fetchone())

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def explaining_failures() -> Iterator[None]:
    """Turns the failures that an operator can mend into refusals."""
    try:
        yield
    except (DBAPIError, sqlite3.Error) as error:
        cause = error.orig if isinstance(error, DBAPIError) else error
        # The low byte of an extended code is its family.
        match getattr(cause, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_FULL:
                raise CannotStore(_("The server's disk is full")) from error
            case sqlite3.SQLITE_IOERR | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY:
                raise CannotStore(_("The server's disk is full or can't be written to")) from error
            case sqlite3.SQLITE_BUSY:
                raise Busy(f"Another program has kept the database locked for {BUSY_SECONDS} s. Try again.") from error
        raise


def rows_written(session: Session) -> int:
    """A running count, which tells whether a stretch of a transaction changed anything."""
    session.flush()
    return int(session.connection().exec_driver_sql("SELECT total_changes()").scalar_one())


def _configure(connection: sqlite3.Connection, _record: object) -> None:
    # The driver would begin transactions late, and not at all for reads or schema changes.
    connection.isolation_level = None
    # FULL, so that an acknowledged answer outlives a power cut as well as a crash.
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")


def _begin(connection: Connection) -> None:
    connection.exec_driver_sql(connection.get_execution_options().get("begin", "BEGIN"))
