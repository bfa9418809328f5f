"""A database that release 4f3bb07 wrote, with jobs waiting, running and finished.

It holds two homes that have been lived in since Monday 12 January. Times here are each home's own.

The house, in Berlin, stands at 02:40 on Thursday. Its cheapest hours begin at 01:00, 04:00, 03:00 and 13:00.

    dishwasher  running, and reported        dryer  waits for the washer
    pump        running                      bike   a bare request
    washer      running, on Wed and Thu      van    33 kWh requested for 15:00
    sauna       running, by "run now"        mower  changed to finish by 12:00 today
    boiler      in mid-charge, once edited   fan    skipped today, and denied on Tuesday
    car         between two runs, reported   kiln   unplanned

The flat, in New York, stands at 20:40 on Wednesday. The washer has finished, the dryer waits behind it with a
question open, and the dishwasher's delay is set.
"""

import csv
import json
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from icalendar import Calendar

from app.store.database import FILE_NAME
from tests.conftest import api_of, browser_of
from tests.samples import FIXTURES, PASSWORD, at, prices
from tests.store.test_migrations import execute, holds

RELEASE = FIXTURES / "releases" / "4f3bb07"
RECORDED = json.loads((RELEASE / "jobs.json").read_text())
ZONES = {"house": ZoneInfo("Europe/Berlin"), "flat": ZoneInfo("America/New_York")}
# What each home's hub has been reporting.
REPORTS_STARTS = {"house": {"dishwasher", "car"}, "flat": {"washer"}}
REPORTS_ENDS = {"house": {"dishwasher"}, "flat": {"washer"}}

# Every job that ends within two days and six hours: its kWh, and its runs.
AHEAD = {
    "house": {
        "dishwasher": [(2.5, "Thu 01:00-03:00"), (2.5, "Fri 01:00-03:00"), (2.5, "Sat 01:00-03:00")],
        "pump": [(3, "Thu 01:00-04:00"), (3, "Fri 01:00-04:00"), (3, "Sat 01:00-04:00")],
        "washer": [(2.5, "Thu 01:00-03:00"), (2.5, "Fri 01:00-03:00")],
        "sauna": [(6, "Thu 02:10-03:10")],
        "boiler": [(10, "Thu 00:00-05:00"), (10, "Fri 00:00-05:00"), (10, "Sat 00:00-05:00")],
        "car": [(14, f"{day} 01:00-02:00", f"{day} 04:00-05:00") for day in ("Thu", "Fri", "Sat")],
        "dryer": [(2, "Thu 04:00-05:00"), (2, "Fri 04:00-05:00")],
        "bike": [(0.5, "Thu 04:00-05:00")],
        "van": [(33, "Thu 03:00-05:00", "Thu 13:00-14:00")],
        "mower": [(1, "Thu 11:00-12:00"), (1, "Fri 13:00-14:00")],
        "fan": [(0.5, "Fri 13:00-14:00")],
    },
    "flat": {
        "dishwasher": [(4, "Thu 01:00-02:00"), (4, "Fri 01:00-02:00"), (4, "Sat 01:00-02:00")],
        "washer": [(2, "Thu 18:00-19:00"), (2, "Fri 18:00-19:00")],
        "dryer": [(3, "Wed 21:00-22:00"), (3, "Thu 21:00-22:00"), (3, "Fri 21:00-22:00")],
    },
}


def rows_of(lines):
    return sorted(csv.DictReader(lines), key=lambda row: (row["start"], row["device"]))


class Home:
    def __init__(self, app, name):
        self.app, self.api, self.name, self.recorded = app, api_of(app), name, RECORDED["homes"][name]
        self.path = self.recorded["path"]

    def call(self, route, method="GET", **body):
        reply = self.api.request(method, self.path + route, json=body or None).raise_for_status()
        return reply.json(parse_float=lambda text: round(float(text), 6))

    def plan(self, method="GET"):
        plan = self.call("/plan", method)
        return plan | {"runs": sorted(plan["runs"], key=lambda run: (run["device"], run["start"]))}

    def history(self):
        return rows_of(self.api.get(f"{self.path}/history.csv").content.decode("utf-8-sig").splitlines())

    def calendar(self):
        feed = browser_of(self.app).get(self.recorded["calendar_address"]).raise_for_status()
        return sorted(
            [event["summary"], event["dtstart"].dt.isoformat(), event["dtend"].dt.isoformat(), event["uid"]]
            for event in Calendar.from_ical(feed.text).walk("VEVENT")
        )

    def span(self, start, end):
        start, end = (at(moment).astimezone(ZONES[self.name]) for moment in (start, end))
        return f"{start:%a %H:%M}-{end:%H:%M}"

    def next_run(self, device):
        status = self.call("/status")["devices"][device]
        return status["next_start"] and self.span(status["next_start"], status["next_end"])

    def new_jobs(self):
        """What history has gained, in the form of AHEAD. A job that used no energy has not run."""
        old, rows, events = rows_of(self.recorded["history.csv"]), self.history(), self.calendar()
        assert holds(rows[: len(old)], old)
        jobs = {}
        for row in rows[len(old) :]:
            if kwh := round(float(row["energy_kwh"]), 1):
                runs = [
                    self.span(start, end)
                    for name, start, end, _ in events
                    if name == row["device"] and at(row["start"]) < at(end) and at(start) < at(row["end"])
                ]
                jobs.setdefault(row["device"].lower(), []).append((kwh, *runs))
        return jobs


