"""Takes in readings, and turns what they show into facts: a run, a car that is plugged in, a battery that is full."""

from collections import defaultdict
from datetime import datetime
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from app.errors import Refusal
from app.home.device import MAX_KW, Device, Id
from app.home.editing import find
from app.jobs.facts import Event, Fact
from app.jobs.measuring import CONTEXT, measured
from app.jobs.model import Window
from app.jobs.stays import SHORTEST_TRIP
from app.jobs.wishes import Wish, Wishes
from app.prices.series import moment
from app.schema import Model, Number, fault
from app.services.context import Context
from app.services.plans import books, departures, learning, levels
from app.services.plans.desk import Desk, desk
from app.services.plans.jobs import not_ahead
from app.services.plans.plausible import plausible
from app.store.readings import Point, Series
from app.store.tables import HOUSE
from app.timing import DAY, HOUR, Instant

MAX_READINGS = 100_000
QUANTITIES = ("kw", "level_percent", "temperature_c", "connected", "grid_kw")
TEACHING = ("kw", "temperature_c", "grid_kw")
# Readings that have been thinned further than to one a minute no longer show a run's shape.
FINE_ENOUGH = 60
# A plug-in that we hear of later than this is history, and asks for nothing.
RECENT = 12 * HOUR


class Reading(Model):
    """It holds until the next. With no device, it is the house's consumption or the outdoor temperature."""

    device: Id | None = None
    at: Instant | None = Field(None, description="Now, if left out.")
    kw: Number | None = Field(None, ge=-MAX_KW, le=MAX_KW, description="A battery's is negative as it discharges.")
    grid_kw: Number | None = Field(None, ge=-MAX_KW, le=MAX_KW, description="At the meter. Export is negative.")
    level_percent: Number | None = Field(None, ge=0, le=100)
    temperature_c: Number | None = Field(None, ge=-100, le=200)
    connected: bool | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if all(getattr(self, quantity) is None for quantity in QUANTITIES):
            fault("kw", "is required, unless there is a level_percent, a temperature_c, connected or a grid_kw")
        if self.device and self.grid_kw is not None:
            fault("grid_kw", "is the meter's, and can't be given with a device")
        for quantity in ("level_percent", "connected") if self.device is None else ():
            if getattr(self, quantity) is not None:
                fault("device", f"is required with {quantity}")
        return self


class Readings(Model):
    readings: list[Reading] = Field(max_length=MAX_READINGS)


class Taken(Model):
    readings: int


def take(ctx: Context, home_id: str, sent: Readings) -> Taken:
    """All or none. The same reading again changes nothing."""
    with desk(ctx, home_id) as at_desk:
        by_series = _by_series(sent, at_desk)
        oldest_news = _oldest_news(at_desk, by_series)
        for series, points in by_series.items():
            series.remove(at_desk.session, points[0][0], points[-1][0], finest=FINE_ENOUGH + 1)
            series.add(at_desk.session, points)
        # In the order of the quantities, so that a car is known to be full before it is plugged in.
        for series in sorted(by_series, key=lambda series: QUANTITIES.index(series.quantity)):
            _follow(at_desk, series, by_series[series][0][0], by_series[series][-1][0])
        if oldest_news:
            home = at_desk.known.home
            at_desk.calls_for_a_plan |= learning.follow_readings(at_desk.session, home, oldest_news, at_desk.now)
    return Taken(readings=len(sent.readings))


def _by_series(sent: Readings, at_desk: Desk) -> dict[Series, list[Point]]:
    found, now = defaultdict[tuple[str, str], dict[int, float]](dict), at_desk.now
    ranges = plausible(at_desk.known.home)
    for index, reading in enumerate(sent.readings):
        if (device := reading.device or HOUSE) not in ranges:
            raise Refusal(f"there is no device {device!r}", f"readings.{index}.device")
        if doubt := ranges[device].doubt(reading.kw, reading.grid_kw, reading.temperature_c):
            raise Refusal(doubt.text, f"readings.{index}.{doubt.field}")
        at = int(not_ahead(reading.at, now, f"readings.{index}.at").timestamp())
        for quantity in QUANTITIES:
            if (value := getattr(reading, quantity)) is not None:
                # A plug's offset can make its zero a little negative.
                found[device, quantity][at] = max(value, ranges[device].least_kw) if quantity == "kw" else value
    return {Series(at_desk.row.id, *name): sorted(points.items()) for name, points in found.items()}


