"""The searches that may find a question, in the order in which it suits the household to be asked."""

from collections.abc import Iterator, Sequence

from app.jobs.model import Job
from app.planner.asking.comfort import comfort_openings
from app.planner.asking.delays import delay_openings
from app.planner.asking.departures import departure_openings
from app.planner.asking.doubts import doubt_openings
from app.planner.asking.search import Asking
from app.planner.placement import Placement
from app.planner.prospects import placement_ahead
from app.planner.situation import Situation


def next_asking(
    situation: Situation, jobs: Sequence[Job], placement: Placement | None, *, asks_ahead: bool
) -> Asking | None:
    """If none finds a question, the plan's own search, which can show why."""
    own = None
    for asking in _searches(situation, jobs, placement, asks_ahead):
        if asking.question:
            return asking
        own = own if asking.are_urgent or asking.is_ahead else asking
    return own


def _searches(
    situation: Situation, jobs: Sequence[Job], placement: Placement | None, asks_ahead: bool
) -> Iterator[Asking]:
    if placement and (departures := departure_openings(placement)):
        yield Asking(situation, placement, departures, are_urgent=True)
    delays = delay_openings(situation, placement) if placement else []
    yield Asking(situation, placement, [*delays, *doubt_openings(situation), *comfort_openings(situation)])
    if asks_ahead and (ahead := placement_ahead(situation, jobs)):
        yield Asking(situation, ahead, delay_openings(situation, ahead), is_ahead=True)
