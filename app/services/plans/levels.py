"""Follows how full and how warm things are. A new level calls for a plan only if it would change one."""

from datetime import datetime
from itertools import pairwise

from app.home.device import Device
from app.home.stores import HYGIENE_C, Battery, Store, Tank
from app.jobs import cars
from app.jobs.facts import Event, Fact, State
from app.jobs.levels import Level
from app.prices.series import moment
from app.services.plans import books, situation
from app.services.plans.desk import Desk
from app.store import homes
from app.store.readings import END, Series
from app.store.series import outdoor
from app.store.tables import HOUSE
from app.timing import DAY

# How far a store may be off its course, in points or kelvin.
LEEWAY = {"battery": 2, "heating": 0.2, "tank": 2}
# A thermostat that is set to 60 °C may switch off just below it.
HOT_ENOUGH_C = HYGIENE_C - 1
# In percent.
FULL, NO_LONGER_FULL = 99.5, 95


def follow_store(at_desk: Desk, store: Store, first: int) -> None:
    session, home = at_desk.session, at_desk.known.home
    series = Series(home.id, store.id, quantity_of(store))
    old, level = books.record(session, home.id, store.id), _newest(at_desk, series)
    at_desk.note(store.id, level=level)
    if level != old.level:
        outlook = situation.outlook(session, home)
        course = outlook and outlook.course(store.id)
        off = abs(outlook.off_course(course, level)) if outlook and course else LEEWAY[store.kind]
        at_desk.calls_for_a_plan |= round(off, 6) >= LEEWAY[store.kind]
    if isinstance(store, Tank):
        hot = [moment(at) for at, degrees in series.between(session, first, END) if degrees >= HOT_ENOUGH_C]
        if hot and (not old.hot_at or hot[-1] > old.hot_at):
            at_desk.note(store.id, hot_at=hot[-1])
            at_desk.calls_for_a_plan |= store.weekly_60 and (not old.hot_at or hot[-1] > old.hot_at + DAY)


def quantity_of(store: Store) -> str:
    return "level_percent" if isinstance(store, Battery) else "temperature_c"


def follow_outdoor(at_desk: Desk) -> None:
    session, home = at_desk.session, at_desk.known.home
    series, house = Series(home.id, HOUSE, "temperature_c"), situation.house(session, home.id)
    level, now = _newest(at_desk, series), int(at_desk.now.timestamp())
    books.keep(session, home.id, HOUSE, house.model_copy(update={"outdoor": level}))
    is_used = any(not isinstance(store, Battery) for store in home.stores) and level.at > at_desk.now - DAY
    if is_used and not outdoor.between(session, home.id, now, int((at_desk.now + 2 * DAY).timestamp())):
        was_known = house.outdoor and house.outdoor.at > at_desk.now - DAY
        at_desk.calls_for_a_plan |= _has_moved(at_desk, series, house.outdoor if was_known else None, level)


def follow_charge(at_desk: Desk, device: Device, first: int) -> None:
    """A full battery finishes its job. If it is emptied again before that job had begun, the job is back."""
    series, now = Series(at_desk.row.id, device.id, "level_percent"), at_desk.now
    old, level = books.record(at_desk.session, series.home_id, device.id), _newest(at_desk, series)
    is_full, is_emptied = level.value >= FULL, level.value < NO_LONGER_FULL
    changes = crossings(at_desk, series, first, FULL)
    with at_desk.files(device.id, changes[0][0] if changes else now) as files:
        idle = [job for job in files.jobs if job.state is State.CANCELLED and job.closes > now]
        undone = [fact for job in idle for fact in job.facts if fact.by_level and is_emptied]
        full = [Fact(event=Event.FINISHED, at=since, by_level=True) for since, is_up in changes if is_up]
        files.file(full, undone)
    if device.capacity_kwh and old.level and old.level.at + cars.SILENCE <= level.at:
        jobs = at_desk.jobs(device.id)
        at_desk.save(jobs, [cars.held_to_its_levels(job, old, level, now) for job in jobs])
    at_desk.note(device.id, level=level, full_at=level.at if is_full else None)
    at_desk.calls_for_a_plan |= (old.full_since is not None) != is_full
    at_desk.calls_for_a_plan |= bool(device.capacity_kwh) and _has_moved(at_desk, series, old.level, level)


def crossings(at_desk: Desk, series: Series, first: int, threshold: float) -> list[tuple[datetime, bool]]:
    """When the readings from `first` on cross the threshold, and whether upwards. The very first one counts too."""
    before = [(at, value >= threshold) for at, value in series.before(at_desk.session, first)]
    sides = [(at, value >= threshold) for at, value in series.between(at_desk.session, first, END)]
    pairs = pairwise([*(before or [(0, not sides[0][1])]), *sides])
    return [(moment(at), side) for (_, earlier), (at, side) in pairs if side != earlier]


def _newest(at_desk: Desk, series: Series) -> Level:
    ((at, value),) = series.before(at_desk.session, END)
    return Level(moment(at), value)


def _has_moved(at_desk: Desk, series: Series, old: Level | None, new: Level) -> bool:
    """By a point or a degree, since the last reading or, in small steps, since the plan was made."""
    if not old:
        return True
    planned_at = homes.planned_at(at_desk.session, series.home_id) or at_desk.now
    then = [value for _, value in series.before(at_desk.session, int(planned_at.timestamp()) + 1)]
    return any(round(abs(new.value - value), 6) >= 1 for value in (old.value, *then))
