"""A charge that is off, or anywhere between two powers."""

import math
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.planner.flows.grid import Meter
from app.planner.flows.part import Part
from app.planner.flows.program import NOTHING, Floats, Mask, Program
from app.planner.flows.rounding import Fix, Reach

# For each kWh that is missing in the end, and for each hour that an urgent one waits.
SHORT, WAITING = 60, 30
# For each kWh and hour of delay, which settles ties.
DELAY = 1e-4
# For each kW by which its power rises, which keeps it from pausing for nothing.
RISE = 2e-4
# For each kW of a steady charge's highest power.
HASTE = 0.005
# For a last step that is cut short, and so has a mean below the least power. It is a last resort.
CUT = 5


@dataclass
class ChargeFlow(Part):
    """Levels are the kWh drawn so far. The steps that are `barred` may be changed between solutions.

    It needs `need`, and `urgent` of that at once. It may take `extra` more, each kWh of which is worth `extra_worth`:
    from the sun, and from the grid in the steps of `extra_from_grid`. A run lasts `shortest` steps. One that is under
    way goes on for `stays_on`. `bias` is added to the price in each step, and `risk` to that of what it needs. If
    it `is_steady`, it would rather be slow than pause.
    """

    window: Mask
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
    risk: Floats | float = 0
    is_steady: bool = False
    barred: Mask | bool = False

    @property
    def allowed(self) -> Mask:
        return np.logical_and(self.window, np.logical_not(self.barred))

    def join(self, meter: Meter) -> None:
        program, steps, hours = meter.program, meter.steps, meter.grid.hours
        # The meter has this as a rule. A cycle would keep HiGHS's few megabytes until the next full collection.
        self._meter, self._hours = weakref.proxy(meter), hours
        self._power = program.columns(
            steps, high=self.max_kw, cost=meter.early(DELAY) + (self.bias + self.risk) * hours
        )
        meter.draw(self._power)
        meter.rules.append(self)
        # Where the sun leaves less than its least power, it can't have the sun alone. This spares most of the rounding.
        dim = np.flatnonzero((meter.surplus > 0) & (meter.surplus < self.min_kw))
        topped_up = program.rows(len(dim), high=0)
        program.enter(topped_up, self._power[dim], 1 - meter.surplus[dim] / max(self.min_kw, NOTHING))
        for source in meter.sources:
            program.enter(topped_up, source[dim], -1)
        self._prefer_few_starts(program)
        if self.is_steady:
            below_the_highest = program.rows(steps, high=0)
            program.enter(below_the_highest, self._power)
            program.enter(below_the_highest, program.columns(1, cost=HASTE), -1)

        # Its last step may be cut short, so a need that whole steps can't add up to is rounded up.
        step = hours.item(-1)
        whole = max(self.need, math.ceil(self.need / (self.max_kw * step) - NOTHING) * self.min_kw * step)
        self._shortest = max(min(self.shortest, int((whole + self.extra) / max(self.min_kw * step, NOTHING))), 1)
        total, self._spare = program.rows(1, whole, whole), whole - self.need
        self._short, self._over, self._cut = (program.columns(1, cost=cost) for cost in (SHORT, meter.surcharge, CUT))
        program.enter(total, self._power, hours)
        program.enter(total, self._short)
        program.enter(total, self._over, -1)

        self._extra = program.columns(
            steps * (self.extra > 0), cost=-(self.extra_worth + self.risk) * hours if self.extra else 0
        )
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

    def _prefer_few_starts(self, program: Program) -> None:
        (steps,) = self.window.nonzero()
        steps = steps[steps > 0]
        rises = program.rows(len(steps), high=0)
        for columns, sign in ((self._power[steps], 1), (self._power[steps - 1], -1)):
            program.enter(rises, columns, sign)
        program.enter(rises, program.columns(len(steps), cost=RISE), -1)

    def adapt(self, meter: Meter) -> None:
        program, is_open = meter.program, self.allowed & (meter.room + meter.most_given >= self.min_kw - NOTHING)
        for first, stop in self._too_short(is_open):
            is_open[first:stop] = False
        program.high[self._power] = self.max_kw * is_open
        if self.stays_on:
            kept_on = np.logical_and.accumulate(is_open[: self.stays_on])
            # Beyond its need it would be cut short, so no more steps than that takes.
            kept_on &= (self.min_kw * self._hours.cumsum() <= self.need + self.extra)[: self.stays_on]
            program.low[self._power[: self.stays_on]] = self.min_kw * kept_on
        if self.extra:
            program.high[self._extra] = np.where(
                self.extra_from_grid, self.max_kw, meter.surplus * (meter.surplus >= self.min_kw)
            )

    def power(self, values: Floats) -> Floats:
        return np.where(values[self._power] > NOTHING, values[self._power], 0)

    def levels(self, power: Floats) -> Floats:
        return np.append(0, (self._hours * power).cumsum())

    def fixes(self, program: Program, reach: Reach) -> Iterator[Fix]:
        power = self.power(program.values)
        if (program.low[self._power] == program.high[self._power]).all():
            return
        broken = (power > 0) & (power < self.min_kw - NOTHING)
        for first, stop in self._too_short(power > 0):
            broken[first:stop] = True
        if not broken.any():
            yield from self._fixes_for_too_much(program, power)
            return
        if reach == "one":
            broken = np.arange(len(power)) == np.where(broken, power, 0).argmax()
        # Enough runs to hold the energy of the broken steps, those that are more on than off, or none.
        largest_first = np.flatnonzero(broken)[np.argsort(-power[broken].round(3), kind="stable")]
        choices = (largest_first, largest_first[power[largest_first] >= self.min_kw / 2], largest_first[:0])
        raised = (self._raised(program, power, steps.tolist(), power[broken].sum()) for steps in choices)
        for steps in {steps.tobytes(): steps for steps in raised}.values():
            yield partial(self._settle, program, broken, steps)

    def _fixes_for_too_much(self, program: Program, power: Floats) -> Iterator[Fix]:
        """Fewer steps at more power, or else a last step that is cut short."""
        over = program.values.item(self._over[0])
        wanted = max(float(self._hours @ power) - over - self._spare, min(self.need, float(self._hours @ power)))
        if float(self._hours @ power) <= wanted + NOTHING:
            return
        for first, stop in self._runs(power > 0)[-3:] if over > NOTHING else ():
            if first > 0 or not self.stays_on:
                yield partial(program.close, self._power[stop - 1 if stop - first > self._shortest else first : stop])
        yield partial(self._cut_short, program, np.diff(self.levels(power).clip(max=wanted)) / self._hours)

    def _cut_short(self, program: Program, power: Floats) -> None:
        program.low[self._power] = program.high[self._power] = power
        # No more is missing than was rounded up.
        program.cost[self._short] *= not self._spare
        program.low[self._cut] = 1

    @staticmethod
    def _runs(is_on: Mask) -> list[tuple[int, int]]:
        edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False)).tolist()
        return list(zip(edges[::2], edges[1::2], strict=True))

    def _too_short(self, is_on: Mask) -> list[tuple[int, int]]:
        return [(a, b) for a, b in self._runs(is_on) if b - a < self._shortest and (a > 0 or self.stays_on is None)]

    def _raised(self, program: Program, power: Floats, steps: list[int], owed: float) -> Mask:
        """Whole runs around these steps, until they draw the kW that are `owed`."""
        raised, length = np.zeros(len(power), dtype=bool), self._shortest
        # A run that is there already is best extended, and else the cheapest steps are.
        appeal = np.minimum(power / max(self.min_kw, NOTHING), 1) - 1e-3 * self._meter.prices
        appeal[program.high[self._power] == 0] = -np.inf
        for step in steps:
            firsts = range(max(step - length + 1, 0), min(step, len(power) - length) + 1)
            first = max(firsts, key=lambda first: appeal[first : first + length].sum(), default=None)
            if owed > NOTHING and not raised[step] and first is not None:
                run = slice(first, first + length)
                if appeal[run].min() > -np.inf:
                    gained = np.where(
                        power[run] < self.min_kw, self.min_kw, power[run] * np.isin(range(first, run.stop), steps)
                    )
                    owed -= gained[~raised[run]].sum()
                    raised[run] = True
        return raised

    def _settle(self, program: Program, broken: Mask, raised: Mask) -> None:
        program.low[self._power[raised]] = max(self.min_kw, 100 * NOTHING)
        program.close(self._power[broken & ~raised])
