"""A year of market prices, as the measured households pay them and learn of them."""

from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from app.prices.fees import Fees
from app.prices.series import Interval
from app.timing import DAY, local_day, midnight

FEES = Fees(grid_fee=0.14, vat_percent=19)
YEAR = 364 * DAY


def repeated(prices: Sequence[Interval], first: datetime, last: datetime) -> list[Interval]:
    """Their first 52 weeks, again and again, so that each price keeps its weekday and its season."""
    origin, year = prices[0].start, int(YEAR.total_seconds())
    once = [each for each in prices if each.end <= origin + year]
    turns = range((int(first.timestamp()) - origin) // year, (int(last.timestamp()) - origin) // year + 1)
    return [Interval(start + turn * year, end + turn * year, price) for turn in turns for start, end, price in once]


def published_until(now: datetime, zone: ZoneInfo) -> datetime:
    """Tomorrow's prices come at 13:00."""
    return midnight(local_day(now, zone) + DAY * (1 + (now.astimezone(zone).hour >= 13)), zone)
