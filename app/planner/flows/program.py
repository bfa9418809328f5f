"""A linear program that is built from arrays, and solved again and again from where it last stood."""

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Mask = NDArray[np.bool_]

# In kW. Less than this is rounding.
NOTHING = 1e-6
# One thread keeps it deterministic. On programs this small, presolve and scaling take longer than they save, and
# Devex (1) is the quickest way to choose a row.
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}
_OPTIMAL = highspy.HighsModelStatus.kOptimal


def _extended(table: Floats, count: int, *values: ArrayLike) -> Floats:
    more = np.empty((len(values), count))
    for row, value in zip(more, values, strict=True):
        row[:] = value
    return np.hstack([table, more])


class Program:
    """Add columns and rows first. From then on, change `low`, `high`, `cost` and `row_bounds` in place."""

    def __init__(self) -> None:
        self.terms, self.row_bounds = np.zeros((3, 0)), np.zeros((2, 0))
        self.values, self.duals, self.objective = np.zeros(0), np.zeros(0), np.inf
        self._entries: list[tuple[Indices, Indices, Floats]] = []
        self._hints: list[tuple[Indices, Indices]] = []
        self._sent: tuple[Floats, Floats] | None = None
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

    @property
    def low(self) -> Floats:
        return np.asarray(self.terms[0])

    @property
    def high(self) -> Floats:
        return np.asarray(self.terms[1])

    @property
    def cost(self) -> Floats:
        return np.asarray(self.terms[2])

    def columns(self, count: int, low: ArrayLike = 0, high: ArrayLike = np.inf, cost: ArrayLike = 0) -> Indices:
        first = self.terms.shape[1]
        self.terms = _extended(self.terms, count, low, high, cost)
        return np.arange(first, first + count, dtype=np.int32)

    def rows(self, count: int, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Indices:
        first = self.row_bounds.shape[1]
        self.row_bounds = _extended(self.row_bounds, count, low, high)
        return np.arange(first, first + count, dtype=np.int32)

    def enter(self, rows: Indices, columns: Indices, factors: ArrayLike = 1) -> None:
        """The three are broadcast against each other."""
        at_rows, at_columns, values = np.broadcast_arrays(rows, columns, np.asarray(factors, dtype=float))
        self._entries.append((at_rows, at_columns, values))

    def balance_by(self, rows: Indices, columns: Indices) -> None:
        """A hint that these columns are what makes these rows add up. It about halves the first solution's time."""
        self._hints.append((rows, columns))

    def reenter(self, rows: Indices, columns: Indices, factors: Floats) -> None:
        """Changes factors that were entered before."""
        self._send()
        self.objective = np.inf
        for entry in zip(rows.tolist(), columns.tolist(), factors.tolist(), strict=True):
            self._highs.changeCoeff(*entry)

    def close(self, columns: Indices) -> None:
        self.low[columns] = self.high[columns] = 0

    def solve(self) -> bool:
        """Whether it has a solution. If not, `values` stay as they were."""
        if not self._send() and self.objective < np.inf:
            return True
        if self._hints:
            self._take_hints()
        self._highs.run()
        if self._highs.getModelStatus() not in (_OPTIMAL, highspy.HighsModelStatus.kInfeasible):
            self._highs.clearSolver()  # A basis that has gone numerically stale.
            self._highs.run()
        if self._highs.getModelStatus() != _OPTIMAL:
            self.objective = np.inf
            return False
        solution = self._highs.getSolution()
        self.values, self.duals = np.fromiter(solution.col_value, float), np.fromiter(solution.row_dual, float)
        self.objective = float(self.values @ self.cost)
        return True

    def _take_hints(self) -> None:
        basic, low = highspy.HighsBasisStatus.kBasic, highspy.HighsBasisStatus.kLower
        rows, columns = np.full(self.row_bounds.shape[1], basic, object), np.full(self.terms.shape[1], low, object)
        while self._hints:
            balanced, by = self._hints.pop()
            rows[balanced], columns[by] = low, basic
        basis = highspy.HighsBasis()
        basis.row_status, basis.col_status, basis.alien = rows.tolist(), columns.tolist(), False
        self._highs.setBasis(basis)

    def _send(self) -> bool:
        """Whether anything has changed."""
        terms, bounds, highs = self.terms, self.row_bounds, self._highs
        if self._sent is None:
            rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
            order = np.argsort(rows, kind="stable")
            starts = np.searchsorted(rows[order], np.arange(bounds.shape[1])).astype(np.int32)
            highs.addVars(terms.shape[1], self.low, self.high)
            highs.changeColsCost(terms.shape[1], np.arange(terms.shape[1], dtype=np.int32), self.cost)
            highs.addRows(len(starts), bounds[0], bounds[1], len(order), starts, columns[order], values[order])
        elif np.array_equal(terms, self._sent[0]) and np.array_equal(bounds, self._sent[1]):
            return False
        else:
            at = np.flatnonzero((terms != self._sent[0]).any(axis=0)).astype(np.int32)
            highs.changeColsBounds(len(at), at, self.low[at], self.high[at])
            highs.changeColsCost(len(at), at, self.cost[at])
            for row in np.flatnonzero((bounds != self._sent[1]).any(axis=0)).tolist():
                highs.changeRowBounds(row, *bounds[:, row])
        self._sent = terms.copy(), bounds.copy()
        return True