@pytest.fixture
def open_home(tmp_path, start, clock):
    def open_home(name, hours_later=0):
        (tmp_path / "data").mkdir()
        execute(tmp_path / "data" / FILE_NAME, (RELEASE / "jobs.sql").read_text())
        clock.now = at(RECORDED["now"]) + timedelta(hours=hours_later)
        return Home(start(), name)

    return open_home


def live(home, clock, hours):
    """A hub that polls just after every tenth minute. Returns when it had each device on."""
    on, switched = {}, {}
    for run in home.recorded["plan"]["runs"]:
        if at(run["end"]) <= clock():
            switched.setdefault(run["device"], []).append(home.span(run["start"], run["end"]))
        elif at(run["start"]) < clock():
            on[run["device"]] = run["start"]
    clock.advance(seconds=5)
    for _ in range(6 * hours):
        for device, status in home.call("/status")["devices"].items():
            if status["run_now"] and device not in on:
                on[device] = clock().isoformat()
                if device in REPORTS_STARTS[home.name]:
                    home.call(f"/devices/{device}/started", "POST")
            elif not status["run_now"] and device in on:
                switched.setdefault(device, []).append(home.span(on.pop(device), clock().isoformat()))
                if device in REPORTS_ENDS[home.name]:
                    home.call(f"/devices/{device}/finished", "POST")
        clock.advance(minutes=10)
    assert not on
    return switched


@pytest.mark.parametrize("name", ZONES)
def test_it_opens_whole(open_home, name):
    home = open_home(name)
    assert holds(home.plan(), home.recorded["plan"])
    for route, reply in home.recorded["replies"].items():
        assert holds(home.call(route), reply), route
    assert holds(home.history(), rows_of(home.recorded["history.csv"]))
    assert home.calendar() == home.recorded["calendar"]
    assert api_of(home.app, home.recorded["token"]).get(f"{home.path}/status").status_code == 200


def test_the_pages_show_its_jobs_under_the_names_that_they_ran_with(open_home):
    home = open_home("house")
    web = browser_of(home.app)
    web.post("/login", data={"password": PASSWORD})
    today, history = (web.get(home.path + page).raise_for_status().text for page in ("", "/history"))
    assert [device for device in [*AHEAD["house"], "kiln"] if device.title() not in today] == []
    assert [name for name in ("Old tank", "Boiler", "Heater") if name not in history] == []


@pytest.mark.parametrize("name", ZONES)
def test_planning_afresh_and_restarting_move_nothing(open_home, start, name):
    home = open_home(name)
    assert holds(home.plan("POST")["runs"], home.recorded["plan"]["runs"])
    home = Home(start(), name)
    assert holds(home.plan("POST")["runs"], home.recorded["plan"]["runs"])
    assert home.calendar() == home.recorded["calendar"]
    assert home.new_jobs() == {}


@pytest.mark.parametrize("name", ZONES)
def test_each_job_of_the_next_two_days_runs_once_with_its_energy(open_home, clock, name):
    home = open_home(name)
    switched = live(home, clock, hours=54)
    assert switched == {device: [run for _, *runs in jobs for run in runs] for device, jobs in AHEAD[name].items()}
    assert home.new_jobs() == AHEAD[name]
    assert {event[-1] for event in home.calendar()} >= {event[-1] for event in home.recorded["calendar"]}
    rows = [row for row in home.history() if row["device"].lower() in REPORTS_STARTS[name]]
    assert {row["status"] for row in rows} == {"confirmed"}


def test_the_house_opens_as_well_seven_hours_later(open_home):
    home = open_home("house", hours_later=7)
    coming = {"van": "Thu 13:00-14:00", "mower": "Thu 11:00-12:00", "car": "Fri 01:00-02:00", "sauna": None}
    assert {device: home.next_run(device) for device in coming} == coming
    jobs = home.new_jobs()
    # No hub could report the car's second run, so only its first is certain.
    ((kwh, first_run, *_),) = jobs.pop("car")
    assert (kwh in (7, 14), first_run) == (True, "Thu 01:00-02:00")
    ended = ("dishwasher", "pump", "washer", "sauna", "boiler", "dryer", "bike")
    assert jobs == {device: AHEAD["house"][device][:1] for device in ended}


def test_the_flat_opens_as_well_seven_hours_later(open_home):
    home = open_home("flat", hours_later=7)
    coming = {"washer": "Thu 18:00-19:00", "dishwasher": "Fri 01:00-02:00"}
    assert {device: home.next_run(device) for device in coming} == coming
    assert home.new_jobs() == {device: AHEAD["flat"][device][:1] for device in ("dishwasher", "dryer")}
    assert holds(home.call("/answers"), home.recorded["replies"]["/answers"])


def test_its_skip_its_change_and_its_request_can_be_taken_back(open_home):
    home, restored = open_home("house"), {"fan": "Thu 13:00-14:00", "mower": "Thu 13:00-14:00", "bike": None}
    for device in restored:
        home.call(f"/devices/{device}/restore", "POST")
    assert {device: home.next_run(device) for device in restored} == restored


def test_an_answer_and_new_prices_move_a_waiting_job_and_not_one_whose_delay_is_set(open_home):
    home = open_home("flat")
    home.call("/answers", "POST", question_id=home.recorded["plan"]["question"]["id"], cost=0)
    assert home.next_run("dryer") == "Thu 01:00-02:00"
    home.call("/prices", "PUT", **prices([0.5] * 7 + [0.1] + [0.5] * 24, "2026-01-14T20:00-05:00", currency="USD"))
    assert (home.next_run("dryer"), home.next_run("dishwasher")) == ("Thu 03:00-04:00", "Thu 01:00-02:00")
