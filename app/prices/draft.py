"""What a format's reader hands over: rows as the file spells them, and what the file says about itself."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Field, field_validator

from app.errors import Ambiguous, Refusal, TooLarge
from app.messages import _
from app.prices.units import UNITS, UNLABELLED, Label, Unit
from app.schema import Model, Name, lower_case
from app.timing import ZoneName

MAX_ROWS = 1_000_000

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]


def _unit_in_any_case(value: object) -> object:
    return next((unit for unit in UNITS if unit.lower() == lower_case(value)), value)


class ReadOptions(Model):
    """What the person knows and the file may not say."""

    unit: Annotated[Unit, BeforeValidator(_unit_in_any_case)] | None = Field(None, description="What a price is for.")
    timezone: ZoneName | None = Field(None, description="For times that have no offset.")
    series: Name | None = Field(None, description="Which of several areas or columns to read.")
    date_order: Annotated[DateOrder, BeforeValidator(lower_case)] | None = Field(None, description="For 01/02/2026.")
    decimal: Annotated[DecimalMark, BeforeValidator(lower_case)] | None = Field(None, description="For 1,234.")

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_absent(cls, value: object) -> object:
        return None if value == "" else value


class Row(NamedTuple):
    """`place` names the row for error messages. One of `start` and `end` may be missing."""

    place: str
    start: object
    end: object
    value: object


@dataclass(frozen=True)
class Draft:
    """`stated` is what the file says about its unit and currency, and `usual` what its format implies."""

    format: str
    rows: Sequence[Row]
    stated: Label = UNLABELLED
    usual: Label = UNLABELLED
    series: str | None = None
    timezone: str | None = None
    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    heading: str = ""


def check_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise TooLarge(_("The file has more than the limit of {limit} rows.", limit=format(MAX_ROWS, ",")))


def rows_of(entries: Any, path: str, start: str, end: str | None, *value: str) -> list[Row]:
    """A row for each object in a JSON list. `value` is the path to its price, which may be null but not absent."""
    if not isinstance(entries, list | None):
        raise Refusal(_("should be a list"), path)
    rows = []
    for index, entry in enumerate(entries or ()):
        found = entry
        for key in value:
            if found is not None and not (isinstance(found, dict) and key in found):
                raise Refusal(_("has no {key}", key=key), f"{path}.{index}")
            found = found and found[key]
        if not isinstance(entry, dict) or entry.get(start) is None:
            raise Refusal(_("has no {key}", key=start), f"{path}.{index}")
        rows.append(Row(f"{path}.{index}", entry[start], entry.get(end), found))
    return rows


def choose_series(names: Sequence[str], options: ReadOptions, main: str | None = None) -> str:
    """The name may be given in any case, or by words that only one series has."""
    if not names:
        raise Refusal(_("The file holds no prices."))
    listing = ", ".join(names[:60])
    if options.series is None:
        if main in names or len(names) == 1:
            return main if main and main in names else names[0]
        raise Ambiguous(_("The file holds several series: {names}.", names=listing), "series", list(names[:60]))
    wanted, folded = options.series.casefold(), {name: name.casefold() for name in names}
    for found in (
        [name for name in names if folded[name] == wanted],
        [name for name in names if re.search(rf"(?<!\w){re.escape(wanted)}(?!\w)", folded[name])],
        [name for name in names if wanted.startswith((f"{folded[name]} [", f"{folded[name]} ("))],
    ):
        if len(found) == 1:
            return found[0]
    message = _("The file has no one series {name}. It holds: {names}.", name=repr(options.series), names=listing)
    raise Ambiguous(message, "series", list(names[:60]))
