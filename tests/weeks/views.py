"""Plan, status, MQTT, calendar, history and pages all show the same jobs."""

import csv
import json
import re
from collections import Counter
from itertools import pairwise

import pytest

from tests.weeks.hubs import Gap
from tests.weeks.times import DAY, parsed


def check_live(world):
    server, now = world.server, world.server.clock()
    plan, status, mqtt = server.get("/plan"), server.get("/status")["devices"], server.mqtt()
    assert status.keys() == world.installed.keys()
    assert {run["device"] for run in plan["runs"]} <= status.keys()
    for name, shown in status.items():
        runs = [(parsed(run["start"]), parsed(run["end"])) for run in plan["runs"] if run["device"] == name]
        is_blurred = Gap.BLURRED in world.units[name].hub.gaps(now - DAY, now + DAY)
        assert is_blurred or all(one[1] <= other[0] for one, other in pairwise(runs)), (
            f"{name} has two runs at once: {runs}"
        )
        start, end = next((run for run in runs if run[1] > now), (None, None))
        assert (parsed(shown["next_start"]), parsed(shown["next_end"])) == (start, end), name
        assert shown["run_now"] == (start is not None and start <= now), name
        assert json.loads(mqtt[f"whenabouts/{server.home_id}/devices/{name}/state"]) == shown, name
    world.tally.note("plan, status and MQTT agree")
    return plan


def check_all(world):
    """Returns the rows of history.csv."""
    server, plan = world.server, check_live(world)
    rows = list(csv.DictReader(server.call("GET", "/history.csv").text.removeprefix("\ufeff").splitlines()))
    _check_calendar(server.calendar(), plan, rows, world.now)
    weeks = server.get("/history")
    assert sum(week["jobs"] for week in weeks) == len(rows)
    for amount in ("energy_kwh", "energy_cost"):
        in_rows = sum(float(row[amount]) for row in rows)
        assert sum(week[amount] for week in weeks) == pytest.approx(in_rows, abs=1e-4 * len(rows)), amount
    today, history = server.page(""), server.page("/history")
    assert (today.status_code, history.status_code) == (200, 200)
    assert all(name in today.text for name in world.installed)
    world.tally.note("calendar, history and pages agree")
    return rows


def _check_calendar(text, plan, rows, now):
    """Its events are the plan's runs and the history's, and no others."""
    events = [dict(re.findall(r"^(\w+):(.*?)\r$", event, re.MULTILINE)) for event in text.split("BEGIN:VEVENT")[1:]]
    assert len({event["UID"] for event in events}) == len(events)
    shown = Counter(_span(event["SUMMARY"], event["DTSTART"], event["DTEND"]) for event in events)
    planned = Counter(_span(run["device"], run["start"], run["end"]) for run in plan["runs"])
    assert planned <= shown, f"The calendar lacks {planned - shown}"
    past, booked = shown - planned, [_span(row["device"], row["start"], row["end"]) for row in rows]
    for event in past:
        assert any(_is_within(event, job) for job in booked), f"Only the calendar has {event}"
    for job, row in zip(booked, rows, strict=True):
        if job[1] > now - 13 * DAY:
            assert sum(_is_within(event, job) for event in past) >= int(row["runs"]), f"The calendar lacks {row}"


def _span(name, start, end):
    return name, parsed(start).replace(microsecond=0), parsed(end).replace(microsecond=0)


def _is_within(event, job):
    return event[0] == job[0] and job[1] <= event[1] and event[2] <= job[2]
