"""Hours that come back every week, and values that follow them: a price, a limit, a temperature."""

from collections.abc import Iterable, Sequence
from datetime import time
from typing import Annotated
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field

from app.schema import Model, Pair, Whole
from app.timing import MINUTES_PER_DAY, WEEK, Days, Horizon, WallTime, minute_of_day, minutes_between

MINUTES_PER_WEEK = 7 * MINUTES_PER_DAY
MAX_BANDS = 200

Months = Annotated[
    tuple[Annotated[Whole, Field(ge=1, le=12)], ...],
    Field(min_length=1),
    AfterValidator(lambda months: tuple(sorted(set(months)))),
]


class Hours(Model):
    between: Pair[WallTime] = Field((time(), time()), description="Two equal times mean 24 hours.")
    days: Days = Field(WEEK, description="The days on which the hours begin.")
    months: Months | None = Field(None, description="From 1 to 12. All year, if left out.")


def week_of(default: float, bands: Iterable[tuple[Hours, float]], month: int) -> NDArray[np.float64]:
    """A value for each minute since Monday 00:00. Where bands overlap, the later one applies."""
    values = np.full(MINUTES_PER_WEEK, default, dtype=float)
    for hours, value in bands:
        minutes = minute_of_day(hours.between[0]) + np.arange(minutes_between(*hours.between))
        for day in hours.days if month in (hours.months or [month]) else ():
            values[(WEEK.index(day) * MINUTES_PER_DAY + minutes) % MINUTES_PER_WEEK] = value
    return values


def by_minute(
    default: float, bands: Sequence[tuple[Hours, float]], horizon: Horizon, zone: ZoneInfo
) -> NDArray[np.float64]:
    """A row for each slot, and a column for each of its minutes."""
    values = np.full((horizon.slots, 15), default, dtype=float)
    if bands:
        minutes = (horizon.minute_of_week(zone)[:, None] + np.arange(15)) % MINUTES_PER_WEEK
        is_seasonal = any(hours.months for hours, _ in bands)
        months = np.array([day.month for day in horizon.days(zone)]) if is_seasonal else np.ones(horizon.slots, int)
        for month in set(months.tolist()):
            values[months == month] = week_of(default, bands, month)[minutes[months == month]]
    return values
