"""Damaged files get a refusal or a result, and never a crash. MUTATIONS=20000 makes it a long run."""

import io
import json
import math
import os
import random
import re
import zipfile

import openpyxl
import pytest

from app.errors import Refusal
from app.files import decode, parse_json
from app.home.model import Home
from app.prices.draft import ReadOptions
from app.prices.forecasts import read_outdoor, read_solar
from app.prices.reading import read_prices
from app.problems.reading import read_problem
from app.schema import validated
from app.services.homes.exports import Export
from tests.prices.test_forecasts import OPEN_METEO, WEATHER
from tests.prices.test_formats import CENTS, EDGES, INFO, ZERO, rows
from tests.samples import FIXTURES, asking_home, charge, cycle, home, hours, prices, solar

MUTATIONS = int(os.environ.get("MUTATIONS", 400))
TOKENS = re.compile(rb'"[^"]*"|[\w.:+-]+|.', re.S)
ODD = [
    *(
        b"",
        b"null",
        b"true",
        b"[]",
        b"{}",
        b"[[]]",
        b'""',
        b"0",
        b"-1",
        b"1e999",
        b"NaN",
        b"9" * 30,
        b"0.0001",
        b"1e-320",
    ),
    *(
        b'"\\ud800"',
        b"\xff",
        b"\0",
        b"\n",
        b'"',
        b",",
        b";",
        b"<",
        b"&",
        "²٣".encode(),
        b"24:00",
        b"PT0M",
        b"31.02.2026",
    ),
    *(b'"0001-01-01T00:00:00+23:00"', b"9999-12-31T23:59Z", b'"9999-12-31T23:59:59-23:00"', b'{"a": 1}', b"[1, 2]"),
]
XML = """<?xml version="1.0" encoding="UTF-8"?><Publication_MarketDocument><type>A44</type><TimeSeries>
<currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>
<curveType>A03</curveType><Period><timeInterval><start>2026-01-14T00:00Z</start><end>2026-01-14T03:00Z</end>
</timeInterval><resolution>PT60M</resolution><Point><position>1</position><price.amount>95</price.amount></Point>
<Point><position>3</position><price.amount>-10</price.amount></Point></Period></TimeSeries>
</Publication_MarketDocument>"""
A_HOME = home(cycle(), cycle("dryer", after="washer"), charge(), preferences=[hours("car", "01:00", "02:00")])
AN_ANSWER = {"key": "k", "subject": "s", "cost": 1, "answered_at": EDGES[0]}


def price_file(data):
    read = read_prices(data, ReadOptions(timezone="Europe/Berlin"))
    assert all(start < end and math.isfinite(price) for start, end, price in read.intervals)
    return json.dumps(read.as_json())


def in_a_workbook(sheet):
    """The damage goes inside the archive, where no checksum catches it."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in (WORKBOOK | {SHEET: sheet}).items():
            archive.writestr(name, content)
    return price_file(file.getvalue())


def workbook_parts():
    book = openpyxl.Workbook()
    for row in [("Time", "EUR/kWh"), (46036.0, 0.1), (46036.5, 0.2)]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


WORKBOOK, SHEET = workbook_parts(), "xl/worksheets/sheet1.xml"
SAMPLES = {
    "native": (price_file, prices([0.1, 0.2])),
    "nord pool": (price_file, {"multiAreaEntries": rows("deliveryStart", "deliveryEnd", "p", entryPerArea={"FI": 9})}),
    "sensor": (price_file, {"payload": {"attributes": CENTS}}),
    "tibber": (price_file, {"data": {"viewer": {"homes": [INFO]}}}),
    "octopus": (price_file, {"results": rows("valid_from", "valid_to", "value_inc_vat", payment_method=None)}),
    "energyzero": (price_file, {"range": {}, "base": ZERO}),
    "energy-charts": (price_file, {"unix_seconds": [1768348800, 1768352400], "price": [9, 8], "unit": "EUR / MWh"}),
    "entso-e": (price_file, XML),
    "table": (price_file, "Datum von;Datum bis;Preis [€/MWh]\n14.01.2026 00:00;14.01.2026 01:00;1.095,5\n"),
    "split table": (price_file, 'Date,Hour,ct/kWh\n"Jan 14, 2026",12:00 AM,9.5\n"Jan 14, 2026",1:00 AM,-1\n'),
    "workbook": (in_a_workbook, WORKBOOK[SHEET].decode()),
    "solar": (lambda data: read_solar(data, "UTC"), solar([1, 2])),
    "forecast.solar": (lambda data: read_solar(data, "UTC"), {"watt_hours_period": dict.fromkeys(EDGES, 500)}),
    "open-meteo": (lambda data: read_outdoor(data, "UTC"), OPEN_METEO),
    "weather": (lambda data: read_outdoor(data, "UTC"), WEATHER),
    "temperatures": (
        lambda data: read_outdoor(data, "UTC"),
        "t;°C;kW\n14.01.2026 00:00;-1,5;2\n14.01.2026 01:00;3;1",
    ),
    "problem": (read_problem, (FIXTURES / "problem.json").read_text()),
    "wcsp": (read_problem, "shared 3 2 3 100\n2 2 2\n-2 0 1 7 1\n1 0 1\n2 1 2 0 -1\n1 0 0 1\n1 5"),
    "home": (lambda data: validated(Home, parse_json(decode(data))), A_HOME),
    "export": (
        lambda data: validated(Export, parse_json(decode(data))),
        {"version": 1, "home": asking_home(), "answers": [AN_ANSWER]},
    ),
}


def damaged(data, rng):
    tokens = TOKENS.findall(data)
    words = [index for index, token in enumerate(tokens) if len(token) > 1 or token.isalnum()]
    for _ in range(rng.choice((1, 1, 2, 4))):
        index = rng.choice(words) if rng.random() < 0.8 else rng.randrange(len(tokens))
        token, cut = tokens[index], rng.randrange(len(tokens[index]) + 1)
        spliced = token[:cut] + rng.choice([b"0", b"9", b"99", b"-", b" "]) + token[cut + 1 :]
        tokens[index] = rng.choice([rng.choice(ODD), rng.choice(ODD), tokens[rng.choice(words)], spliced])
    return b"".join(tokens)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused_in_words(name):
    read, sample = SAMPLES[name]
    data, rng, messages = (sample if isinstance(sample, str) else json.dumps(sample)).encode(), random.Random(name), []
    assert read(data)
    for _ in range(MUTATIONS):
        try:
            read(file := damaged(data, rng))
        except Refusal as refusal:
            messages.append(str(refusal))
        except Exception as crash:
            crash.add_note(repr(file))
            raise
    assert messages
    assert [message for message in messages if len(message.split()) < 3 or "Traceback" in message] == []
