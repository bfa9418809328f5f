"""Recognises a price file by its content, and checks what its reader found."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

from app.errors import Ambiguous, Refusal
from app.files import decode, parse_json
from app.prices.draft import PER_KWH, Draft, ReadOptions, Row
from app.prices.formats import native, nordpool
from app.prices.series import MAX_PRICE, Interval, Prices
from app.timing import EARLIEST, LATEST


def read_prices(data: bytes, options: ReadOptions) -> Prices:
    document = parse_json(decode(data))
    for reader in (native, nordpool):
        if draft := reader.read(document, options):
            return _finished(draft, options)
    raise Refusal("This is not a price file that Whenabouts can read.")


def _finished(draft: Draft, options: ReadOptions) -> Prices:
    intervals = intervals_of(draft.rows, PER_KWH[draft.unit or "kWh"], options)
    return Prices(draft.currency and str(draft.currency).upper(), intervals)


def intervals_of(rows: Sequence[Row], divisor: int, options: ReadOptions) -> list[Interval]:
    placed = sorted((_interval(row, divisor, options), row.place) for row in rows if row.price is not None)
    if not placed:
        raise Refusal("The file holds no prices.")
    for (earlier, other), (later, place) in pairwise(placed):
        if later.start < earlier.end:
            raise Refusal(f"overlaps {other}", place)
    return [interval for interval, _ in placed]


def _interval(row: Row, divisor: int, options: ReadOptions) -> Interval:
    start, end = (_seconds(text, row.place, options) for text in (row.start, row.end))
    if end <= start:
        raise Refusal("should end after it starts", row.place)
    if isinstance(row.price, bool) or not isinstance(row.price, int | float) or not abs(row.price) <= MAX_PRICE:
        raise Refusal(f"{row.price!r} is not a price", row.place)
    return Interval(start, end, round(row.price / divisor, 10))


def _seconds(text: object, place: str, options: ReadOptions) -> int:
    try:
        moment = datetime.fromisoformat(str(text))
    except ValueError:
        raise Refusal(f"{text!r} is not a date and time", place) from None
    if not moment.tzinfo:
        if not options.timezone:
            raise Ambiguous("The file's times have no offset. Say which time zone they are in.", "timezone", [])
        moment = moment.replace(tzinfo=ZoneInfo(options.timezone))
    if not EARLIEST <= moment < LATEST:
        raise Refusal(f"{text!r} is out of range", place)
    return int(moment.timestamp())
