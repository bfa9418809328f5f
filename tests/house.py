"""A home that a test lives in, through the API. Times are UTC."""

import csv
from datetime import timedelta

import pytest
from icalendar import Calendar

from tests.samples import at, charge, cycle, home, prices

CHEAP_NIGHT = {"price": 0.30, "bands": [{"between": ["02:00", "04:00"], "price": 0.10}]}


def car(**fields):
    return charge(**{"window": ("18:00", "07:00"), "energy_kwh": 14, "power_kw": 7, "usual_start": "18:00", **fields})


def dishwasher(**fields):
    return cycle("dishwasher", **{"window": ("19:00", "07:00"), "minutes": 120, "usual_start": "19:00", **fields})


def battery(**fields):
    size = {"capacity_kwh": 10, "power_kw": 5, "min_percent": 10, "level_percent": 10}
    return {"id": "battery", "name": "Battery", "kind": "battery", **size, **fields}


def heating(**fields):
    size = {"power_kw": 3, "cop": 3, "loss_kw_per_k": 0.2, "mass_kwh_per_k": 10, "min_c": 20, "max_c": 22}
    return {"id": "heating", "name": "Heating", "kind": "heating", **size, **fields}


def tank(**fields):
    return {"id": "tank", "name": "Tank", "kind": "tank", "litres": 200, "power_kw": 2, "temperature_c": 50, **fields}


def when(text):
    """A time on 14 January, "15 02:00" for one on another day of that month, or a date and time."""
    return at(f"2026-01-{text.replace(' ', 'T')}" if " " in text else text)


def span(start, end):
    return f"{start[8:10]} {start[11:16]}-{end[11:16]}"


class House:
    def __init__(self, api, clock, path):
        self.api, self.clock, self.path = api, clock, path

    def at(self, now):
        self.clock.now = when(now)
        return self

    def get(self, route=""):
        return self.api.get(self.path + route).raise_for_status().json()

    def prices(self, *arguments, **options):
        self.api.put(f"{self.path}/prices", json=prices(*arguments, **options)).raise_for_status()
        return self

    def put(self, route, file):
        return self.api.put(self.path + route, json=file).raise_for_status().json()

    def do(self, device, action, key=None, **body):
        headers = {"Idempotency-Key": key} if key else {}
        return self.api.post(f"{self.path}/devices/{device}/{action}", json=body, headers=headers)

    def says(self, device, action, **body):
        self.do(device, action, **body).raise_for_status()
        return self

    def reads(self, device, **values):
        return self.upload([{"device": device, **values}])

    def upload(self, readings):
        self.api.post(f"{self.path}/readings", json={"readings": readings}).raise_for_status()
        return self

    def draws(self, device, start, *steps):
        """Sends a reading for each minute of these (minutes, kW) steps, and one of 0 after them."""
        kws = [kw for minutes, kw in steps for _ in range(minutes)] + [0]
        times = (when(start) + timedelta(minutes=minute) for minute in range(len(kws)))
        readings = [{"device": device, "at": t.isoformat(), "kw": kw} for t, kw in zip(times, kws, strict=True)]
        return self.upload([reading for reading in readings if at(reading["at"]) <= self.clock()])

    def replans(self, device, **values):
        """Whether this reading, a minute from now, has the home planned again."""
        self.get("/plan")
        self.clock.advance(minutes=1)
        return at(self.reads(device, **values).plan["made_at"]) == self.clock()

    def edit(self, device=None, **changes):
        route = f"/devices/{device}" if device else ""
        self.api.put(self.path + route, json=self.get(route) | changes).raise_for_status()
        return self

    @property
    def plan(self):
        return self.get("/plan")

    def runs(self, device="washer"):
        """As "day start-end"."""
        return [span(run["start"], run["end"]) for run in self.plan["runs"] if run["device"] == device]

    def kwh_ahead(self, device):
        return round(
            sum(r["energy_kwh"] for r in self.plan["runs"] if r["device"] == device and at(r["start"]) >= self.clock()),
            2,
        )

    def status(self, device="washer"):
        return self.get("/status")["devices"][device]

    def is_on(self, device="washer"):
        return self.status(device)["run_now"]

    @property
    def rows(self):
        return list(csv.DictReader(self.api.get(f"{self.path}/history.csv").content.decode("utf-8-sig").splitlines()))

    @property
    def history(self):
        return [
            (span(row["start"], row["end"]), round(float(row["energy_kwh"]), 2), row["status"]) for row in self.rows
        ]

    @property
    def calendar(self):
        token = self.api.post("/tokens", json={"name": "C", "home_id": self.path[7:], "calendar_only": True}).json()
        feed = self.api.get(f"{self.path}/calendar.ics?token={token['secret']}").text
        return [span(e.start.isoformat(), e.end.isoformat()) for e in Calendar.from_ical(feed).walk("VEVENT")]


@pytest.fixture
def house(api, create, clock):
    """Sets a home up at some time."""

    def house(now, *devices, **fields):
        clock.now = when(now)
        return House(api, clock, create(home(*devices, **fields)))

    return house


@pytest.fixture
def nightly(house):
    """A home that is cheap from 02:00 to 04:00, and has its first plan."""

    def nightly(*devices, now="12:00", **fields):
        h = house(now, *devices, **{"tariff": CHEAP_NIGHT, **fields})
        h.get("/plan")
        return h

    return nightly
