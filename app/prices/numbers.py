"""Reads a column of numbers as people write them."""

import math
import re
import unicodedata
from collections.abc import Sequence

from app.errors import Ambiguous, Refusal
from app.messages import _
from app.prices.draft import DecimalMark, Row

MISSING = frozenset(
    ("", "-", "--", "–", "—", "n/a", "n/e", "na", "#n/a", "nan", "null", "none", "unknown", "unavailable")
)

_PLAIN = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?")
_AFFIX = r"(?:[€£$¢]|[^\W\d_]{1,5}\.?)?(?: ?/ ?[km]?wh)?"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[+-])? ?(?P<before>{_AFFIX}) ?(?P<inner>[+-])? ?"
    rf"(?P<digits>[0-9][0-9.,' ]{{0,40}}?|[.,][0-9]{{1,20}})(?P<exponent>e[+-]?[0-9]{{1,3}})?"
    rf" ?(?P<after>{_AFFIX})(?P<trailing>-)?(?(open)\))"
)
_KNOWN_AFFIX = re.compile(
    r"([€£$¢]|eur|gbp|nok|sek|dkk|chf|pln|czk|usd|kr\.?|zł|kč|ct|c|p|cents?|snt|[oøö]re)?( ?/ ?[km]?wh)?"
)
_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(?:([.,' ])[0-9]{3})(?:\1[0-9]{3})*")


def tidy(cell: object) -> str:
    """Undoes what spreadsheets and keyboards do to text: wide digits, odd spaces, forced text."""
    text = "" if cell is None else str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").replace("\u200b", "")
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def split_number(text: str) -> tuple[str, str] | None:
    """The number with its sign in front, and any unit that is written with it. Nothing if it is no number."""
    if _PLAIN.fullmatch(text):
        return text, ""
    found = _DRESSED.fullmatch(text.lower().replace("–", "-")) if len(text) < 64 else None
    if not found or not all(_KNOWN_AFFIX.fullmatch(found[side]) for side in ("before", "after")):
        return None
    negative = found["open"] or found["trailing"] or "-" in (found["sign"], found["inner"])
    return f"{'-' if negative else ''}{found['digits'].strip()}{found['exponent'] or ''}", found["before"] + found[
        "after"
    ]


def read_numbers(rows: Sequence[Row], mark: DecimalMark | None, *, could_be_thousands: bool) -> list[float | None]:
    """1,234 is read as the rest of the column shows. Where that doesn't, and it matters, `mark` must say."""
    texts = [_undressed(row) for row in rows]
    doubtful = [
        (row, text) for row, text in zip(rows, texts, strict=True) if isinstance(text, str) and _is_doubtful(text)
    ]
    if doubtful and not mark:
        shown = {_decimal_mark(text) for text in texts if isinstance(text, str) and not _is_doubtful(text)} - {None}
        if len(shown) == 1:
            mark = shown.pop()
        elif could_be_thousands or shown:
            row, text = doubtful[0]
            small, large = text.replace(",", "."), re.sub("[.,]", "", text)
            message = _(
                "In {place}, {text} could be {small} or {large}.", place=row.place, text=text, small=small, large=large
            )
            raise Ambiguous(message, "decimal", ["point", "comma"])
    return [
        _as_float(text, mark, row) if isinstance(text, str) else text for row, text in zip(rows, texts, strict=True)
    ]


def _undressed(row: Row) -> str | float | None:
    value = row.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return None if value != value else float(max(min(value, 1e300), -1e300))
    text = tidy(value)
    if text.lower() in MISSING:
        return None
    if parts := split_number(text):
        return parts[0]
    raise _not_a_number(row)


def _is_doubtful(text: str) -> bool:
    return len(text) > 4 and text[-4] in ".," and text.count(text[-4]) == 1 and _GROUPED.fullmatch(text) is not None


def _decimal_mark(text: str) -> DecimalMark | None:
    point, comma = text.rfind("."), text.rfind(",")
    if point == comma:
        return None
    # A mark that comes twice groups thousands, so the other one is the decimal mark.
    return "point" if (point > comma) == (text.count(text[max(point, comma)]) == 1) else "comma"


def _as_float(text: str, mark: DecimalMark | None, row: Row) -> float:
    decimal = "," if (mark if mark and _is_doubtful(text) else _decimal_mark(text)) == "comma" else "."
    whole, point, fraction = text.partition(decimal)
    try:
        number = float(
            f"{re.sub('[^-0-9]', '', whole) if _GROUPED.fullmatch(whole) else whole}{point and '.'}{fraction}"
        )
    except ValueError:
        raise _not_a_number(row) from None
    return number if math.isfinite(number) else 1e300


def _not_a_number(row: Row) -> Refusal:
    return Refusal(_("{text} is not a number", text=repr(str(row.value)[:40])), row.place)
