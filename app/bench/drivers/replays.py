"""Replays each driver's plug-ins through the product's own plans and questions, from no history."""

import random
from collections.abc import Callable, Sequence
from datetime import time
from functools import partial
from typing import NamedTuple

import numpy as np

from app.bench.drivers.plug_ins import ZONE, is_fitted_on
from app.bench.price_year import FEES, published_until, repeated
from app.bench.running import Row, Runner, grouped
from app.home.model import Home
from app.home.presets import PRESETS
from app.jobs.stays import Stay
from app.planner.replay import Driver, Published, Replayer, truthful
from app.planner.situation import Situation
from app.planner.usage import Use
from app.prices.series import Interval
from app.timing import DAY, EARLIEST, HOUR, Horizon

KW, SHORTFALL, BOTHER = 7.4, 1.0, 0.10
FEWEST_PLUG_INS = 150


class Variant(NamedTuple):
    driver: Callable[[random.Random], Driver] = lambda _: truthful
    published: Published | None = None
    questions_per_day: int = 3
    finish_by: time | str = "?"


VARIANTS = {
    "learns and asks": Variant(),
    "prices a day ahead": Variant(published=partial(published_until, zone=ZONE)),
    "ignores half": Variant(lambda rng: lambda ask, leaves: truthful(ask, leaves) if rng.random() < 0.5 else None),
    "an hour out": Variant(lambda rng: lambda ask, leaves: truthful(ask, leaves + rng.choice((-HOUR, HOUR)))),
    "never asks": Variant(questions_per_day=0),
    "done by 07:00": Variant(finish_by=time(7)),
}


def home(variant: Variant = VARIANTS["learns and asks"]) -> Home:
    car = dict(PRESETS["car"]) | {"power_kw": KW, "finish_by": variant.finish_by, "shortfall_per_kwh": SHORTFALL}
    return Home.model_validate(
        {"name": "Driver", "timezone": ZONE.key, "currency": "EUR", "bother": BOTHER, "devices": [car]}
        | {"questions_per_day": variant.questions_per_day, "fees": FEES}
    )


def replays(
    runner: Runner, drivers: dict[int, list[Stay]], prices: Sequence[Interval], names: Sequence[str], most: int | None
) -> list[Row]:
    """Only the first variant is also run on the drivers that the model was fitted on."""
    tasks = [
        (name, driver, stays[:most])
        for name in names
        for driver, stays in drivers.items()
        if len(stays) >= FEWEST_PLUG_INS and (name == names[0] or not is_fitted_on(driver))
    ]
    rows = runner.each(partial(_replay, prices, runner.seed), tasks)
    both = [row | {"drivers": "all"} for row in rows if row["variant"] == names[0]]
    return [label | _summed(group) for label, group in grouped([*both, *rows], "variant", "drivers")]


def _summed(rows: list[Row]) -> Row:
    def total(column: str) -> float:
        return float(sum(row[column] for row in rows))

    return {
        "count": len(rows),
        "plug_ins": int(total("plug_ins")),
        "percent_of_possible": 100 * total("saved") / total("possible"),
        "percent_short": 100 * total("short") / total("plug_ins"),
        "questions_a_week": total("questions") / total("weeks"),
        "most_a_week": max(row["questions"] / row["weeks"] for row in rows),
        "saved_a_year": 52 * total("saved") / total("weeks"),
        "beyond_the_charger": int(total("beyond")),
    }


def _replay(prices: Sequence[Interval], seed: int, task: tuple[str, int, list[Stay]]) -> Row:
    """A need that the charger could not have met in the stay is cut to what it could."""
    name, driver, stays = task
    variant = VARIANTS[name]
    uses = [Use("car", arrived, left, min(kwh or 0, KW * ((left - arrived) / HOUR))) for arrived, left, kwh in stays]
    given = Situation(home(variant), EARLIEST, repeated(prices, uses[0].ready - 14 * DAY, uses[-1].leaves + 7 * DAY))
    jobs = Replayer(given, uses, variant.driver(random.Random(f"{seed}/{driver}")), variant.published).live().jobs
    at_once, best = np.sum([_references(use, given) for use in uses], axis=0)
    questions = sum(job.questions for job in jobs)
    paid = sum(SHORTFALL * job.short_kwh + sum(run.energy_cost for run in job.runs) for job in jobs)
    return {
        "variant": name,
        "drivers": "fitted on" if is_fitted_on(driver) else "held out",
        "plug_ins": len(uses),
        "possible": at_once - best,
        "saved": at_once - paid - BOTHER * questions,
        "short": sum(job.short_kwh > 1 for job in jobs),
        "questions": questions,
        "weeks": (uses[-1].leaves - uses[0].ready) / (7 * DAY),
        "beyond": sum((stay.kwh or 0) > use.energy_kwh + 1 for stay, use in zip(stays, uses, strict=True)),
    }


def _references(use: Use, given: Situation) -> tuple[float, float]:
    """The cost of charging at once, and the least cost for someone who knows the departure."""
    horizon = Horizon.covering(use.ready, use.leaves)
    prices = given.curve(horizon).prices
    room = KW * np.diff(horizon.edges().clip(use.ready.timestamp(), use.leaves.timestamp())) / 3600

    def cost(order: np.ndarray) -> float:
        return float(np.diff(room[order].cumsum().clip(max=use.energy_kwh), prepend=0) @ prices[order])

    return cost(np.arange(horizon.slots)), cost(prices.argsort())
