"""Reads a CSV of a car's stays: `device,ready,leaves,energy_kwh`."""

from datetime import UTC, datetime
from typing import NamedTuple

from app.errors import Refusal, either
from app.files import decode
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.model import Home
from app.prices.dates import Stamp, parse_stamp, settle_order
from app.prices.draft import DateOrder, Row
from app.prices.formats.grids import text_grid
from app.prices.numbers import read_numbers
from app.timing import EARLIEST, LATEST, instant

COLUMNS = ("device", "ready", "leaves", "energy_kwh")


class Use(NamedTuple):
    device: str
    ready: datetime
    leaves: datetime
    energy_kwh: float


def read_usage(data: bytes, home: Home, order: DateOrder | None = None) -> list[Use]:
    """Times with no offset are the home's."""
    grid = text_grid(decode(data, any_code_page=True))
    lines = [(f"line {number}", row) for number, row in enumerate(grid.rows, 1) if any(row)]
    headings = [(number, [cell.lower() for cell in row]) for number, (_, row) in enumerate(lines)]
    first, names = max(headings[:10], key=lambda heading: len(set(heading[1]) & set(COLUMNS)))
    for name in COLUMNS:
        if names.count(name) != 1:
            raise Refusal(f"It needs one column called {name}. The heading should be {','.join(COLUMNS)}.")
    rows = []
    for place, row in lines[first + 1 :]:
        if any(row[len(names) :]) or len(row) <= max(map(names.index, COLUMNS)):
            raise Refusal(f"{place} has {len(row)} cells, and the heading has {len(names)}.")
        rows.append((place, *(row[names.index(name)] for name in COLUMNS)))
    if not rows:
        raise Refusal("It has no rows under its heading.")
    order = order or settle_order(parse_stamp(cell) for row in rows for cell in row[2:4])
    amounts = read_numbers([Row(row[0], None, None, row[4]) for row in rows], grid.decimal, could_be_thousands=False)
    return [
        _checked(place, home, device, _moment(place, ready, order, home), _moment(place, leaves, order, home), kwh)
        for (place, device, ready, leaves, _), kwh in zip(rows, amounts, strict=True)
    ]


def _moment(place: str, text: str, order: DateOrder | None, home: Home) -> datetime:
    stamp = parse_stamp(text)
    if (
        not (read := stamp.read(order) if isinstance(stamp, Stamp) else stamp)
        or not EARLIEST.year < read.year < LATEST.year
    ):
        raise Refusal(f"{place}: {text!r} is no date with a time of day.")
    return read.astimezone(UTC) if read.tzinfo else instant(read.date(), read.time(), home.zone)


def _checked(place: str, home: Home, name: str, ready: datetime, leaves: datetime, kwh: float | None) -> Use:
    if not (device := home.device(name)) or not device.nature.can_pause:
        charges = [repr(each.id) for each in home.appliances if each.nature.can_pause]
        raise Refusal(f"{place}: the home has no charge {name!r}." + (f" Use {either(charges)}." if charges else ""))
    if leaves < ready:
        raise Refusal(f"{place}: it leaves before it is ready.")
    if kwh is None or not 0 <= kwh <= MAX_CHARGE_HOURS * (device.power_kw or 0):
        raise Refusal(f"{place}: energy_kwh should be a number, from 0 to what it takes in {MAX_CHARGE_HOURS} hours.")
    return Use(name, ready, leaves, kwh)
