"""A home's search for its next question: the jobs' problem, with a variable for each opening."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

import solver
from app.planner.asking.hours import EFFORT, JobQuestions
from app.planner.asking.openings import Opening
from app.planner.placement import Placement
from app.planner.question import Ask
from app.planner.situation import Situation
from app.planner.solving import options_for


@dataclass(frozen=True)
class Asking:
    """The jobs' variables come first. It `is_ahead` if some of those jobs have not been requested yet.

    If the openings `are_urgent`, the jobs' own questions wait: they will be as good tomorrow.
    """

    situation: Situation
    placement: Placement | None
    openings: Sequence[Opening]
    is_ahead: bool = False
    are_urgent: bool = False
    _states: dict[str, solver.Question | solver.Result] = field(default_factory=dict, init=False)

    @cached_property
    def question(self) -> Ask | None:
        """Earlier answers are already part of the problem, so the search resumes at its first "?"."""
        state = self.paused(self.situation.home.strategy) if self.has_unknowns else None
        return self.ask_about(state.unknown) if isinstance(state, solver.Question) else None

    @property
    def has_unknowns(self) -> bool:
        return bool(self.openings) or self._has_job_unknowns

    @property
    def _has_job_unknowns(self) -> bool:
        return self._jobs is not None and bool(self._jobs.problem.unknowns)

    def paused(self, strategy: str) -> solver.Question | solver.Result:
        if strategy not in self._states:
            # Jobs that hold no "?" can't bear on the question, and the search is spared them.
            whole = self if self._has_job_unknowns else replace(self, placement=None)
            self._states[strategy] = solver.resume(solver.search(whole.problem, strategy, whole._options), {})
        return self._states[strategy]

    def ask_about(self, unknown: solver.Unknown) -> Ask:
        if opening := next((opening for opening in self.openings if opening.id == unknown.id), None):
            return opening.ask(opening.gain)
        assert self._jobs
        return self._jobs.ask_about(unknown)

    @cached_property
    def _jobs(self) -> JobQuestions | None:
        if not self.placement or self.are_urgent:
            return None
        return JobQuestions(self.situation, self.placement, self.is_ahead)

    @cached_property
    def problem(self) -> solver.Problem:
        more = (2,) * len(self.openings)
        jobs = self._jobs.problem if self._jobs else self.placement and _on_assumptions(self.placement.compiled.problem)
        first = len(jobs.domains) if jobs else 0
        tables = tuple(opening.table(index) for index, opening in enumerate(self.openings, first))
        if not jobs:
            return solver.Problem(more, tables)
        if resource := jobs.resource:
            resource = replace(resource, use=(*resource.use, *(np.zeros((n, len(resource.capacity))) for n in more)))
        return solver.Problem(jobs.domains + more, jobs.tables + tables, resource=resource)

    @property
    def _options(self) -> solver.Options:
        if not self.placement:
            return solver.Options(w=self.situation.home.w, epsilon=self.situation.home.epsilon)
        return options_for(self.placement.compiled, self.placement.assignment + (0,) * len(self.openings), EFFORT)


def _on_assumptions(problem: solver.Problem) -> solver.Problem:
    tables = (solver.Table(table.scope, table.filled(lambda unknown: unknown.assumed)) for table in problem.tables)
    return replace(problem, tables=tuple(tables))
