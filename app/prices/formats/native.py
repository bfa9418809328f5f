"""The product's own price shape."""

from typing import Any

from app.prices.draft import Draft, ReadOptions, Row


def read(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"intervals": list(entries)}:
            rows = [
                Row(f"intervals.{index}", entry.get("start"), entry.get("end"), entry.get("price"))
                if isinstance(entry, dict)
                else Row(f"intervals.{index}", None, None, entry)
                for index, entry in enumerate(entries)
            ]
            return Draft(rows, options.unit or "kWh", document.get("currency"))
    return None