def _oldest_news(at_desk: Desk, by_series: dict[Series, list[Point]]) -> datetime | None:
    """Of the readings that we learn from. A hub may send an old one again and again, with the time of its change."""
    news = [
        at
        for series, points in by_series.items()
        if series.quantity in TEACHING
        for at, _ in set(points) - set(series.between(at_desk.session, points[0][0], points[-1][0]))
    ]
    return moment(min(news)) if news else None


def _follow(at_desk: Desk, series: Series, first: int, last: int) -> None:
    if series.device == HOUSE:
        if series.quantity == "temperature_c":
            levels.follow_outdoor(at_desk)
    elif not isinstance(device := find(at_desk.known.home.devices, series.device, "device"), Device):
        if series.quantity == levels.quantity_of(device):
            levels.follow_store(at_desk, device, first)
    elif series.quantity == "kw":
        _follow_power(at_desk, series, first, last)
    elif series.quantity == "level_percent" and device.nature.can_pause:
        levels.follow_charge(at_desk, at_desk.device(device.id), first)
    elif series.quantity == "connected" and device.nature.can_pause:
        _follow_plug(at_desk, series, first)


def _follow_power(at_desk: Desk, series: Series, first: int, last: int) -> None:
    """Looks again at the runs that these readings touch, up to the readings on either side."""
    session, device, context = at_desk.session, at_desk.device(series.device), int(CONTEXT.total_seconds())
    near = [at for at, _ in (*series.before(session, first, FINE_ENOUGH), *series.after(session, last))]
    start, end = moment(min([first, *near])), moment(max([last, *near]))
    with at_desk.files(device.id, start) as files:
        old = [fact for fact in files.facts if fact.draw and fact.draw.start <= end and fact.draw.over_at >= start]
        start = min([start, *(fact.at for fact in old)])
        end = max([end, *(fact.draw.end for fact in old if fact.draw)])
        since, until = int(start.timestamp()) - context, int(end.timestamp()) + context
        points = series.before(session, since, FINE_ENOUGH) + series.between(session, since, until, FINE_ENOUGH)
        times, kw = np.array(points + series.after(session, until)).T
        found = measured(times.astype(np.int64), kw, device, Window(start, end), files.jobs)
        files.correct([fact for fact in old if fact.at >= moment(points[0][0])], found)
        files.note_silence(moment(points[0][0]), moment(points[-1][0]))
    record = books.record(session, series.home_id, device.id)
    at_desk.note(device.id, metered_at=max(moment(last), record.metered_at or moment(last)))
    at_desk.calls_for_a_plan |= not record.is_metered(at_desk.now) and moment(last) > at_desk.now - RECENT


def _follow_plug(at_desk: Desk, series: Series, first: int) -> None:
    device = at_desk.device(series.device)
    if not (changes := levels.crossings(at_desk, series, first, 0.5)):
        return
    with at_desk.files(device.id, changes[0][0]) as files:
        files.file(Fact(event=Event.PLUGGED_IN if is_in else Event.UNPLUGGED, at=at) for at, is_in in changes)
    departures.follow_plug(at_desk, series, first)
    since, is_in = changes[-1]
    record = books.record(at_desk.session, series.home_id, device.id)
    at_desk.note(device.id, unplugged_at=None if is_in else since, plugged_in_at=since if is_in else None)
    at_desk.calls_for_a_plan = True
    if is_in and device.on_request and since > at_desk.now - RECENT and since != record.plugged_in_at:
        left = changes[-2][0] if len(changes) > 1 else record.unplugged_at
        _request_for(at_desk, device, since - DAY if left and since - left < SHORTEST_TRIP else since)


def _request_for(at_desk: Desk, device: Device, arrived: datetime) -> None:
    """Unless it is full, has been asked for already, or has had its charge since it arrived."""
    before, record = at_desk.jobs(device.id), books.record(at_desk.session, at_desk.row.id, device.id)
    is_asked_for = any(job.is_open and job.last(Event.REQUESTED) for job in before)
    is_charged = any(job.has_run and job.runs[0].start >= arrived for job in before)
    if not (is_asked_for or is_charged or record.full_since):
        wishes = Wishes(device, at_desk.known.home, at_desk.now, list(before), has_key=True)
        wishes.request(Wish())
        at_desk.save(before, wishes.jobs)
