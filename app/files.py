"""From bytes to text and to JSON, for every file and request body that the product reads."""

import codecs
import json
from typing import Any

from app.errors import Refusal

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = encoding or json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Refusal(f"Line {line} is not valid {encoding.upper()} text. Save the file as UTF-8.") from None


def parse_json(text: str) -> Any:
    if not text.strip():
        raise Refusal("There is nothing in it: JSON was expected.")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise Refusal(f"This is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}.") from None
    except RecursionError:
        raise Refusal("The JSON is nested too deeply.") from None
    except ValueError:
        raise Refusal("The JSON holds a number that is too long.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if result.setdefault(key, value) != value and result[key] is not value:
            raise Refusal(f"The key {key!r} appears twice in one object, with different values.")
    return result
