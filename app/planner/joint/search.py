"""Places the jobs so that they and the linear program together cost least.

The search proposes, at the prices that the program last gave, and the program says what a proposal really costs.
Its cost is convex in the jobs' load, so every solution bounds all other placements from below. Jobs are then moved
one at a time, wherever those bounds leave the most to gain.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

import solver
from app.planner.compile import SHUNNED, Compiled, Term, along
from app.planner.flows import Solution
from app.planner.joint.linear import Drawn, Linear
from app.planner.placement import Placement
from app.planner.schedules import Floats, Load
from app.planner.solving import place
from app.questions.leeway import Leeway

EFFORT = 0.3
# Under a peak tariff, the jobs first get the room that costs nothing. If they don't all fit, they get these multiples.
MORE_ROOM = (1, 1.3, 1.7, np.inf)
MOVES_PER_JOB, MOST_MOVES = 3, 40
# In euros.
WORTH_A_MOVE = 0.003


class Trial(NamedTuple):
    """`cost` is that of all energy, and `prices` its slope in each slot of the placement."""

    placement: Placement
    cost: float
    prices: Floats
    energy: Floats
    solution: Solution
    drawn: Drawn

    @property
    def rank(self) -> tuple[bool, int, float]:
        return self.solution.is_overloaded, len(self.placement.left_out), self.cost + _side_cost(self.placement)


@dataclass
class JointSearch:
    """`plain` has the prices of a home with no stores. Jobs may go `above_kw` over the limit, on batteries."""

    linear: Linear
    plain: Compiled
    above_kw: float
    _trials: list[Trial] = field(default_factory=list)
    # By job and assignment. Most moves are turned down, and leave these as they were.
    _sides: dict[tuple[int, solver.Assignment], Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        variables = self.plain.variables
        self._committed = self.linear.committed([variable.commitment for variable in variables])
        self._own = [i for i, variable in enumerate(variables) if variable.rest and i not in self.linear.charges]
        supply = self.plain.supply
        above = supply.horizon.taking(
            np.full(self.linear.stage.horizon.slots, self.above_kw), self.linear.stage.horizon
        )
        self._roomy = replace(self.plain, supply=replace(supply, room=supply.room + above))

    def best(self) -> Placement:
        """With the prices that it leads to, at which it is explained and questions are valued."""
        if not any(variable.rest for variable in self.plain.variables):
            return Placement(self.plain, (0,) * len(self.plain.variables), proven=True)
        drawn = self._as_last_planned()
        best = self._proposal(self.linear.relaxed(drawn), drawn)
        best = self._moved(min(best, self._proposal(best.solution, best.drawn), key=lambda trial: trial.rank))
        placement, supply = best.placement, self.plain.supply
        # Only what was tried may lean on a battery.
        in_use = placement.power.sum(axis=0) + sum(variable.load.power for variable in self.plain.variables)
        plain = replace(placement.compiled, supply=replace(supply, room=np.maximum(supply.room, in_use)))
        compiled = self._priced(plain, best.solution, best.drawn, np.inf if placement.left_out else 1)
        return Placement(compiled, placement.assignment, proven=False)

    def _as_last_planned(self) -> Drawn:
        mean, highest = self._committed
        for index in self._own:
            load = Load.of(self.plain.variables[index].runs_before, self.linear.stage.horizon)
            mean, highest = mean + 4 * load.energy, highest + load.power
        return Drawn(mean, highest) if self.linear.stage.situation.home.peak_tariff is None else self._committed

    def _proposal(self, solution: Solution, drawn: Drawn) -> Trial:
        for factor in MORE_ROOM:
            compiled = self._priced(self._roomy, solution, drawn, factor)
            placement = place(compiled, EFFORT)
            if not (placement.left_out and compiled.supply.spares_a_peak):
                break
        return self._tried(placement)

    def _priced(self, compiled: Compiled, solution: Solution, drawn: Drawn, more_room: float) -> Compiled:
        true = self.linear.true_prices(solution, drawn)
        true = replace(true, spare=(true.spare - self._committed.mean * self.linear.stage.grid.hours).clip(min=0))
        if true.free_kw is not None:
            # The hungriest job sets a peak by itself.
            hungriest = max(max(variable.rest.profile) for variable in compiled.variables if variable.rest)
            true = replace(true, free_kw=more_room * np.maximum(true.free_kw, self._committed.highest + hungriest))
        return replace(compiled, supply=true.applied_to(compiled.supply))

    def _tried(self, placement: Placement) -> Trial:
        stage, plain = self.linear.stage, self.plain.supply
        drawn = self.linear.drawn(placement, self._committed)
        solution, energy = self.linear.relaxed(drawn), placement.energy[self._own].sum(axis=0)
        prices = plain.horizon.taking(stage.scale * solution.prices, stage.horizon, np.nan)
        beyond = np.isnan(prices)
        cost = stage.scale * solution.cost + float(plain.cost(energy * beyond))
        self._trials.append(
            Trial(placement, cost, np.where(beyond, plain.curve.prices, prices), energy, solution, drawn)
        )
        return self._trials[-1]

    def _moved(self, best: Trial) -> Trial:
        compiled = best.placement.compiled
        compiled = replace(compiled, supply=replace(compiled.supply, room=self._roomy.supply.room))
        best, tried = best._replace(placement=replace(best.placement, compiled=compiled)), set[solver.Assignment]()
        movable = [index for index in self._own if index not in best.placement.left_out]
        for _ in range(min(MOVES_PER_JOB * len(movable), MOST_MOVES)):
            gain, assignment = max((self._best_move(best, index, tried) for index in movable), key=lambda move: move[0])
            if gain < WORTH_A_MOVE * self.linear.stage.scale:
                break
            tried.add(assignment)
            best = min(best, self._tried(replace(best.placement, assignment=assignment)), key=lambda trial: trial.rank)
        return best

    def _best_move(self, best: Trial, index: int, tried: set[solver.Assignment]) -> tuple[float, solver.Assignment]:
        """The most that moving one job could gain, and the assignment that might."""
        placement, now = best.placement, best.placement.assignment
        slopes = np.array([trial.prices for trial in self._trials])
        others = best.energy - placement.energy[index]
        heights = [trial.cost + trial.prices @ (others - trial.energy) for trial in self._trials]
        bounds = (placement.compiled.variables[index].schedules.energy @ slopes.T + heights).max(axis=1)
        if (sides := self._sides.get((index, now))) is None:
            sides = self._sides[index, now] = _side_costs(placement, index)
        gains = best.cost + sides[now[index]] - bounds - sides
        gains[[-1, now[index], *(each[index] for each in tried if _differs_only_at(each, now, index))]] = -np.inf
        gains[~placement.fits(index)] = -np.inf
        value = int(gains.argmax())
        return gains.item(value), (*now[:index], value, *now[index + 1 :])


def _differs_only_at(one: solver.Assignment, other: solver.Assignment, index: int) -> bool:
    return one[:index] == other[:index] and one[index + 1 :] == other[index + 1 :]


def _side_cost(placement: Placement) -> float:
    """All but the energy."""
    compiled, assignment = placement.compiled, placement.assignment
    steering = sum(costs.item(value) for costs, value in zip(compiled.steering, assignment, strict=True))
    return steering + sum(_assumed(compiled, term) for term in compiled.open_terms if term.is_paid_by(assignment))


def _side_costs(placement: Placement, index: int) -> Floats:
    """For each value of one variable, give or take a constant."""
    compiled, assignment = placement.compiled, placement.assignment
    costs = compiled.steering[index].copy()
    for term in compiled.open_terms:
        if index in term.scope:
            costs[term.applies[along(term.scope, index, assignment)]] += _assumed(compiled, term)
    for order in compiled.orders:
        if index in order.scope:
            costs[~order.allowed[along(order.scope, index, assignment)]] = solver.FORBIDDEN
    return costs


def _assumed(compiled: Compiled, term: Term) -> float:
    beliefs = compiled.beliefs
    if term.cost is not None or isinstance(term.preference, Leeway):
        return compiled.assumed(term)
    is_guarded = beliefs.guards_the_night(term.preference)
    return beliefs.unknown(term.preference).assumed + SHUNNED * beliefs.home.scale * is_guarded
