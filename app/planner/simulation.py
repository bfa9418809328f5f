"""Lives through some days with a simulated person, who tells the planner a cost only when asked."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise, product

from pydantic import Field

from app.errors import Refusal
from app.home.model import Home, Preference
from app.home.words import Words
from app.jobs.model import Job
from app.planner.plan import Run, Unplanned, shown_run
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.planner.slots import Slot
from app.prices.series import Interval
from app.questions.patience import Memory, Reply
from app.questions.supplied import all_preferences
from app.schema import Model, as_number
from app.timing import DAY, EARLIEST, QUARTER, Horizon, day_name, local_day, midnight, span


class Day(Model):
    date: date
    asked: list[str]
    runs: list[Run]
    unplanned: list[Unplanned]


class Simulation(Model):
    """Scored with the person's true costs, and with each question's bother before any rise."""

    days: list[Day]
    slots: list[Slot]
    energy_cost: float = Field(description="What the runs and the stores added to the bill.")
    preference_cost: float
    bother_cost: float
    violations: int = Field(description='Jobs that were guessed into a "never". `preference_cost` leaves them out.')


def true_costs(home: Home, person: Mapping[str, float]) -> dict[str, float]:
    """The person must know each of the home's own unknowns, and finds the product's fine unless they say so."""
    preferences = all_preferences(home)
    for name in person.keys() - {preference.id for preference in preferences}:
        raise Refusal("is not one of the home's preferences", name)
    for preference in home.preferences or ():
        if preference.cost == "?" and preference.id not in person:
            raise Refusal("needs a cost, because the home has it as unknown", preference.id)
    return {p.id: person.get(p.id, 0 if p.cost == "?" else as_number(p.cost)) for p in preferences}


def simulate(
    home: Home,
    prices: Sequence[Interval],
    truth: Mapping[str, float],
    dates: Sequence[date],
    told: Mapping[str, float] | None = None,
    given: Situation | None = None,
) -> Simulation:
    """`told` is what the planner takes as answered before the first day, by preference id. `given` has forecasts."""
    known = replace(given or Situation(home, EARLIEST), home=home, prices=prices)
    slots: list[Slot] = []
    stores_cost = 0.0
    preferences = {preference.id: preference for preference in all_preferences(home)}
    answers = {preferences[name].key: cost for name, cost in (told or {}).items()}
    replies: list[Reply] = []
    jobs: dict[str, Job] = {}
    diary: list[tuple[list[str], list[Unplanned]]] = []
    for day in dates:
        now, asked = midnight(day, home.zone), []
        recent = [jobs.pop(job.id) for job in list(jobs.values()) if job.is_open or job.closes > now - DAY]
        while True:
            known = replace(known, now=now, memory=Memory(answers, replies), jobs=recent)
            outcome = make_plan(known, asks_ahead=False)
            if not (question := outcome.summary.question):
                break
            key = preferences[question.preference].key
            answers[key] = truth[question.preference]
            replies.append(Reply(now, key, deferred=False))
            asked.append(question.preference)
        jobs |= {job.id: job for job in outcome.jobs}
        plan, outlook, lived = outcome.plan, outcome.summary.outlook, (midnight(day + DAY, home.zone) - now) // QUARTER
        diary.append((asked, plan.unplanned))
        slots += plan.slots[:lived]
        stores_cost += sum(outlook.stores_costs[:lived]) if outlook else 0
        known = replace(known, outlook=outlook)
        known = replace(known, discounts=[*known.discounts, *_discounts(known, Horizon(now, lived))])

    words = Words(home, midnight(dates[-1] + DAY, home.zone))
    ran = [job for job in jobs.values() if job.runs and job.runs[0].start < words.now]
    runs = sorted((shown_run(job, run, words) for job in ran for run in job.runs), key=lambda run: run.start)
    paid = [truth[p.id] for p in preferences.values() for _ in range(_times_paid(p, ran, home))]
    bothers = [preferences[name].bother for asked, _ in diary for name in asked]
    return Simulation(
        days=[
            Day(date=day, asked=asked, unplanned=unplanned, runs=[r for r in runs if _day_of(r, home, dates) == day])
            for day, (asked, unplanned) in zip(dates, diary, strict=True)
        ],
        slots=slots,
        energy_cost=round(sum(run.energy_cost for run in runs) + stores_cost, 9),
        preference_cost=round(sum(cost for cost in paid if cost < math.inf), 9),
        bother_cost=round(sum(home.base_bother if bother is None else bother for bother in bothers), 9),
        violations=paid.count(math.inf),
    )


def _discounts(situation: Situation, horizon: Horizon) -> list[Interval]:
    slots = zip(pairwise(horizon.edges().tolist()), situation.discount(horizon).tolist(), strict=True)
    return [Interval(*edges, discount) for edges, discount in slots if discount]


def _day_of(run: Run, home: Home, dates: Sequence[date]) -> date:
    return min(local_day(run.start, home.zone), dates[-1])


def _times_paid(preference: Preference, jobs: Sequence[Job], home: Home) -> int:
    own, *others = ([job for job in jobs if job.device.id == device] for device in preference.about)
    if others:
        return sum(_overlaps(one, [(r.start, r.end) for r in other.runs]) for one, other in product(own, others[0]))
    return sum(_overlaps(job, list(_hours_near(job, preference, home))) for job in own)


def _hours_near(job: Job, preference: Preference, home: Home) -> Iterator[tuple[datetime, datetime]]:
    assert preference.between
    for day in (job.day - DAY, job.day, job.day + DAY):
        if day_name(day) in preference.on_days:
            yield span(day, *preference.between, home.zone)


def _overlaps(job: Job, spans: Sequence[tuple[datetime, datetime]]) -> bool:
    return any(max(run.start, start) < min(run.end, end) for run in job.runs for start, end in spans)
