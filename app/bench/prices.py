"""Importing years of quarter hours: reading, checking and storing them."""

import io
import json
import random
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl

from app.bench.running import Row, Runner
from app.home.model import Home
from app.prices.draft import ReadOptions
from app.prices.series import Interval, Prices, iso, moment
from app.services.context import Context
from app.services.homes import homes, prices

START = datetime(2016, 1, 1, tzinfo=UTC)
BERLIN = ZoneInfo("Europe/Berlin")


def _json(series: list[Interval]) -> bytes:
    return json.dumps(Prices("EUR", series).as_json()).encode()


def _local_csv(series: list[Interval]) -> bytes:
    lines = ["Zeit;Preis [€/MWh]"]
    for start, _, price in series:
        lines.append(f"{moment(start).astimezone(BERLIN):%d.%m.%Y %H:%M};" + f"{1000 * price:.2f}".replace(".", ","))
    return "\r\n".join(lines).encode("cp1252")


def _xlsx(series: list[Interval]) -> bytes:
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    sheet.append(["Time (UTC)", "EUR/kWh"])
    for start, _, price in series:
        sheet.append([moment(start).replace(tzinfo=None), price])
    book.save(file)
    return file.getvalue()


def _entsoe(series: list[Interval]) -> bytes:
    points = (
        f"<Point><position>{n}</position><price.amount>{1000 * i.price:.2f}</price.amount></Point>"
        for n, i in enumerate(series, 1)
    )
    span = f"<timeInterval><start>{iso(series[0].start)}</start><end>{iso(series[-1].end)}</end></timeInterval>"
    period = f"<Period>{span}<resolution>PT15M</resolution>{''.join(points)}</Period>"
    return f"<Document><TimeSeries>{period}</TimeSeries></Document>".encode()


FORMS: dict[str, Callable[[list[Interval]], bytes]] = {
    "JSON": _json,
    "local CSV": _local_csv,
    "xlsx": _xlsx,
    "ENTSO-E XML": _entsoe,
}


def imports(runner: Runner, years: Sequence[int]) -> list[Row]:
    return runner.each(_import, [(form, count, runner.seed) for form in FORMS for count in years])


def _import(task: tuple[str, int, int]) -> Row:
    form, years, seed = task
    rng, first = random.Random(seed), int(START.timestamp())
    series = [
        Interval(t, t + 900, rng.randint(-500, 30_000) / 1e5) for t in range(first, first + years * 365 * 86400, 900)
    ]
    file = FORMS[form](series)
    seconds = _upload(file)
    tracemalloc.start()  # It slows everything down, so memory gets a run of its own.
    _upload(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "format": form,
        "years": years,
        "rows": len(series),
        "file_mb": len(file) / 1e6,
        "seconds": seconds,
        "peak_mb": peak / 1e6,
    }


def _upload(file: bytes) -> float:
    with tempfile.TemporaryDirectory() as folder:
        ctx = Context.open(Path(folder), lambda: START)
        home = homes.create(ctx, Home(name="Benchmark", timezone=BERLIN.key, currency="EUR", devices=[]))
        began = time.perf_counter()
        prices.upload(ctx, home.id, file, ReadOptions())
        seconds = time.perf_counter() - began
        ctx.db.close()
    return seconds
