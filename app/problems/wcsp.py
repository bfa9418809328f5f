"""toulbar2's `.wcsp` format, for cost functions that are given as tables.

    name  variables  largest-domain  tables  upper-bound
    the size of each domain
    for each table:  arity  scope...  default  tuples,  then each tuple:  values...  cost

A negative arity defines a shared table, and a negative count of tuples reuses one, default and all. A solution
must cost strictly less than the upper bound.
"""

import math
import re
from collections.abc import Iterator

import numpy as np

import solver
from app.errors import Refusal
from app.problems.named import NamedProblem
from app.problems.spec import MAX_ARITY, MAX_CELLS, MAX_TABLES, MAX_VALUES, MAX_VARIABLES

MAX_INTEGER = 10**40
EXACT_IN_FLOATS = 2**53


class _Words:
    def __init__(self, text: str) -> None:
        self.line = 0
        self._words = self._split(text)

    def _split(self, text: str) -> Iterator[str]:
        for self.line, content in enumerate(text.splitlines(), 1):
            if not content.lstrip().startswith("#"):
                yield from content.split()

    def next(self) -> str | None:
        return next(self._words, None)

    def integer(self, what: str, low: int, high: int) -> int:
        word = self.next()
        if word is None:
            raise Refusal(f"The file ends where {what} should be.")
        if not re.fullmatch(r"[+-]?[0-9]{1,40}", word) or not low <= int(word) <= high:
            limits = f"from {low} to {high}" if high < MAX_INTEGER else f"of at least {low}"
            raise self.refusal(f"{what} should be a whole number {limits}, not {word[:40]!r}")
        return int(word)

    def refusal(self, message: str) -> Refusal:
        return Refusal(f"Line {self.line}: {message}.")


class _Reader:
    def __init__(self, text: str) -> None:
        self.words = words = _Words(text)
        words.next()
        count = words.integer("the number of variables", 1, MAX_VARIABLES)
        words.integer("the largest domain size", 0, MAX_INTEGER)
        self.table_count = words.integer("the number of tables", 0, MAX_TABLES)
        self.ceiling = words.integer("the upper bound", 0, MAX_INTEGER)
        self.domains = tuple(words.integer("a domain size", 1, MAX_VALUES) for _ in range(count))
        self.shared: list[solver.Costs] = []
        self.cells = 0

    def table(self) -> tuple[tuple[int, ...], solver.Costs]:
        words = self.words
        arity = words.integer("an arity", -MAX_ARITY, MAX_ARITY)
        scope = tuple(words.integer("a variable", 0, len(self.domains) - 1) for _ in range(abs(arity)))
        if len(set(scope)) < len(scope):
            raise words.refusal("the scope names a variable twice")
        shape = tuple(self.domains[variable] for variable in scope)
        self.cells += math.prod(shape)
        if self.cells > MAX_CELLS:
            raise words.refusal(f"the tables have more than {MAX_CELLS:,} cells")
        default = words.integer("a default cost", -1, MAX_INTEGER)
        if default == -1:
            raise words.refusal(f"cost functions given by a keyword, here {words.next()!r}, are not supported")

        tuples = words.integer("the number of tuples", -len(self.shared), MAX_INTEGER)
        costs = self.shared[-tuples - 1] if tuples < 0 else np.full(shape, self._cost(default), dtype=object)
        if costs.shape != shape:
            raise words.refusal(f"shared table {-tuples} is over domains of other sizes")
        for _ in range(tuples):
            cell = tuple(words.integer("a value", 0, size - 1) for size in shape)
            costs[cell] = self._cost(words.integer("a cost", 0, MAX_INTEGER))
        if arity < 0:
            self.shared.append(costs)
        # A constant goes to the first variable, which every solution assigns.
        return (scope, costs) if scope else ((0,), np.full(self.domains[0], costs.item(), dtype=object))

    def _cost(self, cost: int) -> float:
        return cost if cost < self.ceiling else solver.FORBIDDEN


def read_wcsp(text: str) -> NamedProblem:
    reader = _Reader(text)
    read = [reader.table() for _ in range(reader.table_count)]
    if reader.words.next() is not None:
        raise reader.words.refusal(f"there is more after the {reader.table_count} tables that the header announces")
    dearest = sum(costs.max(where=costs < solver.FORBIDDEN, initial=0) for _, costs in read)
    in_floats = dearest < EXACT_IN_FLOATS
    tables = tuple(solver.Table(scope, costs.astype(float) if in_floats else costs) for scope, costs in read)
    ceiling = reader.ceiling if reader.ceiling <= dearest else solver.FORBIDDEN
    return NamedProblem(
        solver.Problem(reader.domains, tables, ceiling=ceiling),
        {f"x{number}": range(size) for number, size in enumerate(reader.domains)},
        [f"f{number}" for number in range(len(tables))],
    )
