"""An integer program that is built a block of columns or rows at a time, and handed to HiGHS in one piece."""

import math
import time
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.bench.whole.case import Floats

Columns = NDArray[np.intp]
# A column and a coefficient for each row of a block.
Term = tuple[Columns, ArrayLike]
# In a term, for a row that it has no part in.
ABSENT = -1


class Solution(NamedTuple):
    """`cost` is infinite if there is no solution, or none was found. None costs less than `bound`."""

    cost: float
    bound: float
    seconds: float
    values: Floats


def shifted(columns: Columns, steps: int) -> Columns:
    """For each row, the column of that many rows before."""
    return np.concatenate([np.full(steps, ABSENT), columns])[: len(columns)]


class Matrix:
    def __init__(self) -> None:
        self.offset = 0.0
        self._columns: list[Floats] = []
        self._rows: list[Floats] = []
        self._entries: list[Floats] = []

    def columns(self, high: ArrayLike, *, low: ArrayLike = 0, cost: ArrayLike = 0, whole: ArrayLike = False) -> Columns:
        """One for each of `high`, but for those that could only be 0."""
        block = np.array(np.broadcast_arrays(low, high, cost, whole), dtype=float)
        exists = block[:2].any(axis=0)
        first = sum(each.shape[1] for each in self._columns)
        self._columns.append(block[:, exists])
        return np.where(exists, first + exists.cumsum() - 1, ABSENT)

    def rows(self, *terms: Term, low: ArrayLike = -np.inf, high: ArrayLike = np.inf, where: ArrayLike = True) -> None:
        lows, highs, wanted, _ = np.broadcast_arrays(low, high, where, terms[0][0])
        numbers = sum(each.shape[1] for each in self._rows) + wanted.cumsum() - 1
        self._rows.append(np.array([lows, highs], dtype=float)[:, wanted])
        for columns, values in terms:
            block = np.array(np.broadcast_arrays(numbers, columns, values), dtype=float)
            self._entries.append(block[:, wanted & (columns != ABSENT) & (block[2] != 0)])

    def total(self, columns: Columns, weights: ArrayLike, value: float) -> None:
        """One row, which holds the weighted sum at `value`."""
        number = sum(each.shape[1] for each in self._rows)
        self._rows.append(np.array([[value], [value]], dtype=float))
        self._entries.append(np.array(np.broadcast_arrays(number, columns, weights), dtype=float)[:, columns != ABSENT])

    def load(self) -> highspy.Highs:
        low, high, cost, whole = np.hstack(self._columns)
        row_low, row_high = np.hstack(self._rows)
        entries = np.hstack(self._entries)
        rows, columns, values = entries[:, entries[0].argsort(kind="stable")]
        starts, integers = np.searchsorted(rows, np.arange(len(row_low))), np.flatnonzero(whole)
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.addVars(len(low), low, high)
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        highs.changeColsIntegrality(len(integers), integers.astype(np.int32), np.ones(len(integers), np.uint8))
        highs.addRows(
            len(starts), row_low, row_high, len(values), starts.astype(np.int32), columns.astype(np.int32), values
        )
        highs.changeObjectiveOffset(self.offset)
        return highs


def solve(highs: highspy.Highs, *, share: float, amount: float, seconds: float) -> Solution:
    """From scratch, until it has proved a solution to be within that share or that amount of the best."""
    highs.clearSolver()
    for option, value in (("mip_rel_gap", share), ("mip_abs_gap", amount), ("time_limit", seconds)):
        highs.setOptionValue(option, float(value))
    began = time.perf_counter()
    highs.run()
    took, info = time.perf_counter() - began, highs.getInfo()
    # With a 0 at the end, which is what ABSENT picks.
    values = np.append(highs.getSolution().col_value, 0)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Solution(math.inf, math.inf, took, values)
    is_solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    cost = info.objective_function_value if is_solved else math.inf
    return Solution(cost, info.mip_dual_bound if info.mip_node_count >= 0 else cost, took, values)
