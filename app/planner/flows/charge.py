"""A charge that is off, or anywhere between two powers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.planner.flows.grid import Meter
from app.planner.flows.part import Part
from app.planner.flows.program import NOTHING, Floats, Indices, Mask, Program
from app.planner.flows.rounding import Fix

# For each kWh that is missing in the end, and for each hour that an urgent one waits.
SHORT, WAITING = 60, 30
# For each kWh and hour of delay, which keeps a run in one piece where the price is flat.
DELAY = 1e-4


@dataclass
class ChargeFlow(Part):
    """Levels are the kWh drawn so far. `allowed` may be changed between solutions.

    It needs `need`, and `urgent` of that at once. It may take `extra` more, each kWh of which is worth `extra_worth`:
    from the sun, and from the grid in the steps of `extra_from_grid`. A run lasts `shortest` steps. One that is under
    way goes on for `stays_on`. `bias` is added to the price in each step.
    """

    allowed: Mask
    min_kw: float
    max_kw: float
    need: float
    urgent: float = 0
    extra: float = 0
    extra_worth: float = 0
    extra_from_grid: Mask | bool = True
    shortest: int = 1
    stays_on: int | None = None
    bias: Floats | float = 0

    def join(self, meter: Meter) -> None:
        program, steps, hours = meter.program, meter.steps, meter.grid.hours
        self._meter, self._hours = meter, hours
        self._power = program.columns(steps, high=self.max_kw, cost=meter.early(DELAY) + self.bias * hours)
        meter.draw(self._power)
        meter.rules.append(self)

        # Its last step may be cut short, so a need that whole steps can't add up to is rounded up.
        step = hours.item(-1)
        whole = max(self.need, math.ceil(self.need / (self.max_kw * step) - NOTHING) * self.min_kw * step)
        self._shortest = max(min(self.shortest, int((whole + self.extra) / max(self.min_kw * step, NOTHING))), 1)
        total, self._spare = program.rows(1, whole, whole), whole - self.need
        self._over = program.columns(1, cost=meter.surcharge)
        program.enter(total, self._power, hours)
        program.enter(total, program.columns(1, cost=SHORT))
        program.enter(total, self._over, -1)

        self._extra = program.columns(steps * (self.extra > 0), cost=-self.extra_worth * hours if self.extra else 0)
        shares = program.rows(steps * (self.extra > 0 or self.urgent > 0), high=0)
        if len(shares):
            program.enter(shares, self._power, -1)
        if self.extra:
            for rows, factors in ((shares, 1), (total, -hours), (program.rows(1, high=self.extra), hours)):
                program.enter(rows, self._extra, factors)
            from_sun = ~np.broadcast_to(self.extra_from_grid, steps)
            meter.never_with(self._extra[from_sun], meter.imported[from_sun])
        if self.urgent:
            # A gain that falls with time, and is still one at the end.
            urgent = program.columns(steps, cost=-WAITING * hours / (1 + hours.cumsum()))
            program.enter(shares, urgent)
            program.enter(program.rows(1, high=self.urgent), urgent, hours)

    def adapt(self, meter: Meter) -> None:
        program, is_open = meter.program, self.allowed & (meter.room >= self.min_kw - NOTHING)
        for first, stop in self._too_short(is_open):
            is_open[first:stop] = False
        program.high[self._power] = self.max_kw * is_open
        if self.stays_on:
            kept_on = np.logical_and.accumulate(is_open[: self.stays_on])
            # Beyond its need it would be cut short, so no more steps than that takes.
            kept_on &= (self.min_kw * self._hours.cumsum() <= self.need + self.extra)[: self.stays_on]
            program.low[self._power[: self.stays_on]] = self.min_kw * kept_on
        if self.extra:
            program.high[self._extra] = np.where(self.extra_from_grid, self.max_kw, meter.surplus)

    def power(self, values: Floats) -> Floats:
        return np.where(values[self._power] > NOTHING, values[self._power], 0)

    def levels(self, power: Floats) -> Floats:
        return np.append(0, (self._hours * power).cumsum())

    def taken(self, values: Floats) -> float:
        """The kWh after which it is cut short, if it is."""
        drawn = float(self._hours @ self.power(values))
        return min(drawn, self.need + self.extra, max(drawn - values.item(self._over[0]) - self._spare, self.need))

    def fixes(self, program: Program) -> Iterator[Fix]:
        power = self.power(program.values)
        broken = (power > 0) & (power < self.min_kw - NOTHING)
        for first, stop in self._too_short(power > 0):
            broken[first:stop] = True
        if broken.any():
            yield partial(self._settle, program, broken, self._raised(program, power, broken))
            yield partial(self._settle, program, broken, np.zeros_like(broken))

    def _too_short(self, is_on: Mask) -> list[tuple[int, int]]:
        edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False)).tolist()
        runs = zip(edges[::2], edges[1::2], strict=True)
        return [(a, b) for a, b in runs if b - a < self._shortest and (a > 0 or self.stays_on is None)]

    def _raised(self, program: Program, power: Floats, broken: Mask) -> Mask:
        """The steps to switch on: whole runs, and just enough of them to hold the energy of the broken steps."""
        raised, owed, length = np.zeros_like(broken), 0.0, self._shortest
        # A run that is there already is best extended, and else the cheapest steps are.
        appeal = np.where(program.high[self._power] > 0, (power > 0) - 1e-3 * self._meter.prices, -np.inf)
        for step in np.flatnonzero(broken).tolist():
            if raised[step] or (owed := owed + power.item(step)) <= NOTHING:
                continue
            firsts = range(max(step - length + 1, 0), min(step, len(power) - length) + 1)
            first = max(firsts, key=lambda first: appeal[first : first + length].sum(), default=None)
            if first is not None and appeal[run := slice(first, first + length)].min() > -np.inf:
                owed -= power.item(step) + ((self.min_kw - power[run]).clip(min=0) * ~raised[run]).sum()
                raised[run] = True
        return raised

    def _settle(self, program: Program, broken: Mask, raised: Mask) -> None:
        closed: Indices = self._power[broken & ~raised]
        program.low[self._power[raised]] = max(self.min_kw, 100 * NOTHING)
        program.low[closed] = program.high[closed] = 0
