"""What the search charges a job beside its energy and its preferences. None of it is part of a plan's cost."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.planner.schedules import Floats, Slots, first_minutes_of, has_a_pause
from app.planner.variables import Variable
from app.questions.beliefs import Beliefs
from app.questions.supplied import AT_NIGHT
from app.timing import MINUTE

# In euros.
NUDGE = 1e-8  # For each slot away from the usual time, to settle ties.
SPLIT, PAUSE = 0.009, 0.001  # Once, and for each pause. So a charge is split only for a cent or more.
WORTH_MOVING, WORTH_MOVING_SHARE = 0.01, 0.02  # A planned job moves only for a cent, or 2% of its cost.
SHUNNED = 100  # For a noisy job at night, in a home that has no question about that.
HURRY = 1  # For each minute of a job that must end as early as it can.
OVERDUE = 5  # For each minute by which a device is off for longer than its longest gap.


@dataclass(frozen=True)
class Steering:
    """Most of it comes in parts that dynamic programming can add up. `energy_costs` are by the variable's values."""

    variable: Variable
    beliefs: Beliefs
    energy_costs: Floats
    is_hurried: bool

    def of(self, ways: Slots) -> Floats:
        variable = self.variable
        costs = self.first[ways[:, 0]] + self.last[ways[:, -1]]
        if variable.device.nature.can_pause:
            stops = variable.is_on_until_ready & (ways[:, 0] > variable.horizon.slot_of(variable.ready))
            is_split = stops | has_a_pause(ways)
            costs += self.pauses[np.diff(ways) - 1].sum(axis=1) + self._scale * SPLIT * is_split
        if isinstance(self._risk, np.ndarray):
            costs += self._risk[ways] @ variable.step_minutes / 15
        if self._night is not None:
            costs += SHUNNED * self._scale * (self._night[ways] < variable.step_minutes).any(axis=1)
        if (before := variable.value_before) is not None and not any(run.provisional for run in variable.job.runs):
            worth = min(WORTH_MOVING * self._scale, WORTH_MOVING_SHARE * abs(self.energy_costs[before]))
            costs -= (worth + 200 * NUDGE) * (ways == variable.planned_before).all(axis=1)
        return costs

    @cached_property
    def first(self) -> Floats:
        """For beginning in each slot."""
        variable, job, horizon = self.variable, self.variable.job, self.variable.horizon
        slots = np.arange(horizon.slots, dtype=np.float64)
        costs = self._scale * NUDGE * abs(slots - horizon.slot_of(job.usual_start or job.opens))
        if variable.is_on_until_ready:
            costs += self._scale * PAUSE * (slots > horizon.slot_of(variable.ready))
        if variable.device.max_gap_minutes:
            off_since = max([job.opens, *(run.end for run in variable.committed)])
            # What is overdue already, no plan can mend.
            overdue = self._overdue(15 * slots - (off_since - horizon.start) / MINUTE)
            costs += overdue - overdue[min(horizon.slot_of(variable.ready), horizon.slots - 1)]
        return costs

    @cached_property
    def last(self) -> Floats:
        """For ending in each slot."""
        variable, job, horizon = self.variable, self.variable.job, self.variable.horizon
        ends = 15 * np.arange(horizon.slots) + variable.step_minutes[-1]
        costs: Floats = self._scale * HURRY * self.is_hurried * ends
        # A job that may run in any of several windows is not stretched to the last of them.
        if variable.device.max_gap_minutes and not job.gaps:
            costs += self._overdue((job.closes - horizon.start) / MINUTE - ends)
        return costs

    @cached_property
    def pauses(self) -> Floats:
        """For a pause of each number of slots."""
        minutes = 15 * np.arange(self.variable.horizon.slots + 1, dtype=np.float64)
        costs = self._scale * PAUSE + self._overdue(minutes)
        costs[minutes < (self.variable.device.min_rest_minutes or 0)] = np.inf
        costs[0] = 0
        return costs

    @property
    def running(self) -> Floats | float:
        """For running in each slot. It overstates the night, which `of` charges only once."""
        return self._risk + (0 if self._night is None else np.where(self._night < 15, SHUNNED * self._scale, 0))

    @cached_property
    def _risk(self) -> Floats | float:
        """Of a whole slot's charge."""
        variable = self.variable
        return variable.commitment.risk(variable.horizon) * ((variable.rest and variable.rest.power_kw) or 0) / 4

    @cached_property
    def _night(self) -> Slots | None:
        """As `first_minutes_of` gives it, if the job is to keep out of it."""
        if not self.beliefs.shuns_the_night(self.variable.device):
            return None
        return first_minutes_of(AT_NIGHT, self.variable.horizon, self.beliefs.home.zone)

    @property
    def _scale(self) -> float:
        return self.beliefs.home.scale

    def _overdue(self, minutes_off: Floats) -> Floats:
        longest = self.variable.device.max_gap_minutes or math.inf
        return self._scale * OVERDUE * np.ceil(np.maximum(minutes_off - longest, 0).round(6))
