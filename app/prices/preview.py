"""What a file would give under each answer to the question that it raises."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.errors import Ambiguous, Refusal
from app.prices.draft import ReadOptions
from app.prices.reading import read_prices
from app.prices.series import Prices

# A large file is previewed for as many choices as fit in this time.
SECONDS = 3


class Preview(NamedTuple):
    choice: str
    prices: Prices | None


def previews(data: bytes, options: ReadOptions, field: str, choices: Sequence[str], zone: str) -> Iterator[Preview]:
    deadline = time.monotonic() + SECONDS
    for choice in choices:
        settled = options.model_copy(update={"timezone": options.timezone or zone, field: choice or None})
        yield Preview(choice, _provisionally(data, settled) if time.monotonic() < deadline else None)


def _provisionally(data: bytes, options: ReadOptions) -> Prices | None:
    """Any further question gets its first answer for now. It is asked in its turn."""
    for _ in ReadOptions.model_fields:
        try:
            return read_prices(data, options)
        except Ambiguous as doubt:
            options = options.model_copy(update={doubt.field or "": doubt.choices[0] or None})
        except Refusal:
            break
    return None
