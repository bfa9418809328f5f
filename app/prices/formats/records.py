"""Any other JSON that is a table at heart: a list of objects or pairs, or values by time, as EMHASS takes them."""

from re import Pattern
from typing import Any

from app.prices.draft import Draft, ReadOptions
from app.prices.formats.grids import Grid, is_data
from app.prices.formats.table import read_table
from app.prices.numbers import tidy

MAX_COLUMNS = 50


def read(document: Any, options: ReadOptions, wanted: Pattern[str]) -> Draft | None:
    siblings = document if isinstance(document, dict) else {}
    titles = [[f"{key} {value}"] for key, value in siblings.items() if "unit" in key or "currency" in key]
    for name, part in [("value", document), *siblings.items()]:
        heading, rows = _as_rows(name, part)
        if rows and is_data(rows[0]):
            grid = Grid([*titles, heading, *rows], "entry", first_number=-len(titles), decimal="point")
            return read_table(grid, options, wanted)
    return None


def _as_rows(name: str, part: Any) -> tuple[list[str], list[list[str]]]:
    match part:
        case [dict(first), *_]:
            keys = [key for key, value in first.items() if not isinstance(value, dict | list)][:MAX_COLUMNS]
            return keys, [[tidy(e.get(key)) for key in keys] if isinstance(e, dict) else [tidy(e)] for e in part]
        case [[_, _], *_]:
            return ["time", name], [list(map(tidy, pair)) if isinstance(pair, list) else [tidy(pair)] for pair in part]
        case dict() if not any(isinstance(value, dict | list) for value in part.values()):
            return ["time", name], [[time.upper(), tidy(value)] for time, value in part.items()]
    return [], []
