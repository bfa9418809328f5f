"""Depth-first branch and bound that stops at each "?" (section 5 of the paper).

Two readings of the paper are fixed here:
- The incumbent's total, bother included, stays as it was when the incumbent was found. If its bother kept
  growing it would cancel out of equation 3 at w = 1, and LKC would always reach the optimum; Table 1(c)
  shows that it doesn't.
- Children are ranked before their own unknowns are asked, and ranked afresh on each return to their parent,
  so that every answer so far counts.
"""

from collections.abc import Generator

import numpy as np

from solver.heuristics import Heuristic
from solver.inquiry import Inquiry
from solver.model import FORBIDDEN, Table
from solver.protocol import Question, Search


def dfbnb(inquiry: Inquiry, heuristic: Heuristic) -> Search:
    domains = inquiry.problem.domains
    completed_at: list[list[Table]] = [[] for _ in domains]
    for table in inquiry.problem.tables:
        completed_at[table.scope[0]].append(table)

    incumbent = FORBIDDEN
    path: list[int] = []
    untried = [np.ones(domains[0], dtype=bool)]
    while untried:
        # Every f-value includes the bother so far, so it moves to the other side of equation 3.
        below = min(inquiry.options.cutoff(incumbent) - inquiry.bother, inquiry.problem.ceiling)
        child = heuristic(path, untried[-1], below) if untried[-1].any() else None
        if child is None:
            inquiry.pruned += int(untried.pop().sum())
            del path[-1:]
            if untried and inquiry.work.must_stop():
                break
            continue

        inquiry.expanded += 1
        untried[-1][child.value] = False
        path.append(child.value)
        allowed = yield from _elicit(inquiry, completed_at[len(path) - 1], path)
        if allowed and len(path) < len(domains):
            untried.append(np.ones(domains[len(path)], dtype=bool))
            continue

        if allowed and (total := inquiry.expected_cost(path) + inquiry.bother) < incumbent:
            incumbent, inquiry.best = total, tuple(path)
        path.pop()
    return inquiry.result()


def _elicit(inquiry: Inquiry, tables: list[Table], path: list[int]) -> Generator[Question, float, bool]:
    """Asks for a node's unknown costs (definition 5.1), and says whether all were allowed."""
    for table in tables:
        unknown = table.unknown_at(path)
        if unknown and unknown.id not in inquiry.answers and (yield from inquiry.ask(unknown)) == FORBIDDEN:
            return False
    return True
