"""Replays measured homes' cycles through the product's own questions about hours.

A home is set up anew on several dates, with the presets of its appliances and some of its past cycles as readings. For
two weeks, each real cycle is first a request, which is planned. A simulated household says "fine" to every question
about hours, and leaves the others alone. The request is then taken back, and the cycle is filed as it was measured: a
start by hand.

Each question is checked by `refit_truth`, which shares no code with the planner.
"""

import csv
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from app.bench.price_year import FEES, YEAR, published_until, repeated
from app.bench.refit_truth import Cycle, Hours, Truth, times_used
from app.bench.running import Row, Runner, grouped
from app.errors import Refusal
from app.home.device import Device
from app.home.model import Home
from app.home.presets import PRESETS
from app.jobs.draws import Draw
from app.jobs.facts import Event, Fact
from app.jobs.filing import by_hand
from app.jobs.habits import Record
from app.jobs.life import reviewed
from app.jobs.model import Job
from app.jobs.wishes import Wish, Wishes
from app.planner.planning import make_plan
from app.planner.question import Ask
from app.planner.situation import Situation
from app.prices.series import Interval, moment
from app.questions.patience import Memory, Reply
from app.questions.topics import all_leeways
from app.services.plans.situation import RECENT_WEEKS
from app.timing import DAY, instant, midnight

UNRELIABLE = "refit5"
# Days of readings that a home is set up with, days that it then lives, and monitored days that judge a question.
HISTORIES, LIVED, JUDGED = (0, 28, 112), 14, 90
TOLERANCE = 1.5
EMPTY = Home(name="Measured home", timezone="Europe/Berlin", currency="EUR", fees=FEES, devices=[])


class Household(NamedTuple):
    name: str
    cycles: list[Cycle]
    monitored: list[date]


