"""Brings a database up to this version's schema, in one transaction."""

from alembic import command
from alembic.config import Config

from app.bundle import MIGRATIONS
from app.store.database import Database


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def migrate(database: Database, revision: str = "head") -> None:
    config = alembic_config()
    with database.engine.execution_options(begin="BEGIN IMMEDIATE").connect() as connection:
        driver = connection.connection.driver_connection
        assert driver
        driver.execute("PRAGMA journal_mode = WAL")
        # SQLite alters a table by copying and dropping it, and the drop must not cascade.
        driver.execute("PRAGMA foreign_keys = OFF")
        with connection.begin():
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
    database.close()
