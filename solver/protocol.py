"""What a search says and is told, and two ways to drive one."""

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from solver.model import Assignment, Unknown


@dataclass(frozen=True)
class Options:
    """`w` and `epsilon` are the weights of equation 3. `work_limit` counts steps of roughly a microsecond.

    The last three matter only to the inner branch and bound. `start` is an assignment that is known to be good.
    With a resource, `effort` caps the steps of each single minimisation, and one that is within `tolerance` of
    the minimum counts as proven.
    """

    w: float = 1
    epsilon: float = 0
    seed: int = 0
    work_limit: int = 30_000_000
    start: Assignment | None = None
    effort: int | None = None
    tolerance: float = 0

    def __post_init__(self) -> None:
        if not 1 <= self.w < math.inf:
            raise ValueError("w must be finite and at least 1")
        if not 0 <= self.epsilon < math.inf:
            raise ValueError("epsilon must be finite and not negative")

    @property
    def is_exact(self) -> bool:
        return self.w == 1 and self.epsilon == 0

    def cutoff(self, incumbent: float) -> float:
        """Equation 3, w·f + ε ≥ incumbent, solved for the least f that is pruned."""
        if self.is_exact:
            return incumbent  # Spares exact integers a trip through floating point.
        return (incumbent - self.epsilon) / self.w


class Weighing(NamedTuple):
    """What `value` made of an unknown. Asking pays if the expected `gain` is above the `hurdle`.

    The hurdle is the bother, or more if that is next to nothing or the search is not exact. The `basis` is:
    - "search": a search of its own found the gain;
    - "cutoff": that search ended once the unknown could not be the one to ask;
    - "bound": a bound showed the same, with no search;
    - "limit": the work ran out before its turn.

    On any basis but the first, `gain` is an upper bound.
    """

    unknown: Unknown
    gain: float
    hurdle: float
    basis: Literal["search", "cutoff", "bound", "limit"]


@dataclass(frozen=True)
class Progress:
    """How far a search has come. `best_cost` is the constraint cost of its best solution, if it has one.

    `weighings` are of the unknowns that were open when `value` last chose. Other strategies give none.
    """

    best_cost: float | None
    bother_cost: float
    expanded: int
    pruned: int
    weighings: tuple[Weighing, ...] = field(default=(), repr=False, compare=False)


@dataclass(frozen=True)
class Question:
    unknown: Unknown
    progress: Progress


@dataclass(frozen=True)
class Result:
    """`proven` is false when the work limit ended the search.

    `constraint_cost` counts the assignment's `unasked` unknowns at their expected cost.
    """

    assignment: Assignment | None
    constraint_cost: float
    bother_cost: float
    questions: int
    unasked: tuple[Unknown, ...]
    proven: bool
    progress: Progress

    @property
    def infeasible(self) -> bool:
        return self.assignment is None and self.proven


Search = Generator[Question, float, Result]


def resume(search: Search, answers: Mapping[str, float], pending: Question | None = None) -> Question | Result:
    """Feeds a search the stored answers, keyed by unknown id, until it needs a new one or ends.

    A fresh search is replayed from its start. For a live one, pass the question that it stopped at.
    """
    try:
        question = pending or next(search)
        while question.unknown.id in answers:
            question = search.send(answers[question.unknown.id])
    except StopIteration as end:
        result: Result = end.value
        return result
    return question


def run(search: Search, person: Callable[[Question], float]) -> Result:
    """Puts each question to `person` until the search ends."""
    state = resume(search, {})
    while isinstance(state, Question):
        state = resume(search, {state.unknown.id: person(state)}, state)
    return state