def refit(runner: Runner, folder: Path, prices: Sequence[Interval]) -> list[Row]:
    """A row for each length of history, and one for all."""
    if prices[-1].end - prices[0].start < YEAR.total_seconds():
        raise Refusal("The prices should cover 52 weeks.")
    households = _read(folder, moment((prices[0].start + prices[-1].end) // 2).year)
    each = runner.each(partial(_questions, prices=prices, starts=runner.instances), households)
    asked = [question for questions in each for question in questions]
    groups = [*grouped(asked, "days of history"), ({"days of history": "all"}, asked)]
    return [label | _summary(group) for label, group in groups]


def _summary(asked: Sequence[Row]) -> Row:
    """A figure for hours that then bring nothing is infinitely too high."""
    figures = [(row["monthly"], row["brought"]) for row in asked if round(row["monthly"], 2)]
    counts = {
        "homes": len({row["home"] for row in asked}),
        "questions": len(asked),
        "used 3 times": sum(row["uses"] >= 3 for row in asked),
        "overlapped 3 times": sum(row["overlaps"] >= 3 for row in asked),
        "with a month's figure": len(figures),
    }
    if not figures:
        return counts
    ratios = np.array([said / brought if brought > 0 else math.inf for said, brought in figures])
    lower, median, upper = np.percentile(ratios, (25, 50, 75), method="nearest").tolist()
    return counts | {
        "lower quartile": lower,
        "median ratio": median,
        "upper quartile": upper,
        f"within {TOLERANCE}": float(np.mean((ratios >= 1 / TOLERANCE) & (ratios <= TOLERANCE))),
    }


def _read(folder: Path, year: int) -> list[Household]:
    """Dates move by whole weeks, so that the middle one falls in that year and in its season. Clock times stay."""
    try:
        cycles, spans = (
            [row for row in csv.DictReader((folder / name).read_text().splitlines()) if row["home"] != UNRELIABLE]
            for name in ("appliance_cycles.csv", "appliance_coverage.csv")
        )
        starts = [datetime.fromisoformat(row["start_local"]) for row in cycles]
        middle = sorted(starts)[len(starts) // 2]
        shift = timedelta(weeks=round((year - middle.year) * 365.25 / 7))
        households = {row["home"]: Household(row["home"], [], []) for row in spans}
        for row in spans:
            first, last = (date.fromisoformat(row[edge]) + shift for edge in ("first_day", "last_day"))
            households[row["home"]].monitored.extend(first + day * DAY for day in range((last - first).days + 1))
        for start, row in sorted(zip(starts, cycles, strict=True), key=lambda each: each[0]):
            at, minutes, kwh = (
                instant((start + shift).date(), start.time(), EMPTY.zone),
                int(row["minutes"]),
                float(row["kwh"]),
            )
            if not (0 < minutes <= 12 * 60 and 0 < kwh < 100):
                raise ValueError(f"{minutes} minutes and {kwh} kWh are no cycle")
            if row["home"] in households:
                households[row["home"]].cycles.append(Cycle(row["appliance"], at, minutes, kwh))
    except (OSError, ValueError, KeyError, TypeError, IndexError, csv.Error) as error:
        raise Refusal(f"{folder} should hold appliance_cycles.csv and appliance_coverage.csv: {error}") from None
    return [each for each in households.values() if each.cycles and len(each.monitored) > LIVED + JUDGED]


def _questions(household: Household, prices: Sequence[Interval], starts: int) -> list[Row]:
    """The dates are spread evenly over the monitored days that have enough of them to follow."""
    days = sorted(household.monitored)
    around = repeated(prices, midnight(days[0], EMPTY.zone) - RECENT_WEEKS, midnight(days[-1] + 3 * DAY, EMPTY.zone))
    home = EMPTY.changed(devices=[_preset(name) for name in sorted({cycle.appliance for cycle in household.cycles})])
    truth = Truth(home, around, household.cycles, days)
    firsts = [days[(2 * part + 1) * (len(days) - LIVED - JUDGED) // (2 * starts)] for part in range(starts)]
    return [
        {"home": household.name, "days of history": history} | row
        for history in HISTORIES
        for first in firsts
        for row in _Trial(home, around, truth).rows(household.cycles, midnight(first, home.zone), history)
    ]


def _preset(appliance: str) -> Device:
    """A second washer and a washer-dryer are washers. A dryer is loaded when it is, and is tied to no washer."""
    return PRESETS[appliance if appliance in ("dishwasher", "dryer") else "washer"].model_copy(update={"id": appliance})


@dataclass
class _Trial:
    """One home, from the day on which it is set up."""

    home: Home
    prices: Sequence[Interval]
    truth: Truth
    seen: list[Cycle] = field(default_factory=list)
    jobs: dict[str, list[Job]] = field(default_factory=dict)
    records: dict[str, Record] = field(default_factory=dict)
    answers: dict[str, float] = field(default_factory=dict)
    replies: list[Reply] = field(default_factory=list)
    agreed: list[Hours] = field(default_factory=list)

    def rows(self, cycles: Sequence[Cycle], start: datetime, history: int) -> Iterator[Row]:
        # No deadline and no wait is widened, so they need not be asked about.
        self.answers = dict.fromkeys((leeway.key for leeway in all_leeways(self.home)), math.inf)
        unfiled = [cycle for cycle in cycles if start - history * DAY <= cycle.start < start + LIVED * DAY]
        for loaded in [None, *(cycle for cycle in unfiled if cycle.start >= start)]:
            now = loaded.start if loaded else start
            self._file([cycle for cycle in unfiled if cycle.end <= now], now)
            unfiled = [cycle for cycle in unfiled if cycle.end > now]
            while (question := self._question(now, loaded)) and question.kind == "hours":
                yield self._answered(question, now)

    def _file(self, cycles: Sequence[Cycle], now: datetime) -> None:
        self.seen += cycles
        for device in self.home.appliances:
            if new := [_as_measured(each, device, self.home, now) for each in cycles if each.appliance == device.id]:
                jobs = self.jobs[device.id] = [*self.jobs.get(device.id, ()), *new]
                self.records[device.id] = self.records.get(device.id, Record()).taught_by(jobs, device, self.home.zone)

    def _question(self, now: datetime, loaded: Cycle | None) -> Ask | None:
        until = published_until(now, self.home.zone)
        first, last = (bisect_left(self.prices, (edge.timestamp(),)) for edge in (now - RECENT_WEEKS, until))
        situation = Situation(
            self.home, now, self.prices[first:last], Memory(self.answers, self.replies), records=self.records
        )
        if loaded:
            wishes = Wishes(situation.devices[loaded.appliance], self.home, now, [])
            wishes.request(Wish())
            situation = replace(situation, jobs=wishes.jobs)
        return make_plan(situation).summary.question

    def _answered(self, question: Ask, now: datetime) -> Row:
        preference = next(p for p in Situation(self.home, now).beliefs.preferences if p.key == question.key)
        assert preference.between
        hours = Hours(question.device, *preference.between, preference.on_days)
        row = {
            "uses": times_used(hours, self.seen, self.home.zone),
            "overlaps": times_used(hours, self.seen, self.home.zone, any_overlap=True),
            "monthly": question.monthly or 0,
            "brought": self.truth.a_month(hours, self.agreed, self.seen, now, JUDGED),
        }
        self.answers[question.key] = 0
        self.replies.append(Reply(now, question.key, deferred=False))
        self.agreed.append(hours)
        return row


def _as_measured(cycle: Cycle, device: Device, home: Home, now: datetime) -> Job:
    """Only its length and its energy are known, so its power is steady."""
    profile = (60 * cycle.kwh / cycle.minutes,) * math.ceil(cycle.minutes / 15)
    draw = Draw(start=cycle.start, end=cycle.end, energy_kwh=cycle.kwh, profile_kw=profile, kw=0, over_at=cycle.end)
    return reviewed(by_hand(device, home, Fact(event=Event.MEASURED, at=cycle.start, draw=draw), ()), now)
