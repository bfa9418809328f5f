"""Questions about the hours in which a job runs, and about two that run at once.

An answer about hours gains something today, and something on the runs of the coming weeks. The search sees only
today's jobs, so each unknown gets only today's share of its bother. Then it is asked if the whole gain pays for the
whole bother, and is ranked by that among questions of every kind.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import solver
from app.home.model import Preference
from app.home.words import Words
from app.planner.asking.loads import Leg
from app.planner.asking.recent import Replay, Weeks
from app.planner.asking.stakes import Today, stake_and_amount
from app.planner.asking.worth import Worth
from app.planner.compile import Term
from app.planner.placement import Placement
from app.planner.question import Ask
from app.planner.schedules import Floats
from app.planner.situation import Situation
from app.planner.solving import options_for
from app.questions.beliefs import REUSE_DAYS
from app.timing import DAY, local_day

# These searches start from the plan and differ little from it, so they get a share of its effort.
EFFORT = 0.1
# In euros, and about what a cent's saving gains. A question waits for a job to which it matters that much.
LEAST_GAIN = 0.003
# The question on show has only this share of its bother left to pay for, so that it doesn't flicker.
ON_SHOW = 0.5


class Future(NamedTuple):
    """`gain` is what asking is expected to bring on the runs of the coming weeks."""

    worth: Worth
    gain: float


@dataclass(frozen=True)
class JobQuestions:
    """It `is_ahead` if the jobs have not been requested yet."""

    situation: Situation
    placement: Placement
    is_ahead: bool
    _replays: dict[str, Replay] = field(default_factory=dict, init=False)
    _totals: dict[int, Floats] = field(default_factory=dict, init=False)

    @cached_property
    def problem(self) -> solver.Problem:
        problem = self.placement.compiled.problem
        if not problem.unknowns:
            return problem
        return replace(problem, tables=tuple(self._weighed(t) if t.unknowns else t for t in problem.tables))

    def ask_about(self, unknown: solver.Unknown) -> Ask:
        compiled, home, term = self.placement.compiled, self.situation.home, self._terms[unknown.id]
        preference = self._preferences[unknown.id]
        today = Today.of(term, self.placement, options_for(compiled, self.placement.assignment, EFFORT))
        gain = float(_gains(unknown, today.threshold))
        if preference.between:
            worth, later = self._future(unknown)
            gain = later if self.is_ahead else gain + later
        else:
            worth = Worth((today.saving,), compiled.beliefs.runs_a_day(preference))
            gain *= max(REUSE_DAYS * worth.a_day, 1)
        stake, amount = stake_and_amount(today, worth, Words(home, self.situation.now), is_ahead=self.is_ahead)
        monthly, bother = max(worth.monthly, 0), compiled.beliefs.bother(preference)
        return Ask.about(preference, home, stake=stake, gain=gain, monthly=monthly, bother=bother, amount=amount)

    def _weighed(self, table: solver.Table) -> solver.Table:
        """What is not to be asked now stays at its assumed cost."""
        (unknown,) = table.unknowns
        term = self._terms[unknown.id]
        if self._is_timely(term) and (bother := self._todays_bother(term, unknown)) is not None:
            return replace(table, unknowns=(replace(unknown, bother=bother),))
        return solver.Table(table.scope, table.filled(lambda each: each.assumed))

    def _is_timely(self, term: Term) -> bool:
        """Whether its jobs come up today or tomorrow. That changes only at midnight, when a plan ends anyway."""
        zone, variables = self.situation.home.zone, self.placement.compiled.variables
        opens = max(variables[index].job.opens for index in term.scope)
        is_near = local_day(opens, zone) <= local_day(self.situation.now, zone) + DAY
        return is_near or self.situation.beliefs.patience.is_curious

    def _todays_bother(self, term: Term, unknown: solver.Unknown) -> float | None:
        """Nothing, if it can't pay. Two devices meet too irregularly to replay, so for them today stands for all."""
        beliefs, preference = self.placement.compiled.beliefs, self._preferences[unknown.id]
        share = ON_SHOW if preference.key == beliefs.memory.open_key else 1
        bother = share * beliefs.bother(preference)
        if not (preference.between and bother):
            return share * unknown.bother
        later = self._future(unknown).gain
        if self.is_ahead and later <= bother:
            return None
        today = max(float(_gains(unknown, self._threshold(term, unknown))), LEAST_GAIN * self.situation.home.scale)
        if self.is_ahead:
            # A trial job will never run, so it adds no gain of its own.
            return bother * today / later
        # The search may find more than `today`, by moving several jobs. It must still find what `later` leaves unpaid.
        return max(bother * today / (today + later), bother - later)

    def _threshold(self, term: Term, unknown: solver.Unknown) -> float:
        """What the hours would save the job if they were free. Other jobs stay put, unless they are tied to it."""
        (index,) = term.scope
        if index not in self._totals:
            tied = {other for order in self.placement.compiled.orders if index in order.scope for other in order.scope}
            self._totals[index] = self.placement.totals(index, *(tied - {index}))
        totals = self._totals[index]
        using, avoiding = (totals.min(where=where, initial=np.inf) for where in (term.applies, ~term.applies))
        return max(float(avoiding - using) + unknown.assumed, 0) if using < np.inf else 0

    def _future(self, unknown: solver.Unknown) -> Future:
        preference = self._preferences[unknown.id]
        (device_id,), grants = preference.about, self.placement.compiled.grants
        if device_id not in self._replays:
            usual = self._weeks.replay(device_id)
            self._replays[device_id] = usual.closing(Leg(usual, usual.opens, usual.closes).ends(grants))
        replay = self._replays[device_id]
        savings, thresholds = replay.freeing(preference)
        gain = float(_gains(unknown, thresholds).mean()) * replay.a_day * REUSE_DAYS
        return Future(Worth(tuple(savings.tolist()), replay.a_day, grants.claimed(preference)), gain)

    @cached_property
    def _weeks(self) -> Weeks:
        return Weeks(self.situation)

    @cached_property
    def _preferences(self) -> dict[str, Preference]:
        return {preference.id: preference for preference in self.placement.compiled.beliefs.preferences}

    @cached_property
    def _terms(self) -> dict[str, Term]:
        return {term.preference.id: term for term in self.placement.compiled.terms if term.cost is None}


def _gains(unknown: solver.Unknown, thresholds: ArrayLike) -> Floats:
    """What knowing its cost is expected to gain, on jobs that use it whenever that is below their threshold."""
    assert isinstance(unknown.prior, solver.Discrete)
    limits = np.minimum(thresholds, unknown.prior.high)
    asked = sum(chance * np.minimum(limits, cost) for cost, chance in unknown.prior.outcomes)
    return np.asarray(np.maximum(np.minimum(limits, unknown.assumed) - asked, 0))
