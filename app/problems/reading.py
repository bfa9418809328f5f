"""Recognises a problem file by its content."""

from app.files import decode, parse_json
from app.problems.named import NamedProblem
from app.problems.spec import ProblemSpec, SearchSettings
from app.problems.wcsp import read_wcsp
from app.schema import validated


class Experiment(SearchSettings):
    """A search as it is stored. Its problem is JSON or the text of a .wcsp file.

    A generated problem keeps its hidden costs in `truth`, for a simulated person. No search is shown them.
    """

    problem: ProblemSpec | str
    title: str = "From the API"
    truth: dict[str, float] | None = None

    @property
    def lower_bound(self) -> float:
        return 0 if isinstance(self.problem, str) else self.problem.unknown_range[0]


def parse_problem(data: bytes) -> ProblemSpec | str:
    text = decode(data)
    return validated(ProblemSpec, parse_json(text)) if text.lstrip()[:1] in ("{", "[", "") else text


def named(problem: ProblemSpec | str) -> NamedProblem:
    return read_wcsp(problem) if isinstance(problem, str) else problem.named()


def read_problem(data: bytes) -> NamedProblem:
    return named(parse_problem(data))
