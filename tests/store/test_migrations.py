import json
import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlmodel import SQLModel

from app.errors import Refusal
from app.store.database import FILE_NAME, Database
from app.store.files import revision_of
from app.store.migrate import known_revisions, migrate
from tests.conftest import api_of, browser_of
from tests.samples import FIXTURES, PASSWORD, asking_home, at

RELEASED = sorted((FIXTURES / "databases").glob("*.sql"))


@pytest.fixture
def path(tmp_path):
    (tmp_path / "data").mkdir()
    return tmp_path / "data" / FILE_NAME


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def holds(reply, recorded):
    """A later version may add fields, and may not drop or change one."""
    if isinstance(recorded, dict):
        return all(holds(reply[key], value) for key, value in recorded.items())
    if isinstance(recorded, list):
        return len(reply) == len(recorded) and all(map(holds, reply, recorded))
    return reply == recorded


def test_the_migrations_give_the_models_schema(app):
    with app.state.ctx.db.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), SQLModel.metadata) == []


def test_this_schema_has_a_fixture_with_rows_in_every_table():
    dump = (FIXTURES / "databases" / f"{known_revisions()[0]}.sql").read_text()
    assert [table for table in SQLModel.metadata.tables if f'INSERT INTO "{table}"' not in dump] == []


@pytest.mark.parametrize("dump", RELEASED, ids=lambda dump: dump.stem)
def test_a_released_database_opens_whole(dump, path, start, clock):
    execute(path, dump.read_text())
    recorded = json.loads(dump.with_suffix(".json").read_text())
    clock.now = at(recorded["now"])
    api, web = api_of(app := start()), browser_of(app)
    for route, reply in recorded["replies"].items():
        assert holds(api.get(route).json(), reply), route
    assert api.post("/homes/import", json=recorded["replies"][f"{recorded['home']}/export"]).status_code == 201
    assert api_of(app, recorded["token"]).post(f"{recorded['home']}/plan").json()["runs"]
    assert browser_of(app).post("/login", data={"password": PASSWORD}).status_code == 200
    web.cookies.update(recorded["cookies"])
    assert "What runs when" in web.get(recorded["home"]).text


def test_a_backup_is_taken_before_a_migration_and_only_then(path, start):
    migrate(Database(path.parent), "0001")
    document = json.dumps(asking_home())
    execute(path, f"INSERT INTO home (id, document, revision, created_at) VALUES ('a', '{document}', 0, '2026-01-01')")
    start()
    assert api_of(start()).get("/homes/a/plan").json()["runs"]
    (backup,) = (path.parent / "backups").iterdir()
    assert revision_of(backup) == "0001"


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("CREATE TABLE home (id); CREATE TABLE alembic_version AS SELECT '9999' AS version_num", "newer version"),
        ("CREATE TABLE recipes (id)", "another program"),
    ],
)
def test_a_database_that_this_version_does_not_know_is_refused_untouched(path, start, script, cause):
    execute(path, script)
    before = path.read_bytes()
    with pytest.raises(Refusal, match=cause):
        start()
    assert path.read_bytes() == before
