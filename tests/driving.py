"""A car whose `finish_by` is "?", in a home that is cheapest from 02:00 to 04:00."""

from datetime import timedelta

import pytest

from tests.house import car, when
from tests.samples import at

DEAR_EVENING = {
    "price": 0.30,
    "bands": [{"between": ["02:00", "04:00"], "price": 0.10}, {"between": ["22:00", "02:00"], "price": 0.24}],
}


@pytest.fixture
def driver(nightly):
    def driver(now="17:00", *others, home=(), **fields):
        unknown = car(**{"on_request": True, "min_run_minutes": 30, **fields}) | {"finish_by": "?"}
        return nightly(unknown, *others, now=now, **{"tariff": DEAR_EVENING, **dict(home)})

    return driver


def reply(h, question, cost):
    return h.api.post(f"{h.path}/answers", json={"question_id": question["id"], "cost": cost})


def last_end(h):
    return max(at(run["end"]) for run in h.plan["runs"] if run["device"] == "car")


def stays(h, leaves, days=20):
    """Before today, it came at 17:00 each day and left after so many hours."""
    arrivals = [when("17:00") - timedelta(days=day) for day in range(days, 0, -1)]
    changes = [(time + timedelta(hours=hours), not hours) for time in arrivals for hours in (0, leaves)]
    return h.upload([{"device": "car", "at": time.isoformat(), "connected": is_in} for time, is_in in changes])
