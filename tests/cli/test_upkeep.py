from pathlib import Path

import pytest

from app.store.database import FILE_NAME
from tests.conftest import api_of, browser_of
from tests.samples import PASSWORD, asking_home
from tests.store.test_migrations import execute


@pytest.fixture
def data(tmp_path):
    return tmp_path / "data"


def test_a_backup_of_a_running_server_restores_it_as_it_was(run, start, app, api, create, data):
    path = create(asking_home())
    api.put(f"{path}/answers/{api.get(f'{path}/question').json()['preference']}", json={"cost": 0.5})
    before = api.get(f"{path}/export").json()
    backup = Path(run("backup", "--data", data).out.strip())
    assert backup.stat().st_mode & 0o077 == 0
    api.delete(path)
    assert "Stop the server" in run("restore", backup, "--data", data).err

    app.state.ctx.db.close()
    assert run("restore", backup, "--data", data).code == 0
    assert api_of(start()).get(f"{path}/export").json() == before
    assert len(before["answers"]) == 1


def test_a_damaged_database_can_be_restored_over_and_is_kept(run, start, app, create, data, tmp_path):
    path = create(asking_home())
    run("backup", tmp_path / "copy.db", "--data", data)
    app.state.ctx.db.close()
    (data / FILE_NAME).write_bytes(b"what was left" * 100)
    kept = Path(run("restore", tmp_path / "copy.db", "--data", data).out.split(" now ")[1].strip())
    assert kept.read_bytes().startswith(b"what was left")
    assert api_of(start()).get(path).status_code == 200


@pytest.mark.parametrize("fault", ["can't be read", "empty", "newer version", "damaged|malformed"])
def test_a_bad_backup_changes_nothing(run, app, create, data, tmp_path, fault):
    create(asking_home())
    run("backup", backup := tmp_path / "copy.db", "--data", data)
    app.state.ctx.db.close()
    whole, before = backup.read_bytes(), (data / FILE_NAME).read_bytes()
    if fault == "newer version":
        execute(backup, "UPDATE alembic_version SET version_num = '9999'")
    else:
        backup.write_bytes({"can't be read": b"text" * 99, "empty": b""}.get(fault, whole[:-4096] + b"\7" * 4096))
    refused = run("restore", backup, "--data", data)
    assert refused.code == 2
    assert any(word in refused.err for word in fault.split("|")), refused.err
    assert (data / FILE_NAME).read_bytes() == before


def test_a_backup_overwrites_nothing_and_makes_up_no_database(run, app, data, tmp_path):
    assert "already exists" in run("backup", data / FILE_NAME, "--data", data).err
    assert "no database" in run("backup", "--data", tmp_path / "typo").err
    assert not (tmp_path / "typo").exists()


def test_a_new_password_signs_browsers_out(run, app, web, data, monkeypatch):
    monkeypatch.setattr("click.termui.hidden_prompt_func", lambda _: "a new password")
    assert run("reset-password", "--data", data).code == 0
    assert web.get("/").url.path == "/login"
    replies = [browser_of(app).post("/login", data={"password": tried}) for tried in (PASSWORD, "a new password")]
    assert [reply.status_code for reply in replies] == [403, 200]
