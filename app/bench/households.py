"""A month of the product's own questions with simulated people, against asking nothing and asking everything."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from typing import NamedTuple

from app.bench.running import Row, Runner, grouped, means
from app.home.device import Device
from app.home.model import Home, Preference
from app.home.stores import Battery
from app.planner.simulation import Life, Simulation, true_costs
from app.planner.situation import Situation
from app.questions.supplied import is_about_the_night
from app.questions.topics import Topic, all_topics
from app.timing import DAY, MINUTE, Horizon

NEVER = math.inf
# How often a simulated person replies "not now".
NOT_NOW = 0.2
# In euros: what a job counts for that ran in a "never" which the planner didn't know.
VIOLATION = 5
# In euros. A share of a smaller gap says nothing.
LEAST_GAP = 1


class Kind(NamedTuple):
    """Each true cost is drawn from `costs`. It is for a job, or for a day of less comfort."""

    costs: tuple[float, ...]
    minds_noise_at_night: bool = False

    def cost(self, topic: Topic, rng: random.Random) -> float:
        is_at_night = isinstance(topic, Preference) and is_about_the_night(topic)
        return NEVER if is_at_night and self.minds_noise_at_night else rng.choice(self.costs)


# Only the first is close to the prior.
PEOPLE = {
    "typical": Kind((0, 0, 0.5, 0.5, 2, NEVER)),
    "easy-going": Kind((*[0] * 7, 0.1, 0.1, NEVER)),
    "fussy": Kind((0, 1, 3, 5, NEVER)),
    "light sleeper": Kind((0, 0, 0.25), minds_noise_at_night=True),
}


def households(runner: Runner, known: Situation, first: date, days: int) -> list[Row]:
    """One more day is lived, on which no window opens. Or a later deadline would move the last jobs off the bill."""
    dates = [first + offset * DAY for offset in range(days + 1)]
    known = replace(known, home=known.home.changed(paused_from=dates[-1]))
    # These plan the same for everybody.
    blind = {"ask nothing": _unasking(known, dates, {})}
    if not known.home.stores:
        held = known.home.changed(devices=list(map(_held_at_usual_time, known.home.appliances)))
        fine = {topic.id: 0.0 for topic in _unknowns(known.home) if isinstance(topic, Preference)}
        usual = _unasking(replace(known, home=held), dates, {})
        blind = {"usual times": usual, "cheapest hour": _unasking(known, dates, fine)} | blind
    tasks = [(kind, seed) for kind in PEOPLE for seed in runner.seeds]
    rows = [row for rows in runner.each(partial(_live, known, dates, blind), tasks) for row in rows]
    return _summed_up([*rows, *(row | {"people": "all"} for row in rows)])


def _summed_up(rows: Sequence[Row]) -> list[Row]:
    """`gap_closed` is the share of the way from asking nothing to knowing everything."""
    summary = means(rows, "people", "planner")
    totals = {(row["people"], row["planner"]): row["total"] for row in summary}
    for row, (_, group) in zip(summary, grouped(rows, "people", "planner"), strict=True):
        silent, knowing = (totals[row["people"], planner] for planner in ("ask nothing", "knows everything"))
        gap = {"gap_closed": (silent - row["total"]) / (silent - knowing)} if silent - knowing >= LEAST_GAP else {}
        row |= gap | {
            "of_knowing": row["total"] / knowing,
            "most_questions": max(one["questions"] for one in group),
            "most_a_day": max(one["most_a_day"] for one in group),
        }
    return summary


def _live(known: Situation, dates: Sequence[date], blind: Mapping[str, Life], task: tuple[str, int]) -> list[Row]:
    kind, seed = task
    home, rng = known.home, random.Random(f"{kind} {seed}")
    person = {topic.id: PEOPLE[kind].cost(topic, rng) for topic in _unknowns(home)}
    truth = true_costs(home, person)

    def reply(name: str) -> float | None:
        return None if rng.random() < NOT_NOW else truth[name]

    lives = {**blind, "whenabouts": Life(known).through(dates, reply)}
    rows = {name: _row(life.scored(truth), known) for name, life in lives.items()}
    knowing = _row(_unasking(known, dates, person).scored(truth), known)
    # It has every answer before its first plan: it has no daily limit, and puts a question again at once.
    count = len(person) / (1 - NOT_NOW)
    bother = home.base_bother * count
    asked = {"questions": count, "most_a_day": count, "bother": bother, "total": knowing["total"] + bother}
    rows |= {"ask everything": knowing | asked, "knows everything": knowing}
    return [{"people": kind, "planner": name} | row for name, row in rows.items()]


def _unknowns(home: Home) -> list[Topic]:
    return [topic for topic in all_topics(home) if not isinstance(topic, Preference) or topic.cost == "?"]


def _unasking(known: Situation, dates: Sequence[date], told: Mapping[str, float]) -> Life:
    return Life(replace(known, home=known.home.changed(questions_per_day=0)), told).through(dates)


def _row(lived: Simulation, known: Situation) -> Row:
    asked = [len(day.asked) for day in lived.days]
    costs = {
        "energy": lived.energy_cost - _left_in_stores(lived, known),
        "preferences": lived.preference_cost + VIOLATION * lived.violations,
        "bother": lived.bother_cost,
    }
    counts = {"questions": sum(asked), "most_a_day": max(asked), "violations": lived.violations}
    return counts | costs | {"total": sum(costs.values())}


def _left_in_stores(lived: Simulation, known: Situation) -> float:
    """What they hold more than at first, at the last day's mean price. Ending with a cold house is no saving."""
    last, kwh = lived.slots[-1], 0.0
    for store in known.home.stores:
        each = store.capacity_kwh / 100 if isinstance(store, Battery) else store.mass / store.cop
        kwh += each * (last.levels[store.id] - store.first_level)
    return kwh * float(known.curve(Horizon.covering(last.start - DAY, last.start)).prices.mean())


def _held_at_usual_time(device: Device) -> Device:
    assert device.usual_start is not None
    end = datetime.combine(date.min, device.usual_start) + device.duration * MINUTE
    return device.model_copy(update={"earliest_start": device.usual_start, "finish_by": end.time()})
