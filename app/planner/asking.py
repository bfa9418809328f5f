"""Which question a plan comes with, and how it is put."""

from dataclasses import replace

import solver
from app.home.day_parts import NIGHT
from app.home.words import Words
from app.jobs.model import Choice, Question
from app.messages import Message, _, day, money
from app.planner.compile import Term
from app.planner.placement import Placement
from app.planner.solving import options_for
from app.questions import wording
from app.questions.beliefs import TYPICAL_COSTS
from app.schema import Answer

DAYS_A_MONTH = 30
# These searches start from the plan and differ little from it, so they get a share of its effort.
EFFORT = 0.1


def next_question(placement: Placement) -> Question | None:
    """Earlier answers are already part of the problem, so the search resumes at its first "?"."""
    compiled = placement.compiled
    if not compiled.problem.unknowns:
        return None
    beliefs, options = compiled.beliefs, options_for(compiled, placement.assignment, EFFORT)
    state = solver.resume(solver.search(compiled.problem, beliefs.home.strategy, options), {})
    if isinstance(state, solver.Result):
        return None
    term = next(term for term in compiled.terms if term.preference.id == state.unknown.id)
    words = Words(beliefs.home, beliefs.now)
    return Question(
        id=term.preference.id,
        preference=term.preference.id,
        text=words.say(wording.question(term.preference, beliefs.home)),
        stake=words.say(_stake(placement, term, words, options)),
        bother=beliefs.bother(term.preference),
        choices=choices(words),
    )


def choices(words: Words) -> list[Choice]:
    """Three, because a phone notification has room for three buttons."""
    costs: list[Answer] = [0, TYPICAL_COSTS[1] * words.home.scale, "never"]
    return [Choice(label=words.say(wording.answer(cost)), cost=cost) for cost in costs]


def _stake(placement: Placement, term: Term, words: Words, options: solver.Options) -> Message:
    """Compares the plan after "fine" with the plan after "never". The present plan is one of the two."""
    compiled, is_used = placement.compiled, term.is_paid_by(placement.assignment)
    answer = {term.preference.id: solver.FORBIDDEN if is_used else 0}
    other = replace(
        placement, assignment=solver.cheapest(compiled.problem, answer, options).assignment or placement.assignment
    )
    fine, never = (placement, other) if is_used else (other, placement)
    if not term.is_paid_by(fine.assignment):
        return _("It would save nothing by itself today, but your answer is kept for other days.")
    if len(never.left_out) > len(fine.left_out):
        return _("No other time is left for it.")
    saving = never.energy_cost - fine.energy_cost
    if saving <= 0 or not words.is_visible(saving):
        return _("Your answer would take the place of a guess in the plan.")
    moving = next(index for index in term.scope if compiled.variables[index].rest)
    start = compiled.variables[moving].start_of(fine.assignment[moving])
    is_tonight = term.preference.between == NIGHT.between and words.day(start) == words.say(_("today"))
    monthly = saving * DAYS_A_MONTH * compiled.beliefs.share_of_days(term.preference)
    amounts = {"amount": money(saving), "monthly": money(monthly, rough=True)}
    if is_tonight:
        return _("Tonight that would save {amount}, about {monthly} a month.", **amounts)
    return _("{day} that would save {amount}, about {monthly} a month.", day=day(start), **amounts)
