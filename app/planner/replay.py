"""Lives through the measured stays of a home's cars. The planner learns when one leaves only as it does."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import Self

from pydantic import Field

from app.home.words import Words
from app.jobs.facts import Event, Fact
from app.jobs.life import reviewed
from app.jobs.model import Job
from app.jobs.stays import Stay, merged
from app.jobs.wishes import Wish, Wishes
from app.planner.costing import costed
from app.planner.departure import shortfall_of
from app.planner.plan import Run, shown_run
from app.planner.planning import make_plan
from app.planner.question import Ask, Button
from app.planner.simulation import Day, Simulation, times_paid
from app.planner.situation import Situation
from app.planner.slots import Slot, shown_slots
from app.planner.usage import Use
from app.questions.patience import Memory, Reply
from app.schema import Model, as_number
from app.timing import DAY, LATEST, QUARTER, floor_quarter, local_day, midnight

# Given a question and the true departure, the button that is pressed. Nothing, if the question is ignored.
Driver = Callable[[Ask, datetime], Button | None]
# Until when prices are known at some moment.
Published = Callable[[datetime], datetime]


def truthful(question: Ask, leaves: datetime) -> Button:
    """Picks the latest button that is true."""
    return [button for button in question.buttons if not button.at or button.at <= leaves][-1]


class Replayed(Model):
    questions: int
    runs: list[Run] = Field(description="What ran before it left.")
    short_kwh: float


class Replay(Simulation):
    jobs: list[Replayed] = Field(description="One for each row of the usage file.")
    shortfall_cost: float


@dataclass
class Replayer:
    """`given` has the home, its prices and its forecasts."""

    given: Situation
    uses: Sequence[Use]
    driver: Driver = truthful
    published: Published | None = None

    # By the number of the use.
    _here: dict[int, str] = field(default_factory=dict)
    _ended: dict[int, Job] = field(default_factory=dict)
    _asked: list[tuple[int, datetime, Ask]] = field(default_factory=list)
    _replies: list[Reply] = field(default_factory=list)
    _others: dict[str, Job] = field(default_factory=dict)
    _stores: dict[datetime, Slot] = field(default_factory=dict)
    _stores_cost: float = 0

    def __post_init__(self) -> None:
        home, cars = self.given.home, {use.device for use in self.uses}
        devices = [each.model_copy(update={"on_request": True}) if each.id in cars else each for each in home.devices]
        self._known = replace(self.given, home=home.model_copy(update={"devices": devices}))

    def live(self) -> Self:
        events = sorted(self._events())
        moments = [(at, [(arrives, row) for _, arrives, row in group]) for at, group in groupby(events, lambda e: e[0])]
        for (now, happening), (until, _) in zip(moments, [*moments[1:], (moments[-1][0], [])], strict=True):
            self._known = replace(self._known, now=now, jobs=[reviewed(job, now) for job in self._known.jobs])
            for arrives, row in happening:
                (self._arrive if arrives else self._leave)(row)
            while now < until:
                now = self._live_from(now, until)
        return self

    def _events(self) -> Iterator[tuple[datetime, bool, int]]:
        for row, use in enumerate(self.uses):
            if use.ready < use.leaves:
                yield from ((use.ready, True, row), (use.leaves, False, row))
        yield self.uses[0].ready, False, -1

    def _arrive(self, row: int) -> None:
        use = self.uses[row]
        for earlier in [other for other in self._here if self.uses[other].device == use.device]:
            self._leave(earlier)
        if use.energy_kwh >= 0.001:
            self._wish(use.device, lambda wishes: wishes.request(Wish(energy_kwh=use.energy_kwh)))
            self._here[row] = self._known.jobs[-1].id

    def _leave(self, row: int) -> None:
        if row not in self._here:
            return
        known, use, job_id = self._known, self.uses[row], self._here.pop(row)
        job = next(job for job in known.jobs if job.id == job_id)
        self._ended[row] = reviewed(job.after(Fact(event=Event.UNPLUGGED, at=known.now)), known.now)
        record = known.record(use.device)
        stays = merged(record.stays, [Stay(use.ready, known.now, use.energy_kwh)])
        records = {**known.records, use.device: record.model_copy(update={"stays": stays})}
        self._known = replace(known, records=records, jobs=[other for other in known.jobs if other is not job])

    def _wish(self, device: str, wish: Callable[[Wishes], None]) -> None:
        known = self._known
        own = [job for job in known.jobs if job.device.id == device]
        wish(wishes := Wishes(known.devices[device], known.home, known.now, own, has_key=True))
        self._known = replace(known, jobs=[*(job for job in known.jobs if job.device.id != device), *wishes.jobs])

    def _live_from(self, now: datetime, until: datetime) -> datetime:
        """Plans, replies, and follows the plan for as long as it holds."""
        home = self._known.home
        jobs = [reviewed(job, now) for job in self._known.jobs]
        is_alone = not home.stores and all(device.on_request for device in home.appliances)
        if is_alone and not any(job.is_open for job in jobs):
            return until
        recent = [job for job in jobs if job.is_open or job.id in self._here.values() or job.closes > now - DAY]
        published = self.published(now) if self.published else LATEST
        prices = self.given.prices[: bisect_left(self.given.prices, published.timestamp(), key=lambda each: each.start)]
        self._known = replace(self._known, now=now, jobs=recent, prices=prices)
        while True:
            outcome = make_plan(replace(self._known, memory=Memory(replies=self._replies[-100:])), asks_ahead=False)
            # Nobody is there to answer any other question.
            if not (
                (question := outcome.summary.question) and question.kind == "departure" and self._answers(question)
            ):
                break
        outlook = outcome.summary.outlook
        self._known = replace(self._known, jobs=outcome.jobs, outlook=outlook)
        self._others |= {job.id: job for job in outcome.jobs if job.origin == "schedule"}
        end = min(until, self._next_prices(now, until), until if is_alone else outcome.valid_until)
        lived = (floor_quarter(end) - floor_quarter(now)) // QUARTER
        if outlook:
            self._stores |= {slot.start: slot for slot in shown_slots([], outlook, now, now)[:lived]}
            self._stores_cost += sum(outlook.stores_costs[:lived])
        return end

    def _next_prices(self, now: datetime, until: datetime) -> datetime:
        at = floor_quarter(now)
        while self.published and at < until and self.published(at) == self.published(now):
            at += QUARTER
        return at if self.published else until

    def _answers(self, question: Ask) -> bool:
        now, row = self._known.now, next(row for row in self._here if self.uses[row].device == question.device)
        button = self.driver(question, self.uses[row].leaves)
        self._asked.append((row, now, question))
        self._replies.append(Reply(now, question.key, deferred=not button, ignored=not button))
        if button:
            self._wish(question.device, lambda wishes: wishes.tell(button.at))
        return button is not None

    @cached_property
    def jobs(self) -> list[Replayed]:
        """By row, costed at the true prices."""
        words, asked = Words(self.given.home, self._known.now), Counter(row for row, _, _ in self._asked)
        found = []
        for row, use in enumerate(self.uses):
            ran = costed([self._ended[row]], [], self.given) if row in self._ended else []
            runs = [shown_run(job, run, words) for job in ran for run in job.runs]
            short = max(use.energy_kwh - sum(run.energy_kwh for run in runs), 0)
            found.append(Replayed(questions=asked[row], runs=runs, short_kwh=round(short, 3)))
        return found

    def report(self) -> Replay:
        home, end = self.given.home, self._known.now
        others = [job for job in self._others.values() if job.runs and job.runs[0].start < end]
        runs = [shown_run(job, run, Words(home, end)) for job in others for run in job.runs]
        runs = sorted([*runs, *(run for job in self.jobs for run in job.runs)], key=lambda run: run.start)
        first, last = (local_day(moment, home.zone) for moment in (min(use.ready for use in self.uses), end))
        dates = [first + offset * DAY for offset in range((last - first).days + 1)]
        days = {day: Day(date=day, asked=[], runs=[], unplanned=[]) for day in dates}
        for run in runs:
            days[min(local_day(run.start, home.zone), last)].runs.append(run)
        for _, at, question in self._asked:
            days[local_day(at, home.zone)].asked.append(question.preference)
        shortfalls = (shortfall_of(self._known.devices[use.device], home) for use in self.uses)
        ran = [*others, *self._ended.values()]
        declared = ((each, as_number(each.cost)) for each in home.preferences or () if each.cost != "?")
        paid = [cost for each, cost in declared for _ in range(times_paid(each, ran, home))]
        return Replay(
            days=list(days.values()),
            slots=self._slots(ran, midnight(first, home.zone), midnight(last + DAY, home.zone)),
            energy_cost=round(sum(run.energy_cost for run in runs) + self._stores_cost, 9),
            preference_cost=round(sum(cost for cost in paid if cost < math.inf), 9),
            bother_cost=round(home.base_bother * len(self._asked), 9),
            violations=paid.count(math.inf),
            jobs=self.jobs,
            shortfall_cost=round(sum(job.short_kwh * each for job, each in zip(self.jobs, shortfalls, strict=True)), 9),
        )

    def _slots(self, ran: Sequence[Job], start: datetime, end: datetime) -> list[Slot]:
        slots = shown_slots(ran, None, end, start)[: (end - start) // QUARTER]
        stores = (self._stores.get(slot.start) for slot in slots)
        return [
            stored.model_copy(update={"kw": slot.kw | stored.kw}) if stored else slot
            for slot, stored in zip(slots, stores, strict=True)
        ]
