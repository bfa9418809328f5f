"""Runs the paper's searches as coroutines that outlive requests and restarts.

A search is finished if it has an outcome, asking if a question has no answer, and otherwise thinking. Thinking
happens on a worker thread, which resumes a live generator if this process has one and replays a new one if not.
"""

import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import NamedTuple

from sqlmodel import Session

import solver
from app.errors import Conflict, NotFound
from app.problems.named import NamedProblem, Search, check_answer
from app.problems.reading import Experiment, named
from app.schema import Answer
from app.services.context import Context
from app.store import questions
from app.store.tables import SearchQuestionRow, SearchRow

PATIENCE_SECONDS = 2.0
MAX_LIVE = 8


class _Live(NamedTuple):
    named: NamedProblem
    search: solver.Search
    pending: solver.Question | None


class Searches:
    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._workers = ThreadPoolExecutor(2, thread_name_prefix="search")
        self._lock = threading.Lock()
        self._thinking: dict[str, Future[None]] = {}
        self._live: dict[str, _Live] = {}

    def start(self, request: Experiment) -> Search:
        with self._ctx.db.write() as session:
            row = SearchRow(
                request=request.model_dump(mode="json"),
                lower_bound=request.lower_bound,
                created_at=self._ctx.clock(),
            )
            session.add(row)
        return self.get(row.id)

    def get(self, search_id: str) -> Search:
        """Waits a moment for a search that is thinking, so that quick ones need no polling."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            with self._ctx.db.read() as session:
                search = _state(session, search_id)
            if search.status != "thinking":
                return search
            thinking = self._think(search_id)
            if not wait([thinking], max(0, deadline - time.monotonic())).done:
                return search
            thinking.result()

    def answer(self, search_id: str, question_id: str, answer: Answer) -> Search:
        with self._ctx.db.write() as session:
            cost = check_answer(answer, search_row(session, search_id).lower_bound)
            question = session.get(SearchQuestionRow, (search_id, question_id))
            if not question:
                raise NotFound("this search has not asked that question", "question_id")
            if question.cost is None:
                question.cost, question.answered_at = cost, self._ctx.clock()
            elif question.cost != cost:
                raise Conflict("that question already has a different answer", "question_id")
        return self.get(search_id)

    def close(self) -> None:
        self._workers.shutdown(cancel_futures=True)

    def _think(self, search_id: str) -> Future[None]:
        with self._lock:
            self._thinking = {key: future for key, future in self._thinking.items() if not future.done()}
            if search_id not in self._thinking:
                self._thinking[search_id] = self._workers.submit(self._advance, search_id)
            return self._thinking[search_id]

    def _advance(self, search_id: str) -> None:
        with self._ctx.db.read() as session:
            asked = questions.of_search(session, search_id)
            answers = {question.id: question.cost for question in asked if question.cost is not None}
            with self._lock:
                live = self._live.pop(search_id, None)
            request = None if live else Experiment.model_validate(search_row(session, search_id).request)
        if not live:
            assert request
            problem = named(request.problem)
            live = _Live(problem, solver.search(problem.problem, request.strategy, request.options()), None)

        state = solver.resume(live.search, answers, live.pending)
        self._record(live.named.describe(search_id, state), len(answers))
        if isinstance(state, solver.Question):
            with self._lock:
                self._live[search_id] = live._replace(pending=state)
                if len(self._live) > MAX_LIVE:
                    del self._live[next(iter(self._live))]

    def _record(self, search: Search, answered: int) -> None:
        shown = search.model_dump(mode="json")
        with self._ctx.db.write() as session:
            if len(questions.of_search(session, search.id)) != answered:
                return  # Another process got there first.
            if not search.question:
                search_row(session, search.id).outcome = shown
                return
            session.add(
                SearchQuestionRow(
                    search_id=search.id,
                    id=search.question.id,
                    number=answered + 1,
                    shown=shown,
                    bother=search.question.bother,
                    asked_at=self._ctx.clock(),
                )
            )


def search_row(session: Session, search_id: str) -> SearchRow:
    if row := session.get(SearchRow, search_id):
        return row
    raise NotFound("There is no such search.")


def _state(session: Session, search_id: str) -> Search:
    shown = search_row(session, search_id).outcome or next(
        (question.shown for question in questions.of_search(session, search_id) if question.cost is None), None
    )
    return Search.model_validate(shown) if shown else Search(id=search_id, status="thinking")
