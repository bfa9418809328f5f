"""Something that is kept warm: a house, or a tank of water."""

from dataclasses import dataclass

import numpy as np

from app.planner.flows.grid import Meter
from app.planner.flows.part import Part, Stored
from app.planner.flows.program import Floats

# For each kWh of heat and each hour below and above the range. Warmth comes before a peak fee, and before a car.
TOO_COLD, TOO_WARM = 400, 10


@dataclass
class HeatFlow(Part):
    """Levels are in °C, and `low` and `high` hold at the end of each step.

    `drawn` is the heat that is taken out in each step, in kWh. `worth` is for a kWh of heat that is left at the end.
    """

    start: float
    low: Floats
    high: Floats
    power_kw: float
    cop: Floats
    loss: float
    mass: float
    around: Floats
    drawn: Floats
    worth: float
    # A step whose `low` is worth being too warm before and after.
    must_reach: int | None = None
    # The least that it takes in the first step, if there is room.
    begun_kw: float = 0

    def join(self, meter: Meter) -> None:
        program, hours = meter.program, meter.grid.hours
        self._power = program.columns(meter.steps, high=self.power_kw)
        meter.draw(self._power)
        self._kept, self._per_kw = 1 - hours * self.loss / self.mass, hours * self.cop
        self._gained = hours * self.loss * self.around - self.drawn
        # The program counts heat and not degrees, so that a tank and a house weigh alike.
        start, bounds = self.mass * self.start, (self.mass * self.low, self.mass * self.high)
        penalties = TOO_COLD * hours, TOO_WARM * hours
        if self.must_reach is not None:
            penalties[0][self.must_reach] += penalties[1].sum()
        heat = Stored(program, start, self._kept, self._gained, bounds, penalties, self.worth)
        program.enter(heat.rows, self._power, self._per_kw)

    def adapt(self, meter: Meter) -> None:
        meter.program.low[self._power[0]] = min(self.begun_kw, self.power_kw, max(meter.room.item(0), 0))

    def power(self, values: Floats) -> Floats:
        return values[self._power]

    def levels(self, power: Floats) -> Floats:
        levels = [self.start]
        for kept, gain in zip(self._kept.tolist(), (self._gained + self._per_kw * power).tolist(), strict=True):
            levels.append(kept * levels[-1] + gain / self.mass)
        return np.array(levels)
