"""What values draw from the resource, without the many zeros."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from solver.model import Costs

Indices = NDArray[np.intp]


class Draws(NamedTuple):
    """For each value, the `counts` columns that it draws on. They run down the arrays, padded with amounts of zero."""

    columns: Indices
    amounts: Costs
    counts: Indices

    @classmethod
    def of(cls, use: Costs, wanted: NDArray[np.bool_]) -> Self:
        values, drawn = ((use > 0) & wanted).nonzero()
        counts = np.bincount(values, minlength=len(use))
        place = np.arange(len(values)) - (np.cumsum(counts) - counts)[values]
        columns, amounts = np.zeros((counts.max(), len(use)), np.intp), np.zeros((counts.max(), len(use)))
        columns[place, values], amounts[place, values] = drawn, use[values, drawn]
        return cls(columns, amounts, counts)

    @property
    def width(self) -> int:
        return len(self.columns)

    def only(self, values: Indices) -> Self:
        width = (counts := self.counts[values]).max()
        return type(self)(self.columns[:width].take(values, axis=1), self.amounts[:width].take(values, axis=1), counts)
