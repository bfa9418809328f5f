"""Which question a plan comes with, and how it is put."""

import solver
from app.home.beliefs import TYPICAL_COSTS
from app.home.compile import Compiled, Term
from app.home.plan import Choice, Question
from app.home.supplied import NIGHT
from app.home.words import Words, sentence
from app.schema import Answer

DAYS_A_MONTH = 30


def next_question(compiled: Compiled, options: solver.Options) -> Question | None:
    """Earlier answers are already part of the problem, so the search resumes at its first "?"."""
    if not compiled.problem.unknowns:
        return None
    state = solver.resume(solver.search(compiled.problem, compiled.home.strategy, options), {})
    if isinstance(state, solver.Result):
        return None
    term = next(term for term in compiled.terms if term.preference.id == state.unknown.id)
    preference, words = term.preference, Words(compiled.home, compiled.now)
    return Question(
        id=preference.id,
        preference=preference.id,
        text=words.question(preference),
        stake=_stake(compiled, term, words, options),
        bother=compiled.beliefs.bother(preference),
        choices=choices(words),
    )


def choices(words: Words) -> list[Choice]:
    """Three, because a phone notification has room for three buttons."""
    costs: list[Answer] = [0, TYPICAL_COSTS[1] * words.home.scale, "never"]
    return [Choice(label=words.answer(cost), cost=cost) for cost in costs]


def _stake(compiled: Compiled, term: Term, words: Words, options: solver.Options) -> str:
    """Compares the plan after "fine" with the plan after "never"."""
    fine, never = (
        solver.cheapest(compiled.problem, {term.preference.id: cost}, options).assignment
        for cost in (0, solver.FORBIDDEN)
    )
    if not fine or not term.is_paid_by(fine):
        return "It would save nothing today, but your answer is kept for other days."
    if not never or len(compiled.left_out(never)) > len(compiled.left_out(fine)):
        return "No other time is left for it."
    saving = compiled.energy_cost(never) - compiled.energy_cost(fine)
    if saving <= 0 or not words.is_visible(saving):
        return "Your answer would take the place of a guess in the plan."
    first = term.scope[0]
    start = compiled.curve.horizon.at(compiled.variables[first].schedules.starts.item(fine[first]))
    day = words.day(start)
    if day == "today" and term.preference.between == NIGHT.between:
        day = "tonight"
    monthly = saving * DAYS_A_MONTH * len(term.preference.on_days) / 7
    return f"{sentence(day)} that would save {words.money(saving)}, about {words.rough_money(monthly)} a month."
