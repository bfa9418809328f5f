"""From bytes to text and to JSON, for every file and request body that the product reads."""

import codecs
import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from app.errors import Refusal, TooLarge
from app.messages import _

MAX_BYTES = 64 * 1024 * 1024
MAX_NESTING = 64

_STRING = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?', re.DOTALL)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w.-]{1,30})["']""")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLarge(_("It is larger than the limit of {limit} MB.", limit=MAX_BYTES // 2**20))


def decode(data: bytes, *, any_code_page: bool = False) -> str:
    """Reads UTF-8, UTF-16 and UTF-32, with a byte-order mark or without.

    A legacy code page can't be told from its bytes. That is harmless where only digits count, as in a price file,
    so `any_code_page` lets it pass. Elsewhere it would garble names, and is refused.
    """
    check_size(len(data))
    encoding = json.detect_encoding(data)
    try:
        # A file that was saved twice, or joined from several, has more marks than one.
        return data.decode(encoding).replace("\ufeff", "")
    except UnicodeDecodeError as error:
        if any_code_page and encoding.startswith("utf-8"):
            return _in_a_code_page(data.removeprefix(codecs.BOM_UTF8))
        line = data.count(b"\n", 0, error.start) + 1
        message = _(
            "Line {line} is not {encoding} text, and its encoding can't be known. Save the file as UTF-8.",
            line=line,
            encoding=encoding.upper(),
        )
        raise Refusal(message) from None


def _in_a_code_page(data: bytes) -> str:
    declared = _DECLARED.match(data)
    try:
        return data.decode(declared[1].decode() if declared else "cp1252", errors="replace")
    except (LookupError, ValueError):
        return data.decode("cp1252", errors="replace")


def parse_json(text: str, key: Callable[[str], str] = str) -> Any:
    """`key` is applied to the keys of every object."""
    if not text.strip():
        raise Refusal(_("There is nothing in it: JSON was expected."))
    if _nesting(text) > MAX_NESTING:
        raise TooLarge(_("The JSON is nested deeper than the limit of {limit} levels.", limit=MAX_NESTING))

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = {key(name): value for name, value in pairs}
        if len(result) < len(pairs):
            for name, value in pairs:
                if result[key(name)] is not value and result[key(name)] != value:
                    raise Refusal(
                        _("The key {key} appears twice in one object, with different values.", key=repr(name))
                    )
        return result

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        message = _(
            "This is not valid JSON: {cause} at line {line}, column {column}.",
            cause=error.msg,
            line=error.lineno,
            column=error.colno,
        )
        raise Refusal(message) from None
    except ValueError:
        raise Refusal(_("The JSON holds a number that is too long.")) from None


def _nesting(text: str) -> int:
    marks = np.frombuffer(_STRING.sub("", text).encode(errors="replace"), dtype=np.uint8)
    opens, closes = np.isin(marks, list(b"[{")), np.isin(marks, list(b"]}"))
    return int(np.cumsum(np.where(opens[opens | closes], 1, -1), dtype=np.int32).max(initial=0))
