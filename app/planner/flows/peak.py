"""One month's fee on the highest import."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.planner.flows.grid import Meter
from app.planner.flows.program import NOTHING, Floats, Indices, Program

# For each kW above the step that it should stay in. That is more than moving energy ever saves.
ABOVE_THE_STEP = 10
# A plan stays this many kW below the next step, since the load is only a forecast.
MARGIN = 0.05


@dataclass
class PeakFee:
    """For each step: the period that it is metered in, or -1, and the number of its day in `so_far`.

    `so_far` is each day's peak until now. `steps` are pairs of a figure in kW and the whole fee from there on.
    `begun` is the import in the first period's steps that are over. `margin` is added to the import in each step.
    """

    periods: NDArray[np.intp]
    days: NDArray[np.intp]
    so_far: Sequence[float]
    count: int
    minimum: float
    per_kw: float
    steps: Sequence[tuple[float, float]] = ()
    begun: Sequence[float] = ()
    margin: Floats | float = 0

    def join(self, meter: Meter) -> None:
        program, counts = meter.program, self.periods >= 0
        peaks = program.columns(len(self.so_far), low=self.so_far)
        _, first, period = np.unique(self.periods[counts], return_index=True, return_inverse=True)
        lengths, added = np.bincount(period), np.bincount(period, (self.margin * counts)[counts])
        if counts[0]:
            lengths[0] += len(self.begun)
            added[0] += sum(self.begun)
        means = program.rows(len(first), high=-added / lengths)
        program.enter(means[period], meter.imported[counts], 1 / lengths[period])
        program.enter(means, peaks[self.days[counts][first]], -1)

        # The mean of the n highest is the least of: any level, plus an nth of all that lies above that level.
        level, above, each = program.columns(1), program.columns(len(peaks)), program.rows(len(peaks), high=0)
        for columns, sign in ((peaks, 1), (level, -1), (above, -1)):
            program.enter(each, columns, sign)
        self._figure = program.columns(1, low=0 if self.steps else self.minimum, cost=self.per_kw)
        self._beyond = program.columns(1, high=np.inf if self.steps else 0, cost=ABOVE_THE_STEP)
        mean, share = program.rows(1, high=0), 1 / min(self.count, len(peaks))
        for columns, factor in ((level, 1), (above, share), (self._figure, -1), (self._beyond, -1)):
            program.enter(mean, columns, factor)
        if self.steps and self.count > 1:
            self._spare_the_other_days(program, peaks[np.unique(self.days[counts])])
        self._least = max(share * sum(sorted(self.so_far)[-self.count :]), self.minimum)
        self.stay_in_step_of(program, self._least)

    def _spare_the_other_days(self, program: Program, peaks: Indices) -> None:
        """A day above the step is free if others are low, but leaves the rest of the month less room."""
        (lowest_kw, lowest), (highest_kw, highest) = self.steps[0], self.steps[-1]
        per_kw = (highest - lowest) / max(highest_kw - lowest_kw, 1) / self.count
        rows = program.rows(len(peaks), high=0)
        for columns, sign in ((peaks, 1), (self._figure, -1), (program.columns(len(peaks), cost=per_kw), -1)):
            program.enter(rows, columns, sign)

    def stay_in_step_of(self, program: Program, figure: float) -> None:
        if self.steps:
            following = min((kw for kw, _ in self.steps if kw > figure), default=math.inf)
            program.high[self._figure] = max(following - MARGIN, figure)

    def step_up(self, program: Program) -> bool:
        """Allows the next step, if there is one and the solution presses against it."""
        is_pressed = bool(self.steps) and self.figure(program) >= self.free_kw(program) - NOTHING
        if is_pressed:
            self.stay_in_step_of(program, self.free_kw(program) + 2 * MARGIN)
        return is_pressed

    def is_beyond(self, program: Program) -> bool:
        return program.values.item(self._beyond[0]) > NOTHING

    def figure(self, program: Program) -> float:
        return max(program.values.item(self._figure[0]) + program.values.item(self._beyond[0]), self._least)

    def free_kw(self, program: Program) -> float:
        """How high the figure could go at no more than the solution pays."""
        return program.high.item(self._figure[0]) if self.steps else self.figure(program)

    def step_fee(self, program: Program) -> float:
        return max((fee for kw, fee in self.steps if kw <= self.free_kw(program)), default=0)
