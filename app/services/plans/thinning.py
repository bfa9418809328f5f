"""Readings lose detail as they age. The runs that were found in them are jobs, and are kept as they are."""

import numpy as np
from sqlmodel import col, delete

from app.jobs.thinning import thinned
from app.services.context import Context
from app.store import readings
from app.store.readings import Point
from app.store.tables import ReadingRow
from app.timing import DAY

# After this long, one reading is kept for each so many seconds.
STEPS = ((35 * DAY, 900), (2 * DAY, 60))
KEPT_FOR = 400 * DAY
DAY_SECONDS = 86400


def thin(ctx: Context) -> None:
    """A day of one series at a time, so that no other write waits for long."""
    now = ctx.clock()
    with ctx.db.write() as session:
        session.exec(delete(ReadingRow).where(col(ReadingRow.at) < int((now - KEPT_FOR).timestamp())))
    for age, step in STEPS:
        with ctx.db.read() as session:
            due = readings.days_finer_than(session, step, int((now - age).timestamp()))
        for series, day in due:
            span = day * DAY_SECONDS, (day + 1) * DAY_SECONDS - 1
            with ctx.db.write() as session:
                if points := series.between(session, *span):
                    series.remove(session, *span)
                    series.add(session, (_means if series.quantity.endswith("kw") else _samples)(points, step), step)


def _means(points: list[Point], step: int) -> list[Point]:
    times, kw = np.array(points).T
    times, kw = thinned(times.astype(np.int64), kw, step)
    return list(zip(times.tolist(), kw.tolist(), strict=True))


def _samples(points: list[Point], step: int) -> list[Point]:
    """The last of each step, where it differs from the one before."""
    last = list({at // step: (at, value) for at, value in points}.values())
    return [point for index, point in enumerate(last) if not index or point[1] != last[index - 1][1]]
