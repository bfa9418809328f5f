"""Recognises a price file by its content, and settles its unit."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from re import Pattern
from statistics import median
from typing import Any

from app.errors import Ambiguous, Refusal
from app.files import check_size, decode, parse_json
from app.messages import _
from app.prices.draft import Draft, ReadOptions
from app.prices.formats import entsoe, home_assistant, native, records, suppliers
from app.prices.formats.grids import is_workbook, text_grid, workbook_grid
from app.prices.formats.table import PRICE, read_table
from app.prices.numbers import read_numbers
from app.prices.series import MAX_PRICE, Prices
from app.prices.spans import intervals_of
from app.prices.units import UNITS

Reader = Callable[[Any, ReadOptions], Draft | None]

READERS: Sequence[Reader] = (*native.READERS, *suppliers.READERS, *home_assistant.READERS)
# Where Node-RED, Home Assistant and GraphQL put the part that matters.
ENVELOPES = ("payload", "data", "attributes", "new_state", "service_response", "result", "response", "forecast")
# Above this, a price that is only said to be "per kWh" may well be in cents.
MOST_PER_KWH = 8


def read_prices(data: bytes, options: ReadOptions) -> Prices:
    draft = draft_of(data, options, READERS, PRICE)
    label = draft.stated.or_else(draft.usual)
    divisor = UNITS[options.unit] if options.unit else label.divisor
    values = read_numbers(draft.rows, options.decimal or draft.decimal, could_be_thousands=divisor not in (1, 100))
    given = [value for value in values if value is not None]
    if not given:
        raise Refusal(_("The file holds no prices."))

    is_bare = draft.stated.energy == 1 and draft.stated.minor is None and draft.usual.divisor is None
    if options.unit and draft.stated.divisor not in (None, divisor) and not is_bare:
        raise Ambiguous(_("The file states its own unit, and it is not {unit}.", unit=options.unit), "unit", [""])
    if not divisor or (is_bare and not options.unit and median(given) > MOST_PER_KWH):
        message = _(
            "The file doesn't say whether {price} is per kWh, per MWh or in cents.", price=format(given[0], "g")
        )
        raise Ambiguous(message, "unit", list(UNITS))
    for row, value in zip(draft.rows, values, strict=True):
        if value and abs(value) > MAX_PRICE * divisor:
            raise Refusal(_("{text} is too large for a price", text=str(row.value)[:40]), row.place)
    per_kwh = [value and round(value / divisor, 10) + 0.0 for value in values]
    return Prices(label.currency, intervals_of(draft, per_kwh, options), draft.format, draft.series)


def draft_of(data: bytes, options: ReadOptions, readers: Sequence[Reader], column: Pattern[str]) -> Draft:
    """`readers` know the JSON formats. Whatever else has rows of a time and a value is read as a table.

    `column` matches the heading to look for in it.
    """
    check_size(len(data))
    if is_workbook(data):
        return read_table(workbook_grid(data), options, column)
    text = decode(data, any_code_page=True).lstrip()
    if text.startswith("<"):
        return entsoe.read(text, options)
    if not text.startswith(("{", "[")):
        return read_table(text_grid(decode(data, any_code_page=True)), options, column)
    parts = list(_unwrapped(parse_json(text, key=lambda name: name.strip().lower())))
    as_a_table: Reader = partial(records.read, wanted=column)
    for reader in (*readers, as_a_table):
        for part in parts:
            if draft := reader(part, options):
                return draft
    raise Refusal(_("This JSON is in no format that Whenabouts knows, and holds no list of times and values."))


def _unwrapped(document: Any) -> Iterator[Any]:
    yield document
    match document:
        case dict():
            for key in ENVELOPES:
                yield from _unwrapped(document[key]) if key in document else ()
        case [only]:
            yield from _unwrapped(only)
        case str() if document.startswith("{"):
            yield from _unwrapped(parse_json(document, key=lambda name: name.strip().lower()))
