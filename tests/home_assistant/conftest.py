"""The real Home Assistant core in this process, and Whenabouts and Mosquitto as processes on loopback."""

import asyncio
import json
import os
import socket
import subprocess
import time
import urllib.request

import pytest

TOKEN = "the-owners-token"
AWKWARD = "Dish\"wa'sher {{ 7*7 }}\n{% raw %}: #+/"
HOME = {
    "name": "Home {{ 1 }}",
    "timezone": "UTC",
    "currency": "EUR",
    "tariff": {"price": 0.4, "bands": [{"between": ["00:00", "06:00"], "price": 0.1}]},
    "devices": [
        {
            "id": "washer",
            "name": "Washer",
            "minutes": 60,
            "power_kw": 3,
            "earliest_start": "19:00",
            "finish_by": "07:00",
            "usual_start": "20:00",
        },
        {"id": "a\"b' {{ x }} #+", "name": AWKWARD, "minutes": 30, "power_kw": 1, "on_request": True, "noisy": False},
    ],
}


@pytest.fixture
def expected_lingering_timers():
    return True


class Process:
    """A server that can be stopped, and started again on the same port."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.folder, self.log, self._process = folder, folder / f"{type(self).__name__}.log", None

    def _run(self, command, **env):
        self.stop()
        with self.log.open("a") as log:
            self._process = subprocess.Popen(command, env=os.environ | env, stdout=log, stderr=log)
        for _ in range(1200):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            assert self._process.poll() is None, self.log.read_text()
            time.sleep(0.05)
        pytest.fail("the server did not start")

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.wait()


class Whenabouts(Process):
    awkward_name = AWKWARD

    def start(self, now):
        command = [
            os.environ["WHENABOUTS_PYTHON"],
            "-m",
            "app",
            "serve",
            "--port",
            str(self.port),
            "--data",
            self.folder / "data",
        ]
        self._run(command, WHENABOUTS_API_TOKEN=TOKEN, WHENABOUTS_NOW=now)
        self.url = f"http://127.0.0.1:{self.port}"

    def call(self, path, body=None, method=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(
            f"{self.url}/api/v1{path}", data, {"Authorization": f"Bearer {TOKEN}"}, method=method
        )
        with urllib.request.urlopen(request, timeout=60) as reply:
            return (
                json.load(reply)
                if reply.headers["content-type"] == "application/json" and reply.status != 204
                else reply.read().decode()
            )


class Mosquitto(Process):
    def start(self):
        (self.folder / "mosquitto.conf").write_text(f"listener {self.port} 127.0.0.1\nallow_anonymous true\n")
        self._run([os.environ["MOSQUITTO"], "-c", self.folder / "mosquitto.conf"])


@pytest.fixture
def server(socket_enabled, tmp_path):
    server = Whenabouts(tmp_path)
    server.start("2026-01-14T12:05:00Z")
    server.home = server.call("/homes", HOME)
    server.path = f"/homes/{server.home['id']}"
    yield server
    server.stop()
    assert "wa_" not in server.log.read_text()
    assert "Traceback" not in server.log.read_text()


@pytest.fixture
def stores(server):
    """Adds a battery, a tank and a car of variable power. Ask for it before what reads the home."""
    for device in (
        {"id": "Battery", "kind": "battery", "capacity_kwh": 10, "power_kw": 5, "level_percent": 0},
        {"id": "Tank", "kind": "tank", "litres": 200, "power_kw": 2, "people": 0, "temperature_c": 55},
        {"id": "Car", "kind": "charge", "energy_kwh": 14, "power_kw": 7, "min_power_kw": 1.4, "on_request": True},
    ):
        server.call(f"{server.path}/devices", device)


@pytest.fixture
def broker(socket_enabled, tmp_path):
    broker = Mosquitto(tmp_path)
    broker.start()
    yield broker
    broker.stop()


@pytest.fixture
def eventually():
    async def eventually(check, meanwhile=lambda: None):
        """The limit is there to end a hang, not to measure speed."""
        for _ in range(900):
            if check():
                return
            meanwhile()
            await asyncio.sleep(0.1)
        pytest.fail("it never happened")

    return eventually
