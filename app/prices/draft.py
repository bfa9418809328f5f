"""What a format's reader hands over: rows as the file spells them, and what the file says about itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, Field, field_validator

from app.errors import Ambiguous, Refusal
from app.schema import Model, Name
from app.timing import ZoneName

Unit = Literal["kWh", "MWh", "cents"]
PER_KWH: dict[Unit, int] = {"kWh": 1, "MWh": 1000, "cents": 100}


def _unit_in_any_case(value: object) -> object:
    return next((unit for unit in PER_KWH if unit.lower() == str(value).strip().lower()), value)


class ReadOptions(Model):
    """What the person knows and the file may not say."""

    unit: Annotated[Unit, BeforeValidator(_unit_in_any_case)] | None = None
    timezone: ZoneName | None = Field(None, description="For times that have no offset.")
    series: Name | None = Field(None, description="Which of several areas or columns to read.")

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_absent(cls, value: object) -> object:
        return None if value == "" else value


class Row(NamedTuple):
    """`place` names the row for error messages."""

    place: str
    start: object
    end: object
    price: object


@dataclass(frozen=True)
class Draft:
    rows: Sequence[Row]
    unit: Unit | None = None
    currency: str | None = None


def choose_series(names: Sequence[str], options: ReadOptions, main: str | None = None) -> str:
    if not names:
        raise Refusal("The file holds no prices.")
    if options.series is None:
        if main or len(names) == 1:
            return main or names[0]
        raise Ambiguous(f"The file holds several series. Choose one of: {', '.join(names)}.", "series", list(names))
    for name in names:
        if name.casefold() == options.series.casefold():
            return name
    message = f"The file has no series {options.series!r}. Choose one of: {', '.join(names)}."
    raise Ambiguous(message, "series", list(names))
