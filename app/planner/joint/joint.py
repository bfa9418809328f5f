"""The jobs' places, the flexible charges' runs and the stores' courses, which all suit each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

from app.jobs.model import Job
from app.jobs.steps import Step
from app.messages import Message
from app.planner.commitments import Commitment
from app.planner.flows import Solution
from app.planner.joint.linear import Drawn, Linear
from app.planner.joint.search import JointSearch
from app.planner.outlook import Outlook
from app.planner.placement import Placement
from app.planner.placing import Placer
from app.planner.situation import Situation
from app.planner.variables import Variable


class Flowed(NamedTuple):
    """What the linear program made of a flexible charge. Its commitment has all of its runs."""

    commitment: Commitment
    steps: tuple[Step, ...]
    why: Message | None
    obstacle: Message | None


@dataclass(frozen=True)
class Joint:
    situation: Situation
    commitments: Sequence[Commitment]
    over: Sequence[Job]
    leans_on_batteries: bool = True

    @classmethod
    def of(cls, situation: Situation, commitments: Sequence[Commitment], over: Sequence[Job]) -> Self:
        """A battery that discharges leaves more room under the limit. If it can't after all, it is not counted on."""
        joint = cls(situation, commitments, over)
        has_failed = situation.home.has_a_battery and joint._solved[0].is_overloaded
        return replace(joint, leans_on_batteries=False) if has_failed else joint

    @cached_property
    def _linear(self) -> Linear:
        return Linear(self.situation, self.commitments)

    @cached_property
    def placer(self) -> Placer:
        """Its placements have stand-ins for the flexible charges, or nothing."""
        if not self._linear.has_a_say:
            return Placer(self.situation, self.commitments, self.over)
        linear, charges = self._linear, self._linear.charges
        searched = [charges[i].for_the_search() if i in charges else each for i, each in enumerate(self.commitments)]
        above_kw = linear.batteries_kw * self.leans_on_batteries
        return Placer(self.situation, searched, self.over, lambda plain: JointSearch(linear, plain, above_kw).best())

    @cached_property
    def _solved(self) -> tuple[Solution, Drawn]:
        linear, drawn = self._linear, self._linear.committed([])
        if self.commitments:
            best = self.placer.best
            drawn = linear.drawn(best, linear.committed([variable.commitment for variable in best.compiled.variables]))
        return linear.solved(drawn), drawn

    @property
    def outlook(self) -> Outlook | None:
        home = self.situation.home
        return self._linear.outlook(*self._solved) if home.stores or home.peak_tariff else None

    @cached_property
    def flowed(self) -> dict[int, Flowed]:
        """By the number of the commitment."""
        found = {}
        for index, charge in self._linear.charges.items():
            runs, steps = charge.planned(self._solved[0])
            obstacle, commitment = charge.obstacle(runs), replace(charge.commitment.adding(runs), rest=None)
            found[index] = Flowed(commitment, steps, None if obstacle else charge.why(runs, self._solved[0]), obstacle)
        return found

    @cached_property
    def placement(self) -> Placement:
        """With the flexible charges as they will really run."""
        best = self.placer.best
        variables, assignment = list(best.compiled.variables), list(best.assignment)
        for index, flowed in self.flowed.items():
            variables[index] = Variable(flowed.commitment, variables[index].ready, variables[index].horizon)
            assignment[index] = 0
        if not self.flowed:
            return best
        return replace(best, compiled=replace(best.compiled, variables=variables), assignment=tuple(assignment))
