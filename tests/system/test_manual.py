import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import whenabouts
from app.cli.bench import bench
from app.settings import Settings
from tests.manual import DOCS, PAGES, example_files, examples
from tests.samples import ROOT, TOKEN
from tests.system.conftest import program


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page, "sh")])
def test_the_shell_examples_run(page, tmp_path, serve):
    for name, text in example_files().items():
        (tmp_path / name).write_text(text)
    folders = [Path(path).parent for path in (sys.executable, program("curl"), program("jq"))]
    env = {"PATH": os.pathsep.join([*map(str, folders), os.defpath]), "URL": serve().url[:-1], "TOKEN": TOKEN}
    script = "\n".join(examples(page, "sh"))
    done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 0, done


def test_the_python_example_runs():
    (example,) = examples("how-it-decides.md", "python")
    exec(example, names := {})
    assert names["result"].proven


def test_every_setting_command_and_route_is_in_the_manual(app):
    routes = [
        re.sub(r"^/api/v1(/homes/{home_id}(?=/))?", "", path) for path in app.openapi()["paths"] if "/api" in path
    ]
    wanted = {
        "running.md": [f"`WHENABOUTS_{name.upper()}`" for name in Settings.model_fields],
        "api.md": [f"`{route}`" for route in routes],
        "benchmarks.md": [f"bench {name}" for name in bench.commands],
    }
    assert [word for page, words in wanted.items() for word in words if word not in PAGES[page]] == []
    assert [name for name in whenabouts.commands if f"whenabouts {name}" not in "".join(PAGES.values())] == []


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            assert (path := page.parent / target if target else page).exists(), (page.name, target)
            if anchor:
                assert f"# {anchor.replace('-', ' ')}\n" in path.read_text().lower(), (page.name, anchor)
