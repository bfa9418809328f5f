"""The simulated homes' calendar."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

SECOND, MINUTE, HOUR, DAY = timedelta(seconds=1), timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
ZONE = ZoneInfo("Europe/Berlin")


def day_of(moment):
    return moment.astimezone(ZONE).date()


def hours_on(day, start, end):
    """In UTC. Hours that end no later than they start end on the next day."""
    edges = ((day, start), (day + DAY * (end <= start), end))
    return tuple(datetime.combine(on, time.fromisoformat(at), ZONE).astimezone(UTC) for on, at in edges)


def overlap(one, other):
    return max(one[0], other[0]) < min(one[1], other[1])


def parsed(text):
    return text and datetime.fromisoformat(text).astimezone(UTC)
