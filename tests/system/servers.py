"""Real server processes on loopback."""

import os
import re
import socket
import subprocess
import sys
import time
from itertools import count

import httpx2

from tests.samples import TOKEN

_numbers = count()


def eventually(check, seconds=60):
    """The first true result of `check`. The limit is there to end a hang, not to measure speed."""
    deadline = time.monotonic() + seconds
    while not (result := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Server:
    def __init__(self, folder, *flags, now="2026-01-14T06:05:00Z", command=None, env=None):
        self.log = folder / f"server-{next(_numbers)}.log"
        command = command or [sys.executable, "-m", "app", "serve", "--port", "0", "--data", folder / "data"]
        env = {**os.environ, "WHENABOUTS_API_TOKEN": TOKEN, "WHENABOUTS_NOW": now, **(env or {})}
        with self.log.open("w") as log:
            self.process = subprocess.Popen([*command, *flags], cwd=folder, env=env, stdout=log, stderr=log)
        self.url = eventually(self._address)
        headers = {"Authorization": f"Bearer {TOKEN}"}
        self.api = httpx2.Client(base_url=f"{self.url}api/v1", headers=headers, timeout=60, trust_env=False)
        assert self.api.get(f"{self.url}healthz").status_code == 200

    def _address(self):
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(r"http://\S+/(?=\s)", self.log.read_text())
        return found and found[0]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.api.close()
        self.kill()
