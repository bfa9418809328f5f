"""A real server process on loopback, polled by many hubs at once while it searches a large plan. Needs Linux."""

import asyncio
import json
import os
import random
import re
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import httpx2

from app.bench.days import MIDNIGHT, Day, random_day
from app.bench.running import Row, percentile
from app.bench.whole.homes import whole_home
from app.prices.series import Prices

LARGE_HOME = 80
# Seconds between a client's calls. Hubs poll every 30 s or so; 0 is as fast as the server answers.
PAUSES = (0.25, 0.0)


class Server(NamedTuple):
    pid: int
    port: int
    api: httpx2.Client
    start_seconds: float


def under_load(homes: int, clients: int, seconds: float) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        with _serving(folder) as server:
            paths = [_create(server.api, random_day(5, seed)) for seed in range(homes)]
            large = _create(server.api, random_day(LARGE_HOME, 0))
            whole = _create(server.api, replace(random_day(5, 0), home=whole_home(0).home))
        # Started afresh, so that start and memory are those of a server that has its homes.
        with _serving(folder) as server:
            for path in paths:
                server.api.get(f"{path}/status").raise_for_status()
            for _ in range(10):
                server.api.post(f"{whole}/plan").raise_for_status()
            time.sleep(min(seconds, 6))
            idle = {"start_s": server.start_seconds, "idle_mb": _megabytes(server.pid)}
            return [
                {"pause_s": pause} | asyncio.run(_load(server, paths, large, clients, pause, seconds)) | idle
                for pause in PAUSES
            ]


@contextmanager
def _serving(folder: str) -> Iterator[Server]:
    token, began = secrets.token_hex(), time.perf_counter()
    env = {name: value for name, value in os.environ.items() if not name.startswith("WHENABOUTS_")}
    env |= {"WHENABOUTS_API_TOKEN": token, "WHENABOUTS_NOW": MIDNIGHT.isoformat()}
    command = [sys.executable, "-m", "app", "serve", "--port", "0", "--data", folder]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            url = httpx2.URL(process.stdout.readline().split()[-1])
            assert url.port
            headers = {"Authorization": f"Bearer {token}"}
            with httpx2.Client(base_url=url, headers=headers, timeout=120, trust_env=False) as api:
                api.get("/healthz").raise_for_status()
                yield Server(process.pid, url.port, api, time.perf_counter() - began)
        finally:
            process.terminate()


def _create(api: httpx2.Client, day: Day) -> str:
    path = f"/api/v1/homes/{api.post('/api/v1/homes', json=day.home.as_json()).raise_for_status().json()['id']}"
    prices = Prices("EUR", list(day.situation().prices))
    api.put(f"{path}/prices", content=json.dumps(prices.as_json())).raise_for_status()
    return path


def _megabytes(pid: int) -> float:
    (kilobytes,) = re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(kilobytes) * 1024 / 1e6


async def _load(server: Server, paths: Sequence[str], large: str, clients: int, pause: float, seconds: float) -> Row:
    end = time.perf_counter() + seconds

    async def call_until_the_end(seed: int, requests: Sequence[str], pause: float) -> list[tuple[int, float]]:
        # Bare streams: an HTTP library would cost more than the server does, and on the same cores.
        reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
        rng, calls = random.Random(seed), []
        headers = f"Host: localhost\r\nAuthorization: {server.api.headers['Authorization']}\r\nContent-Length: 0"
        while time.perf_counter() < end:
            await asyncio.sleep(rng.uniform(0, 2 * pause))
            began = time.perf_counter()
            writer.write(f"{rng.choice(requests)} HTTP/1.1\r\n{headers}\r\n\r\n".encode())
            head = (await reader.readuntil(b"\r\n\r\n")).decode()
            await reader.readexactly(int(re.findall(r"content-length: (\d+)", head)[0]))
            calls.append((int(head.split()[1]), 1000 * (time.perf_counter() - began)))
        writer.close()
        return calls

    polls = [f"GET {path}/status" for path in paths]
    plans, *each = await asyncio.gather(
        call_until_the_end(0, [f"POST {large}/plan"], 0),
        *(call_until_the_end(seed, polls, pause) for seed in range(clients)),
    )
    calls = [call for own in each for call in own]
    return {
        "calls_per_s": len(calls) / seconds,
        "large_plans": len(plans),
        "not_200": sum(status != 200 for status, _ in [*calls, *plans]),
        **{f"p{p}_ms": percentile([wait for _, wait in calls], p) for p in (50, 99, 100)},
    }
