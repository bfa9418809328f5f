"""What the past readings teach about a home as a whole: its load, its peaks, and how it loses and holds heat."""

from datetime import datetime
from itertools import takewhile

import numpy as np
from sqlmodel import Session

from app.home.model import Home
from app.home.stores import Battery, Heating, Tank
from app.jobs import heat_loss, load
from app.jobs.heat_loss import Fit
from app.jobs.levels import Level
from app.services.plans import books, situation
from app.services.plans.meters import Meters
from app.store.tables import HOUSE
from app.timing import EARLIEST, HOUR, QUARTER, Horizon, floor_quarter, local_day, midnight

# Readings that arrive as they are taken add little, and looking through weeks of them takes a while.
LEARN_EVERY = 6 * HOUR
# Smaller changes can wait for the next plan.
MATTERS_KW, MATTERS_SHARE, MATTERS_TO_A_CAR_KW = 0.05, 0.05, 0.3


def follow_readings(session: Session, home: Home, oldest: datetime, now: datetime) -> bool:
    """`oldest` is the time of the oldest new reading. Returns whether what was learned calls for a plan."""
    house, matters = situation.house(session, home.id), False
    # Peaks are measured up to the last whole quarter hour, so most readings add nothing to them yet.
    if home.peak_tariff and (since := min(oldest, house.peaks_until or EARLIEST)) < floor_quarter(now):
        matters |= measure_peaks(session, home, since, now)
    if any(device.extra_from_solar for device in home.appliances):
        matters |= _watch_the_sun(session, home, house.missing_sun, floor_quarter(now))
    if oldest < now - HOUR or not (house.learned_at and house.learned_at <= now < house.learned_at + LEARN_EVERY):
        matters |= learn_load(session, home, now) | _fit_stores(session, home, now)
    return matters


def _watch_the_sun(session: Session, home: Home, old: Level | None, end: datetime) -> bool:
    """A car that takes spare sun would else take it from the grid on a cloudy day. Returns whether to plan again."""
    if old and old.at == end:
        return False
    quarter, known = Horizon(end - QUARTER, 1), situation.with_prices(session, home, end, end)
    excess = Meters(session, home, quarter).unforeseen_kw(known.load_kw(quarter)).item()
    forecast = known.solar_kw(quarter).item()
    missing = round(min(max(np.nan_to_num(excess), 0) / forecast, 1), 2) if forecast else 0
    _keep(session, home, missing_sun=Level(end, missing))
    return bool(forecast * max(missing, old.value if old else 0) >= MATTERS_TO_A_CAR_KW)


def measure_peaks(session: Session, home: Home, since: datetime, now: datetime) -> bool:
    """Of this month's days from `since` on. Returns whether the month's figure has changed, or is about to."""
    tariff, zone, old = home.peak_tariff, home.zone, situation.house(session, home.id)
    if not tariff:
        _keep(session, home, peaks={}, peaks_until=None)
        return False
    month = local_day(now, zone).replace(day=1)
    first_day = max(local_day(since, zone), month)
    peaks = {day: kw for day, kw in old.peaks.items() if month <= day < first_day}
    latest: list[float] = []
    if (start := midnight(first_day, zone)) < floor_quarter(now):
        horizon = Horizon.covering(start, floor_quarter(now))
        grid = Meters(session, home, horizon).grid_kw()
        measured = {day for day, is_known in zip(horizon.days(zone), np.isfinite(grid), strict=True) if is_known}
        daily = tariff.daily_peaks(np.nan_to_num(grid), horizon, zone)
        peaks |= {day: kw for day, kw in daily.items() if day in measured}
        latest = list(takewhile(np.isfinite, grid[:-4:-1].tolist()))[::-1]
    _keep(session, home, peaks=peaks, peaks_until=floor_quarter(now), latest_kw=tuple(latest))
    figure, begun = tariff.figure(peaks.values()), tariff.begun(latest, now, zone)
    is_pressed = bool(begun) and np.mean(begun) >= figure + MATTERS_KW
    return bool(is_pressed) or abs(figure - tariff.figure(old.peaks.values())) >= MATTERS_KW


def learn_load(session: Session, home: Home, now: datetime) -> bool:
    """With too few readings, what was learned before stays. Returns whether it has changed enough to matter."""
    start, old = midnight(local_day(now - load.LOOK_BACK, home.zone), home.zone), situation.house(session, home.id)
    horizon = Horizon(start, 4 * ((now - start) // HOUR))
    kw = Meters(session, home, horizon).load_kw()
    hourly = kw.reshape(-1, 4).mean(axis=1)
    new = load.weekly_load(hourly, start, home.zone) or old.weekly_load_kw
    metered = kw if home.peak_tariff and home.peak_tariff.minutes == 15 else hourly.repeat(4)
    excess = new and load.highest_excess(metered, new, horizon, home.zone)
    _keep(session, home, weekly_load_kw=new, excess_kw=excess, learned_at=now)
    return bool(new and (not old.weekly_load_kw or abs(np.subtract(new, old.weekly_load_kw)).max() >= MATTERS_KW))


def forget_fit(session: Session, home: Home, device_id: str, now: datetime) -> None:
    """The owner's new figures may be for new windows or a new tank, so the readings until now no longer count."""
    record = books.record(session, home.id, device_id)
    books.keep(session, home.id, device_id, record.model_copy(update=Fit()._asdict()))
    _keep(session, home, changed_at=situation.house(session, home.id).changed_at | {device_id: now})


def _fit_stores(session: Session, home: Home, now: datetime) -> bool:
    house, matters = situation.house(session, home.id), False
    for store in home.stores:
        if isinstance(store, Battery) or not store.learn:
            continue
        since = max(now - heat_loss.LOOK_BACK, house.changed_at.get(store.id, EARLIEST))
        fit = _fit(store, Meters(session, home, Horizon.covering(since, now)))
        old = books.record(session, home.id, store.id)
        found = {name: value for name, value in fit._asdict().items() if value}
        books.keep(session, home.id, store.id, old.model_copy(update=found))
        matters |= any(abs((getattr(old, name) or 0) / value - 1) >= MATTERS_SHARE for name, value in found.items())
    return matters


def _fit(store: Heating | Tank, meters: Meters) -> Fit:
    temperatures = meters.temperatures(store.id)
    if isinstance(store, Tank):
        return heat_loss.fit_tank(store, temperatures, meters.store_kw(store))
    # Only a meter will do here. What a plan expected it to draw would merely confirm that plan's figures.
    outdoor = meters.outdoor_c()
    heat_kw = meters.kw(store.id) * store.cop_at(outdoor)
    hours = meters.horizon.minute_of_week(meters.home.zone) // 60 % 24
    return heat_loss.fit_house(store, temperatures, outdoor, heat_kw, hours)


def _keep(session: Session, home: Home, **changes: object) -> None:
    house = situation.house(session, home.id)
    books.keep(session, home.id, HOUSE, house.model_copy(update=changes))
