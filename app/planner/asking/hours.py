"""Questions about the hours in which a job runs, and about two that run at once."""

from dataclasses import dataclass, replace
from functools import cached_property

import solver
from app.home.day_parts import NIGHT
from app.home.words import Words
from app.messages import Message, _, day, money
from app.planner.compile import Term
from app.planner.placement import Placement
from app.planner.question import Ask
from app.planner.situation import Situation
from app.planner.solving import options_for

DAYS_A_MONTH = 30
# These searches start from the plan and differ little from it, so they get a share of its effort.
EFFORT = 0.1


@dataclass(frozen=True)
class JobQuestions:
    """It `is_ahead` if the jobs have not been requested yet."""

    situation: Situation
    placement: Placement
    is_ahead: bool

    @cached_property
    def problem(self) -> solver.Problem:
        return self.placement.compiled.problem

    def ask_about(self, unknown: solver.Unknown) -> Ask:
        compiled = self.placement.compiled
        beliefs, options = compiled.beliefs, options_for(compiled, self.placement.assignment, EFFORT)
        term = next(term for term in compiled.terms if term.preference.id == unknown.id)
        stake = _stake(self.placement, term, Words(beliefs.home, beliefs.now), options, self.is_ahead)
        bother, amount = beliefs.bother(term.preference), beliefs.home.scale / 2
        return Ask.about(term.preference, beliefs.home, stake=stake, gain=0, monthly=0, bother=bother, amount=amount)


def _stake(placement: Placement, term: Term, words: Words, options: solver.Options, is_ahead: bool) -> Message:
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
    monthly = saving * DAYS_A_MONTH * compiled.beliefs.runs_a_day(term.preference)
    amount, month = money(saving), money(monthly, rough=True)
    if is_ahead:
        return _("That would save {amount} on its next run, about {monthly} a month.", amount=amount, monthly=month)
    if is_tonight:
        return _("Tonight that would save {amount}, about {monthly} a month.", amount=amount, monthly=month)
    return _("{day} that would save {amount}, about {monthly} a month.", day=day(start), amount=amount, monthly=month)
