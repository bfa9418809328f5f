"""Reads a solar forecast: the product's own shape, Solcast's or Forecast.Solar's. Values are in kW."""

from app.errors import Refusal
from app.files import decode, parse_json
from app.prices.draft import ReadOptions, Row
from app.prices.reading import intervals_of
from app.prices.series import Interval


def read_solar(data: bytes, timezone: str) -> list[Interval]:
    match parse_json(decode(data)):
        case {"intervals": list(entries)} if all(isinstance(entry, dict) for entry in entries):
            rows = [Row(f"intervals.{i}", e.get("start"), e.get("end"), e.get("kw", "")) for i, e in enumerate(entries)]
        case _:
            raise Refusal("This is not a solar forecast that Whenabouts can read.")
    return intervals_of(rows, 1, ReadOptions(timezone=timezone))
