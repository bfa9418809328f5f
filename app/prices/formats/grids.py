"""From a text file or a workbook to rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import NamedTuple

from app.errors import Refusal, TooLarge
from app.messages import _
from app.prices.dates import parse_date, parse_stamp, parse_time, split_range
from app.prices.draft import MAX_ROWS, DecimalMark, check_rows
from app.prices.numbers import split_number, tidy

MAX_COLUMNS = 200
MAX_UNZIPPED = 256 * 1024 * 1024
SAMPLE = 200
MAX_BREAKS = 3
# A comma comes late, because it is also a decimal mark. The last two are for text pasted from a page.
SEPARATORS = ("\t", ";", "|", ",", r" {2,}", r" (?=[-−]?[€£$]?[\d.,]+(?: ?[^\d\s]+)?$)")


class Grid(NamedTuple):
    """`word` and `first_number` name a row in messages. `decimal` is the mark that the file's form implies."""

    rows: list[list[str]]
    word: str = "line"
    first_number: int = 1
    decimal: DecimalMark | None = None


def is_time(cell: str) -> bool:
    return bool(parse_stamp(split_range(cell)[0]) or parse_date(cell))


def is_data(row: list[str]) -> bool:
    """A date, and in another cell a number."""
    cells = row[:MAX_COLUMNS]
    dated = next((column for column, cell in enumerate(cells) if is_time(cell)), None)
    return dated is not None and any(split_number(cell) for column, cell in enumerate(cells) if column != dated)


def text_grid(text: str) -> Grid:
    """The separator is the first that yields rows of a time and a number."""
    if not text.strip():
        raise Refusal(_("The file is empty."))
    if "\0" in text.rstrip("\0"):
        raise Refusal(_("This is not a text file. Save it as CSV or xlsx."))
    lines = re.split(r"\r*\n|\r", text.rstrip("\0\x1a"), maxsplit=2 * MAX_ROWS)
    check_rows(len(lines) // 2)
    lines = list(_joined(lines))
    sample = list(islice((line[:5000] for line in lines if line.strip(" \t;,")), SAMPLE))
    counts = {separator: sum(map(is_data, _cells(sample, separator))) for separator in SEPARATORS}
    if not any(counts.values()):
        dateless = any(parse_time(split_range(row[0])[0]) for mark in SEPARATORS for row in _cells(sample, mark) if row)
        raise Refusal(
            _("The rows have times of day but no dates. Add a column with the date.")
            if dateless
            else _("This is no kind of file that Whenabouts knows: no row has a date and time and then a number.")
        )
    separator = next(separator for separator, count in counts.items() if 2 * count >= max(counts.values()))
    rows = list(_cells(lines, separator))
    return Grid(rows, decimal="point" if separator == "," and '"' not in "".join(sample[-1:]) else None)


def _joined(lines: list[str]) -> Iterator[str]:
    """Mends a row that a line break inside quotes has broken. Blank lines keep the later ones' numbers."""
    resume = 0
    for number, line in enumerate(lines):
        if number >= resume and line.count('"') % 2:
            closing = (
                n for n in range(number + 1, min(number + MAX_BREAKS + 1, len(lines))) if lines[n].count('"') % 2
            )
            resume = next(closing, number) + 1
            yield " ".join(lines[number:resume])
        else:
            yield line if number >= resume else ""


def _cells(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Line by line, so that a stray quote can't swallow the rows after it."""
    for line in lines:
        if len(separator) > 1:
            cells = re.split(separator, tidy(line[:5000]))
        elif '"' in line:
            cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(separator, MAX_COLUMNS)
        yield [tidy(cell) for cell in cells[:MAX_COLUMNS]]


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def workbook_grid(data: bytes) -> Grid:
    """The first sheet that has rows of a time and a number."""
    import openpyxl  # Slow to import, and seldom needed.

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNZIPPED:
                raise TooLarge(
                    _("The workbook unpacks to more than the limit of {limit} MB.", limit=MAX_UNZIPPED // 2**20)
                )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # Exports often state them wrongly.
            rows = [list(map(_as_text, row[:MAX_COLUMNS])) for row in islice(sheet.values, MAX_ROWS + 1)]
            check_rows(len(rows))
            if any(map(is_data, rows[:SAMPLE])):
                return Grid(rows, "row")
    except Refusal:
        raise
    except Exception as error:  # openpyxl lets every kind of error out of a damaged file.
        message = _("This is not an xlsx workbook that can be read ({cause}).", cause=type(error).__name__)
        raise Refusal(message) from None
    raise Refusal(_("No sheet has rows with a date and time and then a number."))


def _as_text(cell: object) -> str:
    """A spreadsheet keeps times as fractions of a day, which can come back a moment short."""
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        return "{:02}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    if isinstance(cell, datetime):
        return (cell + timedelta(seconds=0.5)).isoformat(timespec="seconds")
    # A fourth decimal shows that the point of a true number groups no thousands.
    return f"{cell:.10f}" if isinstance(cell, float) else tidy(cell)
