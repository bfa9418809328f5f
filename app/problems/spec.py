"""The JSON form of a problem, and of a request to search one."""

import math
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints, model_validator

import solver
from app.problems.named import NamedProblem, Value, unknown_id
from app.schema import Amount, Cost, Model, Number, Pair, Whole, as_number, fault, lower_case, require_distinct

MAX_VARIABLES = 1_000
MAX_VALUES = 1_000
MAX_ARITY = 32
MAX_TABLES = 20_000
MAX_CELLS = 5_000_000
MAX_UNKNOWNS = 100_000
DEFAULT_STRATEGY = "value"


def _known_strategy(name: str) -> str:
    if name not in solver.STRATEGIES:
        raise ValueError(f"should be one of {', '.join(solver.STRATEGIES)}")
    return name


def _key(value: Value) -> tuple[bool, Value]:
    """Keeps true apart from 1, which Python does not."""
    return isinstance(value, bool), value


Label = Annotated[str, StringConstraints(min_length=1, max_length=200)]
Strategy = Annotated[
    str,
    BeforeValidator(lower_case),
    AfterValidator(_known_strategy),
    Field(json_schema_extra={"enum": list(solver.STRATEGIES)}),
]


class Tuning(Model):
    """A strategy, and the weights of the paper's equation 3."""

    strategy: Strategy = DEFAULT_STRATEGY
    w: Number = Field(1, ge=1, le=1e6)
    epsilon: Amount = 0


class CellSpec(Model):
    values: list[Value]
    cost: Cost
    bother: Amount | None = Field(None, description="Defaults to the table's.")


class TableSpec(Model):
    id: Label
    scope: list[Label] = Field(min_length=1, max_length=MAX_ARITY)
    default: Cost = 0
    bother: Amount = 0
    cells: tuple[CellSpec, ...] = ()


class ProblemSpec(Model):
    variables: dict[Label, Annotated[list[Value], Field(min_length=1, max_length=MAX_VALUES)]] = Field(
        min_length=1, max_length=MAX_VARIABLES
    )
    unknown_range: Pair[Amount] = (0, 100)
    tables: list[TableSpec] = Field(max_length=MAX_TABLES)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.unknown_range[0] > self.unknown_range[1]:
            fault("unknown_range", "should give its low end first")
        for name, values in self.variables.items():
            if len(set(map(_key, values))) < len(values):
                fault(f"variables.{name}", "lists a value twice")
        require_distinct((table.id for table in self.tables), "tables.{}.id", "is the id of an earlier table")
        positions = self._positions()
        cells = unknowns = 0
        for number, table in enumerate(self.tables):
            self._check_table(table, f"tables.{number}", positions)
            size = math.prod(len(self.variables[name]) for name in table.scope)
            cells += size
            unknowns += size if table.default == "?" else sum(cell.cost == "?" for cell in table.cells)
            if cells > MAX_CELLS or unknowns > MAX_UNKNOWNS:
                fault(f"tables.{number}", f"takes the problem past {MAX_CELLS:,} cells or {MAX_UNKNOWNS:,} unknowns")
        return self

    @staticmethod
    def _check_table(table: TableSpec, path: str, positions: dict[str, dict[object, int]]) -> None:
        require_distinct(table.scope, path + ".scope.{}", "names a variable twice")
        for index, name in enumerate(table.scope):
            if name not in positions:
                fault(f"{path}.scope.{index}", f"there is no variable {name!r}")
        for index, cell in enumerate(table.cells):
            if len(cell.values) != len(table.scope):
                fault(f"{path}.cells.{index}.values", f"should have {len(table.scope)}, one for each variable in scope")
            for name, value in zip(table.scope, cell.values, strict=True):
                if _key(value) not in positions[name]:
                    fault(f"{path}.cells.{index}.values", f"{value!r} is not a value of {name}")
        keys = (tuple(map(_key, cell.values)) for cell in table.cells)
        require_distinct(keys, path + ".cells.{}.values", "repeats an earlier cell")

    def _positions(self) -> dict[str, dict[object, int]]:
        return {name: {_key(v): i for i, v in enumerate(values)} for name, values in self.variables.items()}

    def named(self) -> NamedProblem:
        positions = self._positions()
        numbers = {name: number for number, name in enumerate(self.variables)}
        tables = tuple(
            self._table(number, table, [numbers[name] for name in table.scope], [positions[n] for n in table.scope])
            for number, table in enumerate(self.tables)
        )
        problem = solver.Problem(tuple(map(len, self.variables.values())), tables, self.unknown_range[0])
        return NamedProblem(problem, dict(self.variables), [table.id for table in self.tables])

    def _table(
        self, number: int, table: TableSpec, scope: Sequence[int], axes: Sequence[dict[object, int]]
    ) -> solver.Table:
        def as_float(cost: Cost) -> float:
            return math.nan if cost == "?" else as_number(cost)

        shape = [len(axis) for axis in axes]
        costs = np.full(shape, as_float(table.default), dtype=float)
        bother = np.full(shape, table.bother, dtype=float)
        for cell in table.cells:
            at = tuple(axis[_key(value)] for axis, value in zip(axes, cell.values, strict=True))
            costs[at] = as_float(cell.cost)
            bother[at] = table.bother if cell.bother is None else cell.bother

        prior = solver.Uniform(*self.unknown_range)
        is_unknown = np.isnan(costs)
        flat = np.flatnonzero(is_unknown).tolist()
        unknowns = tuple(solver.Unknown(unknown_id(number, cell), bother.item(cell), prior) for cell in flat)
        asks = np.full(shape, solver.KNOWN)
        asks[is_unknown] = np.arange(len(unknowns))
        return solver.Table(tuple(scope), np.where(is_unknown, 0, costs), unknowns, asks)


class SearchSettings(Tuning):
    seed: Whole = Field(0, ge=0, lt=2**32, description="For the strategy `random`.")

    def options(self) -> solver.Options:
        return solver.Options(w=self.w, epsilon=self.epsilon, seed=self.seed)


class SearchRequest(SearchSettings):
    problem: ProblemSpec
