"""Looking at searches step by step, and letting a simulated person answer them."""

import time
from dataclasses import dataclass
from typing import NamedTuple

from sqlmodel import col, select

from app.errors import Conflict
from app.problems.named import Search
from app.problems.reading import Experiment
from app.schema import Answer, as_answer
from app.services.context import Context
from app.services.searches.searches import Searches, search_row
from app.store import questions
from app.store.tables import SearchRow

SIMULATE_SECONDS = 20


class Step(NamedTuple):
    """The search as it stood at a question, and the answer if there is one."""

    search: Search
    answer: Answer | None


@dataclass(frozen=True)
class Record:
    experiment: Experiment
    steps: list[Step]


class Listed(NamedTuple):
    id: str
    title: str
    strategy: str
    outcome: Search | None


def record(ctx: Context, search_id: str) -> Record:
    with ctx.db.read() as session:
        experiment = Experiment.model_validate(search_row(session, search_id).request)
        asked = questions.of_search(session, search_id)
        steps = [Step(Search.model_validate(q.shown), None if q.cost is None else as_answer(q.cost)) for q in asked]
    return Record(experiment, steps)


def recent(ctx: Context, count: int = 12) -> list[Listed]:
    request = col(SearchRow.request)
    query = select(SearchRow.id, request["title"].as_string(), request["strategy"].as_string(), SearchRow.outcome)
    with ctx.db.read() as session:
        rows = session.exec(query.order_by(col(SearchRow.created_at).desc()).limit(count))
        return [Listed(a, b, c, Search.model_validate(outcome) if outcome else None) for a, b, c, outcome in rows]


def simulate(ctx: Context, searches: Searches, search_id: str, *, to_the_end: bool) -> None:
    truth = record(ctx, search_id).experiment.truth
    if truth is None:
        raise Conflict("Only a generated problem has a simulated person.")
    search, deadline = searches.get(search_id), time.monotonic() + SIMULATE_SECONDS
    while search.question and time.monotonic() < deadline:
        search = searches.answer(search_id, search.question.id, truth[search.question.id])
        if not to_the_end:
            return
