"""The product's own price shape, and evcc's, which is nearly the same."""

from typing import Any

from app.prices.draft import Draft, ReadOptions, rows_of
from app.prices.units import PER_KWH, in_currency


def whenabouts(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"intervals": entries}:
            rows = rows_of(entries, "intervals", "start", "end", "price")
            return Draft("Whenabouts", rows, in_currency(document.get("currency")), PER_KWH)
    return None


def evcc(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"rates": [{"start": _, "value": _}, *_] as entries}:
            return Draft("evcc", rows_of(entries, "rates", "start", "end", "value"), usual=PER_KWH)
        case {"rates": [{"start": _, "price": _}, *_] as entries}:  # Its older versions.
            return Draft("evcc", rows_of(entries, "rates", "start", "end", "price"), usual=PER_KWH)
    return None


READERS = (whenabouts, evcc)
