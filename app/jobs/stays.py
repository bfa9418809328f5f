"""How long a car has stayed plugged in."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from app.timing import MINUTE

STAYS_KEPT = 200
# A car that is back sooner than this has not been away.
SHORTEST_TRIP = 10 * MINUTE


class Stay(NamedTuple):
    """`kwh` is what it needed, if it had a job."""

    arrived: datetime
    left: datetime
    kwh: float | None = None


def stays_in(changes: Iterable[tuple[datetime, bool]]) -> list[Stay]:
    """`changes` say when it was plugged in and unplugged. A loose plug ends no stay."""
    stays: list[Stay] = []
    arrived = None
    for at, is_in in changes:
        if is_in:
            arrived = stays.pop().arrived if stays and at - stays[-1].left < SHORTEST_TRIP else at
        elif arrived:
            stays.append(Stay(arrived, at))
    return stays


def merged(known: Sequence[Stay], new: Sequence[Stay]) -> tuple[Stay, ...]:
    """New stays take the place of those that they overlap."""
    kept = (old for old in known if not any(old.arrived < one.left and one.arrived < old.left for one in new))
    return tuple(sorted([*kept, *new], key=lambda stay: stay.arrived)[-STAYS_KEPT:])
