"""What a question about a job's hours says is at stake, and the amount of its middle button."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from statistics import fmean

import solver
from app.home.day_parts import NIGHT
from app.home.model import Preference
from app.home.words import Words
from app.messages import Message, _, day, money
from app.planner.asking.worth import Worth
from app.planner.compile import Term
from app.planner.placement import Placement


@dataclass(frozen=True)
class Today:
    """The plan after "fine" and the plan after "never"."""

    term: Term
    fine: Placement
    never: Placement

    @classmethod
    def of(cls, term: Term, placement: Placement, options: solver.Options) -> "Today":
        """The present plan is one of the two."""
        is_used = term.is_paid_by(placement.assignment)
        answer = {term.preference.id: solver.FORBIDDEN if is_used else 0}
        found = solver.cheapest(placement.compiled.problem, answer, options).assignment
        other = replace(placement, assignment=found or placement.assignment)
        return cls(term, *((placement, other) if is_used else (other, placement)))

    @property
    def is_used(self) -> bool:
        return self.term.is_paid_by(self.fine.assignment)

    @property
    def has_no_other_time(self) -> bool:
        return self.is_used and len(self.never.left_out) > len(self.fine.left_out)

    @cached_property
    def saving(self) -> float:
        """Of energy."""
        is_a_choice = self.is_used and not self.has_no_other_time
        return max(self.never.energy_cost - self.fine.energy_cost, 0) if is_a_choice else 0

    @property
    def threshold(self) -> float:
        """The answer at which the two plans tie. Unlike the saving, it counts the other preferences."""
        if not self.is_used or self.has_no_other_time:
            return math.inf if self.is_used else 0
        compiled = self.fine.compiled
        others = [term for term in compiled.open_terms if term is not self.term]
        fine, never = (
            each.energy_cost + sum(compiled.assumed(term) for term in others if term.is_paid_by(each.assignment))
            for each in (self.fine, self.never)
        )
        return max(never - fine, 0)

    @property
    def start(self) -> datetime:
        variables = self.fine.compiled.variables
        moving = next(index for index in self.term.scope if variables[index].rest)
        return variables[moving].start_of(self.fine.assignment[moving])


def stake_and_amount(today: Today, worth: Worth, words: Words, *, is_ahead: bool) -> tuple[Message, float]:
    """The amount is never above the sentence's first. So on a dull day, the sentence speaks of a typical one."""
    home, saving = words.home, today.saving
    usual = worth.visible(home) if worth.monthly > 0 and words.is_visible(worth.monthly) else []
    if today.has_no_other_time and not is_ahead:
        return _("No other time is left for it."), worth.dividing(home)
    if usual and (amount := worth.dividing(home)) <= round(saving, 6):
        return _with_a_month(today, worth.monthly, words, is_ahead), amount
    if usual:
        each, month = money(fmean(usual)), money(worth.monthly, rough=True)
        stake = _(
            "On recent prices that would save about {amount} a time, or {monthly} a month.", amount=each, monthly=month
        )
        return stake, worth.dividing(home, at_most=fmean(usual))
    amount = Worth((saving,), 0).dividing(home)
    if words.is_visible(saving):
        when, once = day(today.start), money(saving)
        return _("{day} that would save {amount}, but on most days nothing.", day=when, amount=once), amount
    if today.is_used:
        return _("Your answer would take the place of a guess in the plan."), amount
    return _("It would save nothing by itself today, but your answer is kept for other days."), amount


def _with_a_month(today: Today, monthly: float, words: Words, is_ahead: bool) -> Message:
    start, amount, month = today.start, money(today.saving), money(monthly, rough=True)
    if is_ahead:
        return _("That would save {amount} on its next run, about {monthly} a month.", amount=amount, monthly=month)
    is_night = isinstance(topic := today.term.preference, Preference) and topic.between == NIGHT.between
    if is_night and words.day(start) == words.say(_("today")):
        return _("Tonight that would save {amount}, about {monthly} a month.", amount=amount, monthly=month)
    return _("{day} that would save {amount}, about {monthly} a month.", day=day(start), amount=amount, monthly=month)
