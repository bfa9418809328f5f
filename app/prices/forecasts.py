"""Reads a forecast of solar power, of the household's load or of the outdoor temperature."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from re import Pattern

from app.errors import Ambiguous, Refusal
from app.messages import _
from app.prices.draft import Draft, ReadOptions, Row
from app.prices.formats import forecasts
from app.prices.numbers import read_numbers
from app.prices.reading import Reader, draft_of
from app.prices.series import Interval
from app.prices.spans import intervals_of

MAX_KW = 100_000
COLDEST_C, HOTTEST_C = -90, 60

# Which column of a table to read, if it has several.
_SOLAR = re.compile(r"(?<![a-z])pv|sol|sonne|zon(?!e)|produ|erzeug|generat", re.I)
_LOAD = re.compile(r"load|\blast|consum|conso|verbr|f[oö]rbru|kulutus|demand|usage", re.I)
_TEMPERATURE = re.compile(r"temp|outdoor|outside|au(ss|ß)en|lämpö|°", re.I)
_FAHRENHEIT = re.compile(r"fahrenheit|(?<![a-z])(deg)?f(?![^\W\d_])", re.I)


def read_solar(data: bytes, timezone: str) -> list[Interval]:
    """In kW."""
    return _read_power(data, timezone, forecasts.SOLAR, _SOLAR)


def read_load(data: bytes, timezone: str) -> list[Interval]:
    """In kW."""
    return _read_power(data, timezone, forecasts.LOAD, _LOAD)


def read_outdoor(data: bytes, timezone: str) -> list[Interval]:
    """In °C."""
    with _options(timezone) as options:
        draft = draft_of(data, options, forecasts.OUTDOOR, _TEMPERATURE)
        if re.search(r"pri[csjx]|preis|wh?\b", draft.heading, re.I):
            raise Refusal(_("The column {heading} holds no temperatures.", heading=repr(draft.heading)))
        values = read_numbers(draft.rows, draft.decimal, could_be_thousands=False)
        if _FAHRENHEIT.search(draft.heading):
            values = [None if value is None else round((value - 32) / 1.8, 2) for value in values]
        if row := _first_outside(draft, values, COLDEST_C, HOTTEST_C):
            raise Refusal(_("{text} is not an outdoor temperature in °C", text=str(row.value)[:40]), row.place)
        return intervals_of(draft, values, options)


def _read_power(data: bytes, timezone: str, readers: Sequence[Reader], column: Pattern[str]) -> list[Interval]:
    with _options(timezone) as options:
        draft = draft_of(data, options, readers, column)
        unit = _unit_of_power(draft.heading)
        per_kilo = 1 if unit.startswith("k") else 1000
        values = read_numbers(draft.rows, draft.decimal, could_be_thousands=per_kilo > 1)
        if row := _first_outside(draft, values, 0, 1000 * MAX_KW):
            raise Refusal(_("{text} is negative, or far too large", text=str(row.value)[:40]), row.place)
        return [
            Interval(start, end, value / per_kilo / ((end - start) / 3600 if "h" in unit else 1))
            for start, end, value in intervals_of(draft, values, options)
        ]


def _unit_of_power(heading: str) -> str:
    # A unit that was spaced out, like "k W", must not be read as watts.
    words = re.findall(r"[a-z]+", re.sub(r"\b([kw]|kw) (?=[wh]h?\b)", r"\1", heading.lower().replace("_", " ")))
    if unit := next((unit for unit in ("kw", "kwh", "w", "watts", "wh") if unit in words), None):
        return unit
    raise Refusal(_("The forecast's heading should say whether it is in kW, W, kWh or Wh."))


def _first_outside(draft: Draft, values: Sequence[float | None], least: float, most: float) -> Row | None:
    return next((row for row, value in zip(draft.rows, values, strict=True) if not least <= (value or 0) <= most), None)


@contextmanager
def _options(timezone: str) -> Iterator[ReadOptions]:
    """A forecast is sent with no options, so a doubt must be settled in the file."""
    try:
        yield ReadOptions(timezone=timezone)
    except Ambiguous as doubt:
        fixes = {
            "series": _("Keep only one of them."),
            "date_order": _("Write dates as 2026-01-31."),
            "decimal": _("Leave out the marks between thousands, or write two decimals."),
        }
        raise Refusal(_("{problem} {advice}", problem=doubt.message, advice=fixes[doubt.field or ""])) from None
