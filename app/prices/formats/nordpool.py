"""Nord Pool's day-ahead reply. One file can hold several areas."""

from typing import Any

from app.errors import Refusal
from app.prices.draft import Draft, ReadOptions, Row, choose_series


def read(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"multiAreaEntries": list(entries)}:
            if not all(isinstance(entry, dict) and isinstance(entry.get("entryPerArea"), dict) for entry in entries):
                raise Refusal("Every entry should have its entryPerArea.", "multiAreaEntries")
            area = choose_series(list({name: None for entry in entries for name in entry["entryPerArea"]}), options)
            rows = [
                Row(f"multiAreaEntries.{i}", e.get("deliveryStart"), e.get("deliveryEnd"), e["entryPerArea"].get(area))
                for i, e in enumerate(entries)
            ]
            return Draft(rows, "MWh", document.get("currency"))
    return None
