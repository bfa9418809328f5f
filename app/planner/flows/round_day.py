"""What a day of heat costs within each of several ranges, by a small program of its own.

The day is round: every level ends where it began. So no day borrows from another, and each has a cost by itself.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.planner.flows.heat import TOO_COLD, TOO_WARM
from app.planner.flows.program import Floats, Indices, Program


class RoundDay(NamedTuple):
    """A value for each step, after which the heat is `kept` times what it was, plus `gained`, plus `per_kw` a kW."""

    hours: Floats
    prices: Floats
    export_prices: Floats
    load: Floats
    most_kw: Floats
    kept: Floats
    gained: Floats
    per_kw: Floats


class Cell(NamedTuple):
    """A battery that serves only the home. `efficiency` is for one way."""

    kwh: float
    charge_kw: float
    discharge_kw: float
    efficiency: float
    wear: float
    grid_charging: bool


def bills(day: RoundDay, ranges: Floats, cells: tuple[Cell, ...]) -> tuple[float, ...]:
    """Each range is a row of the least heat and a row of the most, in kWh."""
    return _bills(np.vstack([*day, *ranges]).round(6).tobytes(), len(day.hours), cells)


# A past day is asked about again for weeks, and a tariff makes many days alike.
@lru_cache(maxsize=256)
def _bills(table: bytes, steps: int, cells: tuple[Cell, ...]) -> tuple[float, ...]:
    rows, program = np.frombuffer(table).reshape(-1, steps), Program()
    day, ranges = RoundDay(*rows[: len(RoundDay._fields)]), rows[len(RoundDay._fields) :].reshape(-1, 2, steps)
    surplus, balance = (-day.load).clip(min=0), program.rows(steps, day.load, day.load)
    imported = program.columns(steps, cost=day.hours * day.prices)
    exported = program.columns(steps, high=surplus, cost=-day.hours * np.minimum(day.export_prices, day.prices))
    power = program.columns(steps, high=day.most_kw)
    for columns, sign in ((imported, 1), (exported, -1), (power, -1)):
        program.enter(balance, columns, sign)
    for cell in cells:
        _add_battery(program, cell, balance, day.hours, surplus)

    # Only the columns so far cost money. The rest are penalties.
    paid, heat = len(program.cost), program.rows(steps, -day.gained, -day.gained)
    within, below, above = (program.columns(steps, cost=cost * day.hours) for cost in (0, TOO_COLD, TOO_WARM))
    program.enter(heat, power, day.per_kw)
    for columns, sign in ((within, 1), (below, -1), (above, 1)):
        program.enter(heat, columns, -sign)
        program.enter(heat, np.roll(columns, 1), sign * day.kept)
    found = []
    for program.low[within], program.high[within] in ranges:
        if not program.solve():
            return (0,) * len(ranges)
        found.append(float(program.values[:paid] @ program.cost[:paid]))
    return tuple(found)


def _add_battery(program: Program, cell: Cell, balance: Indices, hours: Floats, surplus: Floats) -> None:
    steps = len(hours)
    taken = program.columns(steps, high=cell.charge_kw if cell.grid_charging else surplus.clip(max=cell.charge_kw))
    given = program.columns(steps, high=cell.discharge_kw, cost=cell.wear * hours)
    level, rows = program.columns(steps, high=cell.kwh), program.rows(steps, 0, 0)
    program.enter(balance, taken, -1)
    program.enter(balance, given)
    program.enter(rows, taken, hours * cell.efficiency)
    program.enter(rows, given, -hours / cell.efficiency)
    program.enter(rows, level, -1)
    program.enter(rows, np.roll(level, 1))
