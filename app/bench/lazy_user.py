"""A reconstruction of LU.WW.BRANCH (Gelain et al., 2010) from the outline in section 8 of the paper.

- LU: values are tried by their own costs alone. Random graphs have no unary tables, so that is their given order.
- BRANCH: nothing is asked until every variable has a value.
- WW: the person then looks at all of the solution's hidden costs and reveals the worst, until the solution is
  pruned by equation 3 or fully known.

It needs a person who compares hidden costs, so it is no strategy of the solver. Besides the costs revealed, it
counts the ones that the person had to consider.
"""

from collections.abc import Mapping

import solver


def lazy_user_worst_at_branch(
    problem: solver.Problem, truth: Mapping[str, float], options: solver.Options
) -> tuple[solver.Assignment | None, int, int]:
    """The solution, the number of costs revealed, and the number considered."""
    revealed: dict[str, float] = {}
    considered: set[str] = set()
    best, incumbent = None, solver.FORBIDDEN
    completed_at = [[t for t in problem.tables if max(t.scope) == depth] for depth in range(len(problem.domains))]

    def at_least(unknown: solver.Unknown | None) -> float:
        return revealed.get(unknown.id, problem.lower_bound) if unknown else 0

    def ask_about(leaf: solver.Assignment) -> None:
        nonlocal best, incumbent
        hidden = sorted((u.id for u in problem.unknowns_at(leaf) if u.id not in revealed), key=truth.__getitem__)
        while (bound := problem.cost(leaf, at_least)) < options.cutoff(incumbent) and hidden:
            considered.update(hidden)
            worst = hidden.pop()
            revealed[worst] = truth[worst]
        if not hidden and bound < incumbent:
            best, incumbent = leaf, bound

    def descend(path: solver.Assignment, cost: float) -> None:
        if len(path) == len(problem.domains):
            ask_about(path)
            return
        for child in ((*path, value) for value in range(problem.domains[len(path)])):
            added = sum(t.known.item(t.cell(child)) + at_least(t.unknown_at(child)) for t in completed_at[len(path)])
            if cost + added < options.cutoff(incumbent):
                descend(child, cost + added)

    descend((), 0)
    return best, len(revealed), len(considered)
