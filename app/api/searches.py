from typing import Annotated

from fastapi import Depends, Request

from app.api.routing import api_router
from app.problems.named import Search
from app.problems.reading import Experiment
from app.problems.spec import SearchRequest
from app.schema import AnswerRequest
from app.services.searches.searches import Searches

router = api_router("searches", "/searches", owner_only=True)


async def _searches(request: Request) -> Searches:
    searches: Searches = request.app.state.searches
    return searches


Runner = Annotated[Searches, Depends(_searches)]


@router.post("", status_code=201)
def start_search(searches: Runner, request: SearchRequest) -> Search:
    return searches.start(Experiment(**dict(request)))


@router.get("/{search_id}")
def get_search(searches: Runner, search_id: str) -> Search:
    """Poll this while the status is `thinking`."""
    return searches.get(search_id)


@router.post("/{search_id}/answers")
def answer_search(searches: Runner, search_id: str, answer: AnswerRequest) -> Search:
    """The same answer sent twice changes nothing. A different one gets 409."""
    return searches.answer(search_id, answer.question_id, answer.cost)
