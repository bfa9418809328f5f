"""Reads a solar forecast: the product's own shape, Solcast's, Forecast.Solar's, or a table of time and power."""

import re
from itertools import pairwise
from typing import Any

from app.errors import Refusal
from app.messages import _
from app.prices.draft import Draft, ReadOptions, Row, rows_of
from app.prices.numbers import read_numbers
from app.prices.reading import draft_of
from app.prices.series import Interval
from app.prices.spans import intervals_of

MAX_KW = 100_000


def read_solar(data: bytes, timezone: str) -> list[Interval]:
    """In kW."""
    options = ReadOptions(timezone=timezone)
    draft = draft_of(data, options, [_known_format])
    # A unit that was spaced out, like "k W", must not be read as watts.
    words = re.findall(r"[a-z]+", re.sub(r"\b([kw]|kw) (?=[wh]h?\b)", r"\1", draft.heading.lower().replace("_", " ")))
    unit = next((unit for unit in ("kw", "kwh", "w", "watts", "wh") if unit in words), None)
    if not unit:
        raise Refusal(_("The forecast's heading should say whether it is in kW, W, kWh or Wh."))
    values = read_numbers(draft.rows, draft.decimal, could_be_thousands=not unit.startswith("k"))
    for row, value in zip(draft.rows, values, strict=True):
        if value and not 0 <= value <= 1000 * MAX_KW:
            raise Refusal(_("{number} is not a solar power", number=format(value, "g")), row.place)
    return [
        Interval(
            start, end, value / (1 if unit.startswith("k") else 1000) / ((end - start) / 3600 if "h" in unit else 1)
        )
        for start, end, value in intervals_of(draft, values, options)
    ]


def _known_format(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"intervals": entries}:
            return Draft("Whenabouts", rows_of(entries, "intervals", "start", "end", "kw"), heading="kW")
        case {"forecasts": [{"period_end": _}, *_] as entries}:
            rows = rows_of(entries, "forecasts", "period_end", None, "pv_estimate")
            return Draft("Solcast", [row._replace(start=None, end=row.start) for row in rows], heading="kW")
        case {"detailedforecast": entries}:
            return Draft(
                "Solcast", rows_of(entries, "detailedForecast", "period_start", None, "pv_estimate"), heading="kW"
            )
        case {"watt_hours_period": dict(energies)}:
            # Each is the energy since the time before, and a day's first time is its sunrise.
            rows = [Row(end, start.upper(), end.upper(), wh) for (start, _), (end, wh) in pairwise(energies.items())]
            return Draft("Forecast.Solar", rows, heading="Wh")
    return None
