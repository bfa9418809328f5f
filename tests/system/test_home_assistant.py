"""Runs tests/home_assistant in Home Assistant's own environment."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.samples import ROOT
from tests.system.conftest import program, unavailable

PYTHON = ROOT / ".venv-ha" / "bin" / "python"
# Where that is allowed, in a network of its own that has only loopback.
ISOLATED = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]


@pytest.mark.parametrize("checks", ["check_package.py", "check_mqtt.py"])
def test_the_real_home_assistant(checks):
    if not (ROOT / ".venv-ha" / "installed").exists():
        unavailable("Home Assistant is not installed; scripts/install-test-tools does that")
    env = os.environ | {
        "WHENABOUTS_PYTHON": sys.executable,
        "MOSQUITTO": program("mosquitto") if "mqtt" in checks else "",
    }
    env = {name: value for name, value in env.items() if not name.startswith("PYTEST_")}
    can_isolate = shutil.which("unshare") and subprocess.run([*ISOLATED, "true"], capture_output=True).returncode == 0
    command = [
        *(ISOLATED if can_isolate else []),
        PYTHON,
        "-m",
        "pytest",
        "--quiet",
        "--tb=short",
        "--show-capture=no",
        checks,
    ]
    done = subprocess.run(command, cwd=ROOT / "tests" / "home_assistant", env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-8000:] + done.stderr[-2000:]
