"""Follows the Dockerfile's steps in a folder, with no Docker engine. It also shows that the wheel is complete."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from tests.samples import PASSWORD, ROOT
from tests.system.servers import free_port

DOCKERFILE = (ROOT / "Dockerfile").read_text().replace("\\\n", "")


def test_the_images_steps_give_a_healthy_server_that_plans_the_demo(tmp_path, serve):
    steps = re.findall(r"^([A-Z]+) (.*)", re.sub(r"(?<=[ =])/(?=src|opt|data)", f"{tmp_path}/", DOCKERFILE), re.M)
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for step, rest in steps:
        if step == "WORKDIR":
            (folder := Path(rest)).mkdir(exist_ok=True)
        elif step == "COPY":
            *sources, target = rest.split()
            for source in (ROOT / name for name in sources):
                (shutil.copytree if source.is_dir() else shutil.copy)(source, folder / target)
        elif step == "RUN":
            # Only root may give a folder away.
            subprocess.run(re.sub(r"--(owner|group) \d+", "", rest), shell=True, cwd=folder, env=env, check=True)
        elif step == "ENV":
            env |= dict(pair.replace("$PATH", env["PATH"]).split("=", 1) for pair in shlex.split(rest))
    shutil.rmtree(tmp_path / "src")

    last = dict(steps)
    env |= {"WHENABOUTS_HOST": "127.0.0.1", "WHENABOUTS_PORT": str(free_port())}
    assert shutil.which("whenabouts", path=env["PATH"]).startswith(str(tmp_path))
    server = serve(command=json.loads(last["CMD"]), env=env)
    server.api.post(f"{server.url}setup", data={"password": PASSWORD})
    assert "What runs when" in server.api.post(f"{server.url}demo", follow_redirects=True).text
    assert server.api.get(f"{server.url}static/vendor/htmx.min.js").status_code == 200
    assert (Path(last["VOLUME"]) / "whenabouts.db").exists()

    def health():
        return subprocess.run(last["HEALTHCHECK"].split("CMD")[1], shell=True, env=env, capture_output=True).returncode

    assert health() == 0
    server.kill()
    assert health() != 0


def test_the_container_is_not_root_keeps_its_data_and_is_closed_by_default():
    service = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]["whenabouts"]
    assert re.search(r"^USER [1-9]", DOCKERFILE, re.M)
    assert service["volumes"] == ["data:/data"]
    assert service["ports"][0].startswith("${WHENABOUTS_BIND:-127.0.0.1}:")
