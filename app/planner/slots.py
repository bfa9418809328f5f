"""The whole home through time, as a plan shows it: each quarter hour, and each store's phases."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
from pydantic import Field

from app.home.stores import Battery
from app.home.words import Words
from app.jobs.model import Job
from app.jobs.steps import steady_parts
from app.messages import Message
from app.planner.outlook import Course, Mode, Outlook
from app.planner.schedules import Floats, Load
from app.schema import Model
from app.timing import DAY, Horizon

LOOK_AHEAD = 2 * DAY


class Slot(Model):
    start: datetime
    kw: dict[str, float] = Field(description="The mean power of each device that isn't idle. Discharging is negative.")
    levels: dict[str, float] = Field(description="Of each store at the slot's end, in percent or °C.")
    grid_kw: float | None = Field(description="Export is negative. Null with no stores and no peak tariff.")
    price: float | None = Field(description="What one more kWh would cost, counting sun, stores, limit and peak.")


class StorePhase(Model):
    start: datetime
    end: datetime
    mode: Mode
    power_kw: float = Field(description="The expected mean. To `charge`, `discharge` or `export`, also the one to set.")
    set_point_c: float | None
    why: str


class StorePlan(Model):
    device: str
    level_percent: float | None = Field(description="Of a battery, now.")
    temperature_c: float | None = Field(description="Of a house or a tank, now.")
    phases: list[StorePhase] = Field(description="The one under way comes first.")
    note: str | None = Field(description="Why its range can't be held, or what had to be guessed.")
    widened: list[str] = Field([], description="For each answer that lets it leave its range: when it next does.")


def shown_stores(outlook: Outlook, words: Words) -> list[StorePlan]:
    return [_shown_store(course, outlook, words) for course in outlook.courses]


def _shown_store(course: Course, outlook: Outlook, words: Words) -> StorePlan:
    level, is_battery = round(outlook.level_at(course, words.now), 1), isinstance(course.device, Battery)
    ahead = (phase for phase in course.phases if phase.end > words.now)
    return StorePlan(
        device=course.device.id,
        level_percent=level if is_battery else None,
        temperature_c=None if is_battery else level,
        phases=[StorePhase.model_validate(vars(phase) | {"why": words.say(phase.why)}) for phase in ahead],
        note=course.note and words.say(course.note),
        widened=[words.say(said) for said in _next_uses(course, words.now)],
    )


def _next_uses(course: Course, now: datetime) -> list[Message]:
    first: dict[str, Message] = {}
    for day in course.widened.days if course.widened else ():
        if day.said and day.spans[-1].closes > now:
            first.setdefault(day.key, day.said)
    return list(first.values())


def shown_slots(jobs: Sequence[Job], outlook: Outlook | None, made_at: datetime, now: datetime) -> list[Slot]:
    ends = [job.runs[-1].end for job in jobs if job.runs] + ([outlook.horizon.end] if outlook else [])
    horizon = Horizon.covering(now, max([made_at + LOOK_AHEAD, *ends]))
    kw, levels = (list[dict[str, float]]({} for _ in range(horizon.slots)) for _ in range(2))

    def enter(table: list[dict[str, float]], name: str, values: Floats, wanted: Floats) -> None:
        slots = np.flatnonzero(wanted)
        for slot, value in zip(slots.tolist(), values[slots].round(6).tolist(), strict=True):
            table[slot][name] = round(table[slot][name] + value, 6) if name in table[slot] else value

    def ahead(values: Sequence[float], fill: float) -> Floats:
        return horizon.taking(np.array(values), outlook.horizon, fill) if outlook else np.full(horizon.slots, fill)

    for job in jobs:
        power = 4 * Load.of([part for run in job.runs for part in steady_parts(run, job.steps)], horizon).energy
        enter(kw, job.device.id, power, power.round(6))
    for course in outlook.courses if outlook else ():
        enter(kw, course.device.id, power := ahead(course.kw, 0), power)
        enter(levels, course.device.id, level := ahead(course.levels[1:], np.nan), np.isfinite(level) * 1.0)
    meter = [ahead(values, np.nan) for values in ((outlook.grid_kw, outlook.prices) if outlook else ((), ()))]
    grid, prices = np.where(np.isnan(meter), None, meter).tolist()  # type: ignore[call-overload]
    return [
        Slot(start=horizon.at(slot), kw=kw[slot], levels=levels[slot], grid_kw=grid[slot], price=prices[slot])
        for slot in range(horizon.slots)
    ]
