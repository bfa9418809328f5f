"""The strategies, by name."""

from collections.abc import Callable, Mapping

from solver import heuristics
from solver.dfbnb import dfbnb
from solver.index import index
from solver.inquiry import Inquiry
from solver.model import Problem
from solver.protocol import Options, Result, Search
from solver.value import value

_STRATEGIES: dict[str, Callable[[Inquiry], Search]] = {
    "luc": lambda inquiry: dfbnb(inquiry, heuristics.luc(inquiry)),
    "lkc": lambda inquiry: dfbnb(inquiry, heuristics.lkc(inquiry)),
    "com": lambda inquiry: dfbnb(inquiry, heuristics.com(inquiry)),
    "random": lambda inquiry: dfbnb(inquiry, heuristics.rnd(inquiry)),
    "index": index,
    "value": value,
}
STRATEGIES = tuple(_STRATEGIES)


def search(problem: Problem, strategy: str, options: Options | None = None) -> Search:
    if strategy not in _STRATEGIES:
        raise ValueError(f"unknown strategy {strategy!r}; choose from {', '.join(STRATEGIES)}")
    return _STRATEGIES[strategy](Inquiry(problem, options or Options()))


def cheapest(problem: Problem, answers: Mapping[str, float] | None = None, options: Options | None = None) -> Result:
    """Asks nothing: the best assignment given `answers`, with every other unknown at its assumed cost."""
    inquiry = Inquiry(problem, options or Options())
    inquiry.answers.update(answers or {})
    return inquiry.settle()
