"""The database as a file: what version it is, copying it, and putting a copy back."""

import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from app.errors import Conflict, Refusal
from app.store.database import BUSY_SECONDS


@contextmanager
def _opened(path: Path, patience: float = BUSY_SECONDS) -> Iterator[sqlite3.Connection]:
    """Never creates the file."""
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=rw", timeout=patience, uri=True)) as connection:
        yield connection


def revision_of(path: Path) -> str | None:
    """The last migration that was applied. None for a database that is still empty."""
    try:
        with _opened(path) as connection:
            tables = [name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
            if tables and not {"alembic_version", "home"} <= set(tables):
                raise Refusal(f"{path} is another program's database.")
            return connection.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0] if tables else None
    except sqlite3.Error as error:
        raise Refusal(f"{path} can't be read as a database: {error}.") from None


def backup_path(database: Path, occasion: str) -> Path:
    folder = database.parent / "backups"
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder / f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-{occasion}.db"


def copy(source: Path, target: Path) -> None:
    """One consistent snapshot, even while a server writes. `target` appears only once it is whole and checked."""
    handle, name = tempfile.mkstemp(".partial", dir=target.parent)
    os.close(handle)
    partial = Path(name)
    try:
        with _opened(source) as original, _opened(partial) as duplicate:
            original.backup(duplicate)
            # One file, with no write-ahead log beside it.
            duplicate.execute("PRAGMA journal_mode = DELETE")
            (verdict,) = duplicate.execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise Refusal(f"{source} is damaged: {verdict}")
        partial.replace(target)
    except sqlite3.Error as error:
        raise Refusal(f"{source} could not be copied: {error}.") from None
    finally:
        partial.unlink(missing_ok=True)


def restore(backup: Path, database: Path) -> Path | None:
    """Returns where the database that was there has been put. It is moved, not copied: it may be damaged."""
    _require_unused(database)
    incoming = database.with_suffix(".incoming")
    copy(backup, incoming)
    kept = backup_path(database, "before-restore") if database.exists() else None
    for suffix in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            part = Path(f"{database}{suffix}")
            if kept:
                part.replace(f"{kept}{suffix}")
            else:
                part.unlink()
    incoming.replace(database)
    return kept


def _require_unused(database: Path) -> None:
    """In WAL mode every open connection holds a shared lock, so an exclusive one shows that there is none."""
    try:
        with _opened(database, patience=0) as connection:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise Conflict("The database is in use. Stop the server first.") from None
