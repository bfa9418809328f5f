"""A battery: it loses on the way in and on the way out, and wears."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.planner.flows.grid import Meter
from app.planner.flows.part import Part, Stored
from app.planner.flows.program import NOTHING, Floats, Program
from app.planner.flows.rounding import Fix, NotBoth, Reach

# For each kWh and hour outside its bounds. It gets there only by starting there.
OUTSIDE = 5
# For each kWh and hour of delay. Sun and load that are here now are surer than forecasts, and buying can wait.
DELAY = 1e-5


@dataclass
class BatteryFlow(Part):
    """Levels are in kWh. `efficiency` is for one way, and `worth` for a kWh that is left at the end."""

    start: float
    low: float
    high: float
    charge_kw: float
    discharge_kw: float
    efficiency: float
    worth: float
    wear: float = 0
    grid_charging: bool = True
    exports: bool = False
    # What a kWh that it buys must gain at least.
    caution: float = 0
    # For how many steps it may stay below `low`.
    patience: int = 0

    def join(self, meter: Meter) -> None:
        program, steps, early = meter.program, meter.steps, meter.early(DELAY)
        self._hours = hours = meter.grid.hours
        buying = early[::-1] + self.caution * hours
        self._in = program.columns(steps, high=self.charge_kw, cost=np.where(meter.grid.load < 0, early, buying))
        self._out = program.columns(steps, high=self.discharge_kw, cost=self.wear * hours + early)
        meter.draw(self._in)
        meter.give(self._out)

        bounds, penalty = (self.low, self.high), OUTSIDE * hours
        self._level = level = Stored(
            program,
            self.start,
            np.ones(steps),
            0 * hours,
            bounds,
            (penalty * (np.arange(steps) >= self.patience), penalty),
            self.worth,
        )
        program.high[level.below], program.high[level.above] = (
            max(self.low - self.start, 0),
            max(self.start - self.high, 0),
        )
        program.enter(level.rows, self._in, hours * self.efficiency)
        program.enter(level.rows, self._out, -hours / self.efficiency)

        # At a negative price, wasting energy pays. Charging and discharging at least have to share the step.
        if len(wasteful := np.flatnonzero(np.minimum(meter.grid.prices, meter.grid.export_prices) < 0)):
            sharing = program.rows(len(wasteful), high=1)
            for columns, most in ((self._in, self.charge_kw), (self._out, self.discharge_kw)):
                program.enter(sharing, columns[wasteful], 1 / max(most, 1e-3))
        meter.rules += [self, NotBoth(self._out, self._in)]
        if self.exports:
            meter.most_exported += self.discharge_kw
        else:
            meter.never_with(self._out, meter.exported)
        meter.never_with(self._out, meter.lost)
        if not self.grid_charging:
            meter.never_with(self._in, meter.imported)

    def adapt(self, meter: Meter) -> None:
        if not self.grid_charging:
            meter.program.high[self._in] = np.minimum(self.charge_kw, meter.surplus)

    def fixes(self, program: Program, reach: Reach) -> Iterator[Fix]:
        """Below its reserve, it gives nothing."""
        if (broken := np.minimum(program.values[self._out], program.values[self._level.below]) > NOTHING).any():
            yield partial(program.close, self._out[broken])

    def power(self, values: Floats) -> Floats:
        return values[self._in] - values[self._out]

    def levels(self, power: Floats) -> Floats:
        gains = self._hours * np.where(power > 0, power * self.efficiency, power / self.efficiency)
        return np.cumsum([self.start, *gains])
