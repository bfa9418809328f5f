"""Brings a database up to this version's schema, in one transaction, after taking a backup.

Alembic is imported only when there is something to migrate: it would hold on to 10 MB for good.
"""

import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from app.bundle import MIGRATIONS
from app.errors import Conflict, Refusal
from app.store import files
from app.store.database import FILE_NAME, Database, explaining_failures

if TYPE_CHECKING:
    from alembic.config import Config


def alembic_config() -> "Config":
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def known_revisions() -> list[str]:
    """The newest comes first. A migration's file begins with its revision."""
    return sorted((script.name.partition("_")[0] for script in MIGRATIONS.glob("versions/[0-9]*.py")), reverse=True)


def readable_revision(path: Path) -> str | None:
    revision = files.revision_of(path)
    if revision and revision not in known_revisions():
        raise Conflict(f"{path} is from a newer version of Whenabouts, and was left as it is. Upgrade to open it.")
    return revision


def migrate(database: Database, revision: str | None = None) -> None:
    target = revision or known_revisions()[0]
    # Two servers may start at once.
    with FileLock(database.path.with_name("migration.lock")), explaining_failures(), closing(database):
        current = readable_revision(database.path) if database.path.exists() else None
        if current and current != target:
            files.copy(database.path, files.backup_path(database.path, f"before-migration-from-{current}"))
        database.fetch_one("PRAGMA journal_mode = WAL")
        if current != target:
            _upgrade(database, target)


def migrate_apart(folder: Path) -> None:
    """In another process, for one that will run for long. If that fails, `migrate` tries again and says why."""
    path = folder / FILE_NAME
    with suppress(Refusal):
        if not path.exists() or readable_revision(path) != known_revisions()[0]:
            subprocess.run([sys.executable, "-P", "-m", __name__, folder], capture_output=True, check=False)


def _upgrade(database: Database, target: str) -> None:
    from alembic import command

    config = alembic_config()
    with database.engine.execution_options(begin="BEGIN IMMEDIATE").connect() as connection:
        driver = connection.connection.driver_connection
        assert driver
        # SQLite alters a table by copying and dropping it, and the drop must not cascade.
        driver.execute("PRAGMA foreign_keys = OFF")
        with connection.begin():
            config.attributes["connection"] = connection
            command.upgrade(config, target)


if __name__ == "__main__":
    migrate(Database(Path(sys.argv[1])))
