"""Small homes and prices that tests build on."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"
SHARED = ROOT.parent / "shared" / "data"
TOKEN = "the-owners-token"
PASSWORD = "correct horse"
PROBLEM = json.loads((FIXTURES / "problem.json").read_text())

needs_public_data = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data files are not beside the checkout")

# A Wednesday.
DAY = "2026-01-14"


def at(text):
    """A time on DAY, or a date and time. UTC unless it says otherwise."""
    moment = datetime.fromisoformat(text if "T" in text else f"{DAY}T{text}")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def cycle(id_="washer", window=("00:00", "00:00"), **fields):
    shape = {} if "profile_kw" in fields else {"minutes": 60, "power_kw": 1}
    return {"id": id_, "name": id_.title(), "earliest_start": window[0], "finish_by": window[1], **shape, **fields}


def home(*devices, **fields):
    """In UTC, and with no questions unless `preferences` is given. Pass None for the product's own."""
    fields = {"name": "Home", "timezone": "UTC", "currency": "EUR", "preferences": [], **fields}
    return {"devices": list(devices), **{name: value for name, value in fields.items() if value is not None}}


def hours(device, start, end, cost="?", **fields):
    return {"id": f"{device}-{start[:2]}", "device": device, "between": [start, end], "cost": cost, **fields}


def prices(values, start="00:00", minutes=60, currency="EUR"):
    step = timedelta(minutes=minutes)
    edges = [(at(start) + index * step).isoformat() for index in range(len(values) + 1)]
    intervals = [{"start": edges[i], "end": edges[i + 1], "price": price} for i, price in enumerate(values)]
    return {"currency": currency, "intervals": intervals}


NIGHT_TARIFF = {"price": 0.40, "bands": [{"between": ["00:00", "06:00"], "price": 0.10}]}


def asking_home(**fields):
    """Two devices that would each save €0.90 a day at night, which nobody has been asked about."""
    devices = [cycle(name, ("19:00", "07:00"), power_kw=3, usual_start="20:00") for name in ("dishwasher", "dryer")]
    return home(*devices, **{"tariff": NIGHT_TARIFF, "preferences": None, **fields})


def charge(id_="car", window=("00:00", "00:00"), **fields):
    window = {"earliest_start": window[0], "finish_by": window[1]}
    return {"id": id_, "name": id_.title(), "kind": "charge", "energy_kwh": 4, "power_kw": 1, **window, **fields}


def solar(values, start="00:00", minutes=60, key="kw"):
    intervals = prices(values, start, minutes)["intervals"]
    return {"intervals": [{"start": i["start"], "end": i["end"], key: i["price"]} for i in intervals]}


def outdoor(values, start="00:00", minutes=60):
    return solar(values, start, minutes, "temperature_c")
