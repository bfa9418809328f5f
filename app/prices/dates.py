"""Reads dates and times as people write them. A time with no zone of its own comes back without one."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cache, lru_cache
from typing import NamedTuple

from babel.dates import get_month_names

from app.errors import Ambiguous, either
from app.messages import _
from app.prices.draft import DateOrder
from app.prices.numbers import tidy

_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ](?!24)\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?", re.ASCII)
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?"
    rf" ?\(?(?P<zone>{'|'.join(_ZONES)})? ?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?)?\)?"
)
_TIME = re.compile(_CLOCK, re.ASCII)
_DATE_THEN_TIME = re.compile(rf"(?P<date>.+?)(?:t|,? (?:(?:kl\.?|klo|at|um|om|-) )?){_CLOCK}")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?([./-]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?", re.ASCII)
_RANGE = re.compile(r" (?:-|–|—|to|bis) |(?<=\d)[–—](?=\d)|(?<=^\d\d[:.]\d\d)-(?=\d\d[:.]\d\d$)")
_EXCEL_DAY_ZERO = datetime.fromisoformat("1899-12-30")
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")


class Stamp(NamedTuple):
    """`days` has the date under each order of day and month that it could be written in."""

    days: tuple[tuple[DateOrder | None, date], ...]
    since_midnight: timedelta
    zone: timezone | None = None

    def read(self, order: DateOrder | None) -> datetime | None:
        day = next((day for written, day in self.days if written in (order, None)), None)
        return datetime.combine(day, time(), self.zone) + self.since_midnight if day else None


def split_range(text: str) -> tuple[str, str | None]:
    """A cell such as "00:00 - 01:00" or "14.01.2026 00:00 - 14.01.2026 01:00" as its two ends."""
    parts = _RANGE.split(text)
    return (parts[0], parts[1]) if len(parts) == 2 and not parse_date(parts[0]) else (text, None)


def parse_stamp(cell: object) -> datetime | Stamp | None:
    """A date with a time of day, in words or as a count of seconds, milliseconds or spreadsheet days."""
    text = tidy(cell)
    try:
        if _ISO.fullmatch(text):
            return datetime.fromisoformat(text)
        if len(text) > 80:
            return None
        if re.fullmatch(r"(19|20)\d{6}(T?\d{4}(\d\d)?)(Z|[+-]\d{4})?", text, re.ASCII):
            return datetime.fromisoformat(f"{text[:8]}T{text[8:].lstrip('T')}")
        if re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII):
            return _from_count(float(text.replace(",", ".")))
        found = _DATE_THEN_TIME.fullmatch(" ".join(text.lower().split()))
        return Stamp(days, *_clock(found)) if found and (days := parse_date(found["date"])) else None
    except (ValueError, OverflowError):
        return None


def parse_time(text: str) -> tuple[timedelta, timezone | None] | None:
    try:
        return _clock(found) if (found := _TIME.fullmatch(text.lower())) else None
    except ValueError:
        return None


def _from_count(count: float) -> datetime | None:
    if 32_874 <= count < 73_051:  # The years 1990 to 2099, in a spreadsheet's days.
        return _EXCEL_DAY_ZERO + timedelta(minutes=round(count * 1440))
    seconds = count / 1000 if count >= 6e11 else count
    return datetime.fromtimestamp(round(seconds), UTC) if 6e8 <= seconds < 4.2e9 else None


def _clock(found: re.Match[str]) -> tuple[timedelta, timezone | None]:
    hour, minute, second = (int(found[part] or 0) for part in ("hour", "minute", "second"))
    if (
        minute > 59
        or second > 59
        or hour * 3600 + minute * 60 + second > 86400
        or (found["half"] and not 1 <= hour <= 12)
    ):
        raise ValueError("not a time of day")
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    zone = None
    if found["sign"]:
        zone = timezone(
            int(f"{found['sign']}1") * timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        )
    elif found["zone"]:
        zone = timezone(timedelta(hours=_ZONES[found["zone"]]))
    return timedelta(hours=hour, minutes=minute, seconds=second), zone


@lru_cache(maxsize=4096)
def parse_date(text: str) -> tuple[tuple[DateOrder | None, date], ...]:
    """Every date that the text could mean. Dots put the day first, and so does a month in words."""
    text = text.lower().strip()
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII):
        return _valid([(None, text[:4], text[4:6], text[6:])])
    if found := _NUMERIC_DATE.fullmatch(re.sub(r"^[^\W\d]+\.?,? ", "", text)):
        first, mark, second, third = found.groups()
        if len(first) == 4:
            return _valid([(None, first, second, third)])
        readings = {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}
        orders = _ORDERS if mark == "-" and len(third) == 2 else _ORDERS[:2]
        return _valid([(None, *readings["dmy"])] if mark == "." else [(order, *readings[order]) for order in orders])
    numbers = re.findall(r"[0-9]+", text)
    if len(numbers) != 2 or not (words := re.findall(r"[^\W\d]{3,}", text)):
        return ()
    # The last word that is a month: a weekday may come before it.
    months = [_months()[word] for word in words if word in _months()]
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _valid([(None, year, str(months[-1]), day)]) if months else ()


def _valid(readings: Iterable[tuple[DateOrder | None, str, str, str]]) -> tuple[tuple[DateOrder | None, date], ...]:
    dates = []
    for order, year, month, day in readings:
        try:
            if len(year) in (2, 4):
                dates.append((order, date(int(year) + 2000 * (len(year) == 2), int(month), int(day))))
        except (ValueError, OverflowError):
            continue
    return tuple(dates)


@cache
def _months() -> dict[str, int]:
    """English last, so that it wins any clash."""
    return {
        name.lower().rstrip("."): number
        for locale in ("fi", "it", "es", "fr", "da", "nb", "sv", "nl", "de", "en_GB", "en")
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for number, name in get_month_names(width, context, locale).items()
    }


def settle_order(stamps: Iterable[datetime | Stamp | None]) -> DateOrder | None:
    """The one order of day and month that fits the most dates. Several will do only if they read all alike."""
    written = list({stamp.days: None for stamp in stamps if isinstance(stamp, Stamp) and stamp.days[0][0]})
    readings = {order: [dict(days).get(order) for days in written] for order in _ORDERS}
    fewest = min(dates.count(None) for dates in readings.values())
    fitting = [order for order, dates in readings.items() if dates.count(None) == fewest]
    for days in written:
        if len(meanings := {day for order, day in days if order in fitting}) > 1:
            could_be = either(f"{day.day} {day:%B %Y}" for day in sorted(meanings))
            message = _("The order of day and month is unclear: a date could be {dates}.", dates=could_be)
            raise Ambiguous(message, "date_order", list(fitting))
    return fitting[0]
