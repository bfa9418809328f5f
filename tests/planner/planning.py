"""Plans a home without a server."""

import json

from app.home.model import Home
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.prices.draft import ReadOptions
from app.prices.reading import read_prices
from app.questions.patience import Memory
from app.questions.supplied import all_preferences
from tests.samples import at


def outcome(home, prices=None, now="00:00", answers=None, jobs=(), replies=(), **more):
    home = Home.model_validate(home)
    series = read_prices(json.dumps(prices).encode(), ReadOptions()).intervals if prices else []
    keys = {preference.id: preference.key for preference in all_preferences(home)}
    memory = Memory({keys[name]: cost for name, cost in (answers or {}).items()}, replies)
    return make_plan(Situation(home, at(now) if isinstance(now, str) else now, series, memory, jobs, **more))


def plan(*arguments, **options):
    return outcome(*arguments, **options).plan


def starts(plan):
    """Each device's first start, as HH:MM in UTC."""
    return {run.device: f"{run.start:%H:%M}" for run in reversed(plan.runs)}
