"""Brings a database up to this version's schema, in one transaction, after taking a backup."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory
from filelock import FileLock

from app.bundle import MIGRATIONS
from app.errors import Conflict
from app.store import files
from app.store.database import Database, explaining_failures


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def known_revisions() -> list[str]:
    """The newest comes first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()]


def readable_revision(path: Path) -> str | None:
    revision = files.revision_of(path)
    if revision and revision not in known_revisions():
        raise Conflict(f"{path} is from a newer version of Whenabouts, and was left as it is. Upgrade to open it.")
    return revision


def migrate(database: Database, revision: str | None = None) -> None:
    target = revision or known_revisions()[0]
    # Two servers may start at once.
    with FileLock(database.path.with_name("migration.lock")), explaining_failures():
        current = readable_revision(database.path) if database.path.exists() else None
        if current and current != target:
            files.copy(database.path, files.backup_path(database.path, f"before-migration-from-{current}"))
        _upgrade(database, target)
        database.close()


def _upgrade(database: Database, target: str) -> None:
    config = alembic_config()
    with database.engine.execution_options(begin="BEGIN IMMEDIATE").connect() as connection:
        driver = connection.connection.driver_connection
        assert driver
        driver.execute("PRAGMA journal_mode = WAL")
        # SQLite alters a table by copying and dropping it, and the drop must not cascade.
        driver.execute("PRAGMA foreign_keys = OFF")
        with connection.begin():
            config.attributes["connection"] = connection
            command.upgrade(config, target)
