"""Installed outside the checkout, on the oldest Python that is supported and on a newer one."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.samples import PASSWORD, ROOT

UV = [sys.executable, "-m", "uv", "--quiet"]
PARTS = ("pyproject.toml", "README.md", "LICENSE", ".gitignore", "app", "solver", "migrations", "static", "templates")


def run(*command, cwd):
    subprocess.run(command, cwd=cwd, env=os.environ | {"UV_SYSTEM_CERTS": "1"}, check=True)


def python(version):
    """pyenv's if there is one. Otherwise uv finds or fetches it."""
    root = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    return next(root.glob(f"versions/{version}.*/bin/python"), version)


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_an_installed_copy_serves_the_demo_and_makes_a_plan(tmp_path, serve, version, source):
    (copy := tmp_path / "copy").mkdir()
    for part in PARTS:
        (shutil.copytree if (ROOT / part).is_dir() else shutil.copy)(ROOT / part, copy / part)
    if source == "wheel":
        run(*UV, "build", "--out-dir", tmp_path / "dist", cwd=copy)
        (package,) = (tmp_path / "dist").glob("*.whl")
    else:
        for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "Copy"]):
            run("git", "-c", "user.name=Test", "-c", "user.email=test@localhost", *step, cwd=copy)
        package = f"git+{copy.as_uri()}"
    run(*UV, "venv", "--no-project", "--python", python(version), "env", cwd=tmp_path)
    run(*UV, "pip", "install", "--python", "env", "--constraint", ROOT / "constraints.txt", package, cwd=tmp_path)
    shutil.rmtree(copy)

    server = serve(command=[tmp_path / "env" / "bin" / "whenabouts", "serve", "--port", "0"])
    server.api.post(f"{server.url}setup", data={"password": PASSWORD})
    today = server.api.post(f"{server.url}demo", follow_redirects=True)
    assert "What runs when" in today.text
    assert server.api.post(f"{today.url.path}/plan").json()["runs"]
    assert server.api.get(f"{server.url}static/css/base.css").status_code == 200
