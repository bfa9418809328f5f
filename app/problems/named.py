"""A solver problem with the names that its author gave to variables, values and tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import PlainValidator, WithJsonSchema

import solver
from app.errors import Refusal
from app.schema import Answer, Model, as_number


def _read_value(value: Any) -> Any:
    if isinstance(value, str) and len(value) <= 200 and value.isprintable():
        return value
    if isinstance(value, int | float) and abs(value) < 1e300:
        return value
    raise ValueError("should be a number, true, false or a short text")


Value = Annotated[
    bool | int | float | str, PlainValidator(_read_value), WithJsonSchema({"type": ["boolean", "number", "string"]})
]


class SearchQuestion(Model):
    id: str
    table: str
    values: list[Value]
    bother: float


class SearchResult(Model):
    """`assignment` is null if the work limit came before any solution."""

    assignment: dict[str, Value] | None
    constraint_cost: int | float | None
    bother_cost: float
    questions: int
    unasked: int
    proven: bool


class SearchProgress(Model):
    best_cost: int | float | None
    bother_cost: float
    expanded: int
    pruned: int

    @classmethod
    def of(cls, progress: solver.Progress) -> Self:
        return cls.model_validate(progress, from_attributes=True)


class Search(Model):
    id: str
    status: Literal["thinking", "asking", "done", "infeasible"]
    question: SearchQuestion | None = None
    result: SearchResult | None = None
    progress: SearchProgress | None = None


def unknown_id(table: int, cell: int) -> str:
    """Names what is asked, so that a stored answer fits any search of the same problem."""
    return f"{table}-{cell}"


def check_answer(answer: Answer, lower_bound: float) -> float:
    if as_number(answer) < lower_bound:
        raise Refusal(f"should be at least {lower_bound:g}, the low end of the problem's unknown_range", "cost")
    return as_number(answer)


@dataclass(frozen=True)
class NamedProblem:
    problem: solver.Problem
    variables: dict[str, Sequence[Value]]
    tables: Sequence[str]

    def describe(self, search_id: str, state: solver.Question | solver.Result) -> Search:
        progress = SearchProgress.of(state.progress)
        if isinstance(state, solver.Question):
            return Search(id=search_id, status="asking", question=self.question(state.unknown), progress=progress)
        if state.infeasible:
            return Search(id=search_id, status="infeasible", progress=progress)
        return Search(id=search_id, status="done", result=self._result(state), progress=progress)

    def question(self, unknown: solver.Unknown) -> SearchQuestion:
        number, flat = map(int, unknown.id.split("-"))
        table, domains = self.problem.tables[number], list(self.variables.values())
        cell = np.unravel_index(flat, table.known.shape)
        values = [domains[variable][int(index)] for variable, index in zip(table.scope, cell, strict=True)]
        return SearchQuestion(id=unknown.id, table=self.tables[number], values=values, bother=unknown.bother)

    def _result(self, result: solver.Result) -> SearchResult:
        chosen = zip(self.variables.items(), result.assignment or (), strict=False)
        return SearchResult(
            assignment={name: values[index] for (name, values), index in chosen} or None,
            constraint_cost=result.constraint_cost if result.constraint_cost < math.inf else None,
            bother_cost=result.bother_cost,
            questions=result.questions,
            unasked=len(result.unasked),
            proven=result.proven,
        )
