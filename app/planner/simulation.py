"""Lives through some days with a simulated person, who tells the planner a cost only when asked."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise, product
from typing import Self

from pydantic import Field

from app.errors import Refusal
from app.home.model import Home, Preference
from app.home.words import Words
from app.jobs.habits import JOBS_KEPT
from app.jobs.model import Job
from app.planner.outlook import Outlook
from app.planner.plan import Run, Unplanned, shown_run
from app.planner.planning import Outcome, make_plan
from app.planner.situation import Situation
from app.planner.slots import Slot
from app.prices.series import Interval
from app.questions.delays import LaterEnd, LongerWait
from app.questions.leeway import Leeway
from app.questions.patience import Memory, Reply
from app.questions.topics import Topic, all_topics
from app.schema import Model, as_number
from app.timing import DAY, EARLIEST, Horizon, day_name, local_day, midnight, span

# Is asked by the id of a topic, and gives a cost, or nothing for "not now".
Person = Callable[[str], float | None]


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
    """The person must know each of the home's own unknowns.

    Unless they say otherwise, they find the product's hours fine, and give no leeway.
    """
    topics = all_topics(home)
    for name in person.keys() - {topic.id for topic in topics}:
        raise Refusal("is not one of the home's preferences", name)
    for preference in home.preferences or ():
        if preference.cost == "?" and preference.id not in person:
            raise Refusal("needs a cost, because the home has it as unknown", preference.id)
    return {topic.id: person.get(topic.id, _unless_named(topic)) for topic in topics}


def _unless_named(topic: Topic) -> float:
    if isinstance(topic, Leeway):
        return math.inf
    return 0 if topic.cost == "?" else as_number(topic.cost)


def simulate(
    home: Home,
    prices: Sequence[Interval],
    truth: Mapping[str, float],
    dates: Sequence[date],
    given: Situation | None = None,
) -> Simulation:
    """`given` has forecasts."""
    known = replace(given or Situation(home, EARLIEST), home=home, prices=prices)
    return Life(known).through(dates, truth.get).scored(truth)


class Life:
    """`told` is what the planner takes as answered before the first day, by the id of each topic."""

    def __init__(self, known: Situation, told: Mapping[str, float] | None = None) -> None:
        self._home = known.home
        self._topics = {topic.id: topic for topic in all_topics(known.home)}
        answers = {self._topics[name].key: cost for name, cost in (told or {}).items()}
        self._known = replace(known, memory=Memory(answers, answered_at=dict.fromkeys(answers, EARLIEST)))
        self._jobs: dict[str, Job] = {}
        self._days: list[Day] = []
        self._slots: list[Slot] = []
        self._stores_cost = 0.0
        # The key of each answer about comfort, with each day on which it was used.
        self._widened: set[tuple[str, date]] = set()

    def through(self, dates: Sequence[date], person: Person = lambda _id: None) -> Self:
        for day in dates:
            now, end = (midnight(each, self._home.zone) for each in (day, day + DAY))
            recent = [job for job in self._jobs.values() if job.is_open or job.closes > now - DAY]
            self._known = replace(self._known, now=now, jobs=recent)
            outcome, asked = self._asked(person)
            for job in recent:
                del self._jobs[job.id]
            self._jobs |= {job.id: job for job in outcome.jobs}
            plan, lived = outcome.plan, Horizon.covering(now, end)
            self._days.append(Day(date=day, asked=asked, runs=[], unplanned=plan.unplanned))
            self._slots += plan.slots[: lived.slots]
            self._follow(outcome.summary.outlook, lived)
            self._learn({job.device.id for job in recent if job.is_open})
        return self

    def _asked(self, person: Person) -> tuple[Outcome, list[str]]:
        """A departure isn't known to the person. Nothing is asked after a "not now", or twice on one day."""
        asked: list[str] = []
        while True:
            outcome = make_plan(self._known, asks_ahead=False)
            if not (question := outcome.summary.question) or question.preference in asked:
                return outcome, asked
            asked.append(question.preference)
            cost = None if question.kind == "departure" else person(question.preference)
            key, now, memory = question.key, self._known.now, self._known.memory
            memory = replace(memory, replies=[*memory.replies, Reply(now, key, deferred=cost is None)])
            if cost is None:
                self._known = replace(self._known, memory=memory)
                return outcome, asked
            answers, answered_at = {**memory.answers, key: cost}, {**memory.answered_at, key: now}
            self._known = replace(self._known, memory=replace(memory, answers=answers, answered_at=answered_at))

    def _follow(self, outlook: Outlook | None, lived: Horizon) -> None:
        known = replace(self._known, outlook=outlook)
        self._known = replace(known, discounts=[*known.discounts, *_discounts(known, lived)])
        if outlook:
            self._stores_cost += sum(outlook.stores_costs[: lived.slots])
            days = (day for course in outlook.courses if course.widened for day in course.widened.days)
            self._widened |= {(day.key, day.day) for day in days if day.used_at and day.used_at < lived.end}

    def _learn(self, names: Container[str]) -> None:
        records = dict(self._known.records)
        for device in (device for device in self._home.appliances if device.id in names):
            jobs = sorted(
                (job for job in self._jobs.values() if job.device.id == device.id), key=lambda job: job.closes
            )
            records[device.id] = self._known.record(device.id).taught_by(jobs[-JOBS_KEPT:], device, self._home.zone)
        self._known = replace(self._known, records=records)

    def scored(self, truth: Mapping[str, float]) -> Simulation:
        home, last = self._home, self._days[-1].date
        words = Words(home, midnight(last + DAY, home.zone))
        ran = [job for job in self._jobs.values() if job.runs and job.runs[0].start < words.now]
        runs = sorted((shown_run(job, run, words) for job in ran for run in job.runs), key=lambda run: run.start)
        by_day = defaultdict[date, list[Run]](list)
        for run in runs:
            by_day[min(local_day(run.start, home.zone), last)].append(run)
        minded = (topic for topic in self._topics.values() if truth.get(topic.id))
        paid = [truth[topic.id] for topic in minded for _ in range(self._times_used(topic, ran))]
        own = {preference.id: preference.bother for preference in home.preferences or ()}
        bothers = [own.get(name) for day in self._days for name in day.asked]
        return Simulation(
            days=[day.model_copy(update={"runs": by_day[day.date]}) for day in self._days],
            slots=self._slots,
            energy_cost=round(sum(run.energy_cost for run in runs) + self._stores_cost, 9),
            preference_cost=round(sum(cost for cost in paid if cost < math.inf), 9),
            bother_cost=round(sum(home.base_bother if bother is None else bother for bother in bothers), 9),
            violations=paid.count(math.inf),
        )

    def _times_used(self, topic: Topic, jobs: Sequence[Job]) -> int:
        if isinstance(topic, Preference):
            return times_paid(topic, jobs, self._home)
        if isinstance(topic, LaterEnd | LongerWait):
            return sum(topic.is_used_by(job, jobs, self._home) for job in jobs)
        return sum(key == topic.key for key, _day in self._widened)


def _discounts(situation: Situation, horizon: Horizon) -> list[Interval]:
    slots = zip(pairwise(horizon.edges().tolist()), situation.discount(horizon).tolist(), strict=True)
    return [Interval(*edges, discount) for edges, discount in slots if discount]


def times_paid(preference: Preference, jobs: Sequence[Job], home: Home) -> int:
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
