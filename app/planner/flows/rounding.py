"""What a linear program can't say: "not both at once", and "off, or at least this much".

Its solution seldom breaks these. Where it does, the steps in question are settled, and it is solved again.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Literal, Protocol

import numpy as np

from app.planner.flows.program import NOTHING, Floats, Indices, Mask, Program

# Changes the program's bounds or costs.
Fix = Callable[[], None]
# The steps that a fix settles: one of those that are broken, all of those, or all that are in use.
Reach = Literal["one", "broken", "all"]
# A fix that costs less than this is taken without a look at the others.
GOOD_ENOUGH = 0.002
# If all the fixes cost more than this, they are made again, and this many of them one step at a time.
WORTH_MORE_CARE, CAREFUL_STEPS = 0.03, 24
# A fix may only move the fault to another step. After this many, the steps that hold are kept as they are too.
PATIENCE = 8


class Rule(Protocol):
    def fixes(self, program: Program, reach: Reach) -> Iterator[Fix]:
        """Ways to mend the solution, the likeliest first, or none if it holds."""


def settle(program: Program, rules: Sequence[Rule], lowest: Floats) -> None:
    """Quickly, and if that costs much, once more with care. With its `lowest` bounds, any program is feasible."""
    relaxed, bound = program.terms.copy(), program.objective
    _dive(program, rules, lowest, 0)
    if program.objective > bound + WORTH_MORE_CARE:
        quick, objective = program.terms.copy(), program.objective
        program.terms[:] = relaxed
        program.solve()
        _dive(program, rules, lowest, CAREFUL_STEPS)
        if program.objective > objective:
            program.terms[:] = quick
            program.solve()
            _dive(program, rules, lowest, 0)


def _dive(program: Program, rules: Sequence[Rule], lowest: Floats, single_steps: int) -> None:
    """Each fix takes away some freedom for good, so this ends."""
    for depth in count():
        reach: Reach = "one" if depth < single_steps else "broken" if depth < single_steps + PATIENCE else "all"
        offers = (list(rule.fixes(program, reach)) for rule in rules)
        if not (fixes := next(filter(None, offers), None)):
            return
        before, objective, tried = program.terms.copy(), program.objective, []
        for fix in fixes:
            program.terms[:] = before
            fix()
            program.solve()
            tried.append((program.objective, program.terms.copy()))
            if program.objective < objective + GOOD_ENOUGH:
                break
        objective, program.terms[:] = min(reversed(tried), key=lambda trial: trial[0])
        if objective == np.inf:
            program.low[:] = lowest
        if not program.solve():
            raise ArithmeticError("HiGHS found no solution where there is one")


@dataclass(frozen=True)
class NotBoth:
    """In no step are both columns above zero.

    The grid has to balance the house whatever happens, so its columns are not closed, only given a `surcharge`.
    `is_grid` says which of the two are the grid's.
    """

    one: Indices
    other: Indices
    is_grid: tuple[bool, bool] = (False, False)
    surcharge: float = 0

    def fixes(self, program: Program, reach: Reach) -> Iterator[Fix]:
        one, other = program.values[self.one], program.values[self.other]
        broken = (one > NOTHING) & (other > NOTHING)
        if all(self.is_grid):
            # Only their difference is real, so one surcharge is enough.
            broken &= np.maximum(program.cost[self.one], program.cost[self.other]) < self.surcharge / 2
        if not broken.any():
            return
        if reach == "all":
            in_use = np.maximum(one, other) > NOTHING
            yield partial(self._keep, program, np.array([self.one, self.other])[:, in_use], (one >= other)[in_use])
            return
        if reach == "one":
            broken = np.arange(len(one)) == (np.minimum(one, other) * broken).argmax()
        pairs = np.array([self.one[broken], self.other[broken]])
        by_size = one[broken] >= other[broken]
        # Where it pays to do both, it pays to take turns.
        use = (program.values[pairs] / program.high[pairs]).clip(min=NOTHING)
        in_turns = np.diff(np.floor(np.cumsum(use[0] / use.sum(axis=0)) + 0.5), prepend=0) > 0
        for keeps_one in {each.tobytes(): each for each in (by_size, in_turns, ~in_turns)}.values():
            yield partial(self._keep, program, pairs, keeps_one)

    def _keep(self, program: Program, pairs: Indices, keeps_one: Mask) -> None:
        for side, goes in enumerate((~keeps_one, keeps_one)):
            columns, rivals = pairs[side, goes], pairs[1 - side, goes]
            if not self.is_grid[side]:
                program.close(columns)
                continue
            # If a surcharge has not been enough, the grid is needed there.
            has_one = program.cost[columns] >= self.surcharge / 2
            is_needed = has_one & (program.values[columns] > NOTHING)
            program.close(rivals[is_needed & (not self.is_grid[1 - side])])
            program.cost[columns] += np.where(has_one, 0, self.surcharge)
