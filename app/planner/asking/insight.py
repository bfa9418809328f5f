"""A home's search for its next question, opened up for the Lab."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import solver
from app.messages import Message
from app.planner.asking.domains import Domain
from app.planner.asking.search import Asking
from app.planner.planning import search_behind_the_question
from app.planner.question import Ask
from app.planner.situation import Situation
from app.planner.variables import Variable
from app.questions import wording

# A large home shows this many jobs, openings and unknowns: those that are nearest to being asked about.
MOST_VARIABLES, MOST_UNKNOWNS = 12, 24

Verdict = Literal["asked", "second", "not worth it", "outdone", "ruled out", "not reached"]


class Weighed(NamedTuple):
    """A "?" as `value` saw it, for one use of its answer. There is no `gain` where more than money is at stake."""

    id: str
    title: Message
    verdict: Verdict
    gain: float | None
    is_bound: bool
    bother: float
    hurdle: float


class Switch(NamedTuple):
    """An opening's variable."""

    id: str
    title: Message
    saving: float


class Pick(NamedTuple):
    """What a strategy asks first. With no question, it `is_proven` unless its work ran out."""

    question: Ask | None
    is_proven: bool
    progress: solver.Progress


@dataclass(frozen=True)
class Insight:
    """Plain data, which can come from another process. `jobs`, `openings` and `unknowns` count all that there are."""

    strategy: str
    stopped_at: solver.Unknown | None
    picks: Mapping[str, Pick]
    domains: list[Domain]
    # The names of devices whose jobs leave this search nothing to choose.
    settled: list[str]
    switches: list[Switch]
    weighed: list[Weighed]
    titles: Mapping[str, Message]
    jobs: int
    openings: int
    unknowns: int
    is_ahead: bool
    are_urgent: bool

    @classmethod
    def of(cls, asking: Asking) -> Self:
        placement, strategy = asking.placement, asking.situation.home.strategy
        states = {name: asking.paused(name) for name in solver.STRATEGIES}
        stops = {name: state.unknown for name, state in states.items() if isinstance(state, solver.Question)}
        asks = {unknown.id: asking.ask_about(unknown) for unknown in {u.id: u for u in stops.values()}.values()}
        picks = {
            name: Pick(asks[stops[name].id], True, state.progress)
            if isinstance(state, solver.Question)
            else Pick(None, state.proven, state.progress)
            for name, state in states.items()
        }
        titles = _titles(asking)
        weighed = _weighed(states["value"], asking, titles)
        stopped_at = stops.get(strategy)
        rank = {each.id: place for place, each in enumerate(weighed)} | ({stopped_at.id: -1} if stopped_at else {})
        variables = placement.compiled.variables if placement else []
        jobs = _jobs_by_rank(variables, asking.problem, rank)
        openings = sorted(asking.openings, key=lambda opening: rank.get(opening.id, len(rank)))
        return cls(
            strategy=strategy,
            stopped_at=stopped_at,
            picks=picks,
            domains=[Domain.of(placement, index, asking.problem) for index in jobs[:MOST_VARIABLES] if placement],
            settled=[each.device.name for each in variables if not each.rest],
            switches=[Switch(opening.id, opening.title, opening.saving) for opening in openings[:MOST_VARIABLES]],
            weighed=weighed[:MOST_UNKNOWNS],
            titles={name: titles[name] for name in sorted(rank, key=rank.__getitem__)},
            jobs=len(jobs),
            openings=len(openings),
            unknowns=len(asking.problem.unknowns),
            is_ahead=asking.is_ahead,
            are_urgent=asking.are_urgent,
        )

    @property
    def own(self) -> Pick:
        return self.picks[self.strategy]


def look_into(situation: Situation) -> Insight | None:
    """Nothing if no search has anything to weigh."""
    asking = search_behind_the_question(situation)
    return Insight.of(asking) if asking and asking.has_unknowns else None


def _titles(asking: Asking) -> dict[str, Message]:
    terms = asking.placement.compiled.terms if asking.placement else []
    unknown = (term.preference for term in terms if term.preference.id in asking.problem.table_of)
    titles = {preference.id: wording.subject(preference, asking.situation.home) for preference in unknown}
    return titles | {opening.id: opening.title for opening in asking.openings}


def _weighed(state: solver.Question | solver.Result, asking: Asking, titles: Mapping[str, Message]) -> list[Weighed]:
    """The one that is asked comes first, and the rest by what they could gain for their bother."""
    asked = state.unknown.id if isinstance(state, solver.Question) else None
    openings = {opening.id for opening in asking.openings}
    weighed = []
    for each in sorted(state.progress.weighings, key=lambda each: (each.unknown.id != asked, -each.gain / each.hurdle)):
        unknown = each.unknown
        # The night guard's caution is no sum of money. An answer gains all of it where no other time is left.
        is_priceless = unknown.id not in openings and 0 < unknown.caution <= 2 * each.gain
        verdict = "asked" if unknown.id == asked else _verdict(each)
        gain = None if is_priceless else max(each.gain, 0)
        weighed.append(
            Weighed(unknown.id, titles[unknown.id], verdict, gain, each.basis != "search", unknown.bother, each.hurdle)
        )
    return weighed


def _verdict(weighing: solver.Weighing) -> Verdict:
    could_pay = weighing.gain > weighing.hurdle
    match weighing.basis:
        case "search":
            return "second" if could_pay else "not worth it"
        case "cutoff":
            return "outdone" if could_pay else "not worth it"
        case "bound":
            return "outdone" if could_pay else "ruled out"
    return "not reached"


def _jobs_by_rank(variables: Sequence[Variable], problem: solver.Problem, rank: Mapping[str, int]) -> list[int]:
    """The variables with something left to choose, each placed by the best of its unknowns."""
    best = {index: len(rank) for index, variable in enumerate(variables) if variable.rest}
    for table in problem.tables:
        for index in best.keys() & table.scope if table.unknowns else ():
            best[index] = min(best[index], *(rank.get(unknown.id, len(rank)) for unknown in table.unknowns))
    return sorted(best, key=best.__getitem__)
