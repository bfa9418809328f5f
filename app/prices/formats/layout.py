"""Finds the parts of a table: its titles, its headings, its body, and the columns that say when."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from app.errors import Refusal
from app.messages import _
from app.prices.dates import parse_date, parse_stamp, parse_time, split_range
from app.prices.formats.grids import SAMPLE, Grid, is_data, is_time
from app.prices.numbers import MISSING, split_number

_END = re.compile(
    r"(^|[\W_])(end|ending|ende|bis|to|till?|until|slutt?|tot|fin|loppu)($|[\W_])|end(time|date)?$|^end", re.I
)
_HOUR = re.compile(r"^(hour|hr|stunde|time|timme|uur|heure|hora|tunti)s?( ending| beginning)?$", re.I)
_ZONE = re.compile(r"utc|gmt|[cew]es?t|bst|mes?z|[+-]\d\d:?\d\d", re.I)
_DIGIT = re.compile("[0-9]")
_MIDNIGHT = re.compile(r"[T ]00:00:00$")

Cells = list[str]


class Times(NamedTuple):
    """`of` gives a row's start and end as text. `columns` are the ones it reads, the most telling first."""

    of: Callable[[Cells], tuple[str | None, str | None]]
    columns: list[int]


@dataclass(frozen=True)
class Layout:
    grid: Grid

    @cached_property
    def _first(self) -> int:
        """A row above the first good one that looks like data is data too, so that its fault gets named."""
        rows = self.grid.rows
        first = next((number for number, row in enumerate(rows[: 50 * SAMPLE]) if is_data(row)), None)
        if first is None:
            raise Refusal(_("No row has a date and time and then a number."))
        column = next(column for column, cell in enumerate(rows[first]) if is_time(cell))
        for number in range(first - 1, -1, -1):
            row = rows[number]
            if (
                len(row) > max(column, 1)
                and len(re.findall(r"\d+", row[column])) >= 2
                and self._is_like_data(row, column)
            ):
                first = number
            elif any(row):
                break
        return first

    @staticmethod
    def _is_like_data(row: Cells, column: int) -> bool:
        return is_time(row[column]) or any(split_number(cell) for index, cell in enumerate(row) if index != column)

    @cached_property
    def width(self) -> int:
        """Of most rows, so that one stray cell doesn't make a column."""
        widths = sorted(len(row) for row in self.grid.rows[self._first : self._first + SAMPLE] if any(row))
        return widths[len(widths) // 2]

    @cached_property
    def _above(self) -> tuple[list[Cells], list[Cells]]:
        """The titles, and the one or two rows of headings: names, and perhaps units under them."""
        above = [row for row in self.grid.rows[: self._first] if any(row)]
        count = 0
        for row in above[:-3:-1]:
            if len(row) < self.width - 1 or len(row) < 2 or not any(row[1:]) or (count and above[-1][0] and row[0]):
                break
            count += 1
        return above[: len(above) - count], above[len(above) - count :]

    @cached_property
    def titles(self) -> str:
        return " ".join(cell for row in self._above[0] for cell in row)

    @cached_property
    def headings(self) -> Cells:
        rows = [row + [""] * self.width for row in self._above[1]]
        return [" ".join(row[column] for row in rows).strip() for column in range(self.width)]

    @cached_property
    def body(self) -> list[tuple[str, Cells]]:
        """Each row with its name. Blank rows, notes, repeated headings and totals at the end are left out."""
        grid, width = self.grid, self.width
        rows = [
            (number, row)
            for number, row in enumerate(grid.rows[self._first :], self._first + grid.first_number)
            if any(row)
        ]
        dated = next(
            column for column, cell in enumerate(next(row for _, row in rows if is_data(row))) if is_time(cell)
        )
        while rows and not (
            len(rows[-1][1]) > dated and (rows[-1][1][dated][:1].isdigit() or is_time(rows[-1][1][dated]))
        ):
            rows.pop()
        body = []
        columns = max(map(len, self._above[1]), default=width)
        for number, row in rows:
            place = f"{grid.word} {number}"
            if row[0].startswith("#") or row in self._above[1] or not any(map(_DIGIT.search, row)):
                continue
            if any(row[columns:]):
                raise Refusal(_("has more cells than the table has columns. Is a decimal comma not in quotes?"), place)
            body.append((place, row + [""] * (width - len(row))))
        return body

    @cached_property
    def sample(self) -> list[Cells]:
        """The values of each column, from rows all through the table, without the missing ones."""
        rows = [row for _, row in self.body[:: max(len(self.body) // SAMPLE, 1)]]
        return [[row[column] for row in rows if row[column].lower() not in MISSING] for column in range(self.width)]

    def columns_of(self, kind: Callable[[str], object]) -> list[int]:
        """Those in which most cells are of that kind. The odd one out is named later, as a bad row."""
        return [
            i
            for i, cells in enumerate(self.sample)
            if cells and 2 * sum(bool(kind(cell)) for cell in cells) >= len(cells)
        ]

    @cached_property
    def times(self) -> Times:
        counted = self.columns_of(split_number)
        stamps = self.columns_of(lambda cell: parse_stamp(split_range(cell)[0]))
        dates = self.columns_of(parse_date)
        # Prices in forints look like spreadsheet days, so a number is a time only if nothing else is.
        worded = [column for column in stamps + dates if column not in counted]
        stamps = (
            [column for column in stamps if column not in counted] if worded else stamps[: max(len(counted) - 1, 1)][:2]
        )
        clocks = [c for c in self.columns_of(lambda cell: parse_time(split_range(cell)[0])) if c not in counted]
        hours = [column for column in counted if _HOUR.match(self.headings[column]) and column not in stamps]
        days = dates + [column for column in stamps if all(map(_MIDNIGHT.search, self.sample[column]))]
        if days and (clocks or hours):
            return self._apart(days, clocks, hours)
        if dates and not stamps:
            raise Refusal(_("The rows have dates but no times of day."))
        return self._together(stamps)

    def _together(self, stamps: list[int]) -> Times:
        ends = [column for column in stamps if _END.search(self.headings[column])]
        starts = [column for column in stamps if column not in ends]
        if not stamps:
            raise Refusal(_("No column holds a date and time in most of its rows."))
        if not starts and split_range(self.sample[ends[0]][0])[1] is None:
            return Times(lambda row: (None, row[ends[0]]), stamps)
        starts = sorted(starts or ends, key=lambda column: "utc" not in self.headings[column].lower())
        start, zones = starts[0], self.columns_of(_ZONE.fullmatch)[:1]
        is_utc = "utc" in self.headings[start].lower()
        ends = [column for column in ends if column != start and ("utc" in self.headings[column].lower()) == is_utc]
        end = ends[0] if ends else starts[1] if len(starts) == 2 and not any(self.headings) else None

        def of(row: Cells) -> tuple[str | None, str | None]:
            opening, closing = split_range(row[start]) if end is None else (row[start], row[end])
            # Only the start is needed where the end is a bare time: the next row tells the length.
            closing = closing if closing and not zones and not parse_time(closing) else None
            return f"{opening} {row[zones[0]]}" if zones else opening, closing

        return Times(of, [start, *stamps, *zones])

    def _apart(self, days: list[int], clocks: list[int], hours: list[int]) -> Times:
        """A column for the date, and another for the time of day or the number of the hour."""
        clocks.sort(key=lambda column: bool(_END.search(self.headings[column])))
        clock, zones = (clocks or hours)[0], self.columns_of(_ZONE.fullmatch)[:1]
        numbers = {row[clock] for _, row in self.body}
        first_hour = 0 if numbers & {"0", "00"} else 1 if "24" in numbers else None
        if not clocks and first_hour is None:
            raise Refusal(
                _("The hours are numbered, but with neither 0 nor 24 to show where they start. Write them as 13:00.")
            )

        def of(row: Cells) -> tuple[str | None, str | None]:
            wall = (
                split_range(row[clock])[0]
                if clocks or not row[clock].isdecimal()
                else f"{int(row[clock][:3]) - (first_hour or 0)}:00"
            )
            text = " ".join([_MIDNIGHT.sub("", row[days[0]]), wall, *(row[zone] for zone in zones)])
            return (None, text) if clocks and _END.search(self.headings[clock]) and wall == row[clock] else (text, None)

        return Times(of, [clock, *days, *clocks, *hours, *zones])
