"""What every strategy keeps track of: the answers so far, their bother, and the work done.

Strategies see the problem with its variables renumbered in search order, so variable `i` sits at depth `i`
and axis 0 of a table is its deepest variable. `result` translates back.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

from solver.minimise import Factor, Minimiser, choose_order, minimiser
from solver.model import FORBIDDEN, Assignment, Costs, Problem, Table, Unknown
from solver.protocol import Options, Progress, Question, Result, Weighing
from solver.work import Work

Pricing = Callable[[Table], Costs]


class Inquiry:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.order = choose_order(problem.domains, [table.scope for table in problem.tables])
        self.problem = problem.reordered(self.order.variables)
        self.options = options
        self.work = Work(options.work_limit)
        self.answers: dict[str, float] = {}
        self.bother: float = 0
        self.best: Assignment | None = None
        self.expanded = 0
        self.pruned = 0
        self.weighings: list[Weighing] = []
        self._followers: list[tuple[Pricing, Callable[[int, Costs], None]]] = []

    def answered_or(self, estimate: Callable[[Unknown], float]) -> Pricing:
        """Prices each cell at its known cost plus the answer there, or `estimate` where there is none yet."""
        answers = self.answers
        return lambda table: table.filled(lambda u: answers[u.id] if u.id in answers else estimate(u))

    def factors(self, pricing: Pricing) -> list[Factor]:
        """The tables under `pricing`, kept up to date with every answer."""
        factors = [Factor(table.scope, pricing(table)) for table in self.problem.tables]
        self._followers.append((pricing, lambda index, costs: setattr(factors[index], "costs", costs)))
        return factors

    def minimiser(self, pricing: Pricing, *, with_resource: bool = True) -> Minimiser:
        """A minimiser of the tables under `pricing`, kept up to date with every answer."""
        factors = [Factor(table.scope, pricing(table)) for table in self.problem.tables]
        problem = self.problem if with_resource else replace(self.problem, resource=None)
        engine = minimiser(problem, factors, self.order, self.options, self.work)
        self._followers.append((pricing, engine.reprice))
        return engine

    def unasked(self, assignment: Sequence[int]) -> list[Unknown]:
        return [unknown for unknown in self.problem.unknowns_at(assignment) if unknown.id not in self.answers]

    def expected_cost(self, assignment: Sequence[int]) -> float:
        return self.problem.cost(assignment, lambda unknown: self.answers.get(unknown.id, unknown.prior.mean))

    def ask(self, unknown: Unknown) -> Generator[Question, float, float]:
        answer = yield Question(unknown, self._progress())
        if not answer >= self.problem.lower_bound:
            raise ValueError(f"an answer below the lower bound {self.problem.lower_bound} would void the bounds")
        self.answers[unknown.id] = answer
        self.bother += unknown.bother
        index = self.problem.table_of[unknown.id]
        for pricing, reprice in self._followers:
            reprice(index, pricing(self.problem.tables[index]))
        return answer

    def settle(self) -> Result:
        """Asks no more, and ends with the best solution on assumed costs."""

        def assumed(unknown: Unknown) -> float:
            return self.answers.get(unknown.id, unknown.assumed)

        below = FORBIDDEN if self.best is None else self.problem.cost(self.best, assumed)
        if solution := self.minimiser(self.answered_or(assumed)).best(below):
            self.best = solution.assignment
        elif below == FORBIDDEN:
            self.best = None
        return self.result()

    def result(self) -> Result:
        best = self.best
        if best is not None and not self.expected_cost(best) < self.problem.ceiling:
            best = None
        return Result(
            assignment=None if best is None else self.order.restore(best),
            constraint_cost=FORBIDDEN if best is None else self.expected_cost(best),
            bother_cost=self.bother,
            questions=len(self.answers),
            unasked=() if best is None else tuple(self.unasked(best)),
            proven=not self.work.cut_short,
            progress=self._progress(),
        )

    def _progress(self) -> Progress:
        best_cost = None if self.best is None else self.expected_cost(self.best)
        return Progress(best_cost, self.bother, self.expanded, self.pruned, tuple(self.weighings))
