"""Sentences for the homeowner, as data: a whole gettext message, and the values that go into it.

A message is stored as it is, and worded only where it is shown, in the language and formats of whoever reads it.
So never build a sentence from pieces of text: give each variant a message of its own.
"""

from collections.abc import Callable, Iterable
from datetime import datetime, time
from typing import Literal

from pydantic import BaseModel, ConfigDict

Form = Literal[
    "money", "rough_money", "price", "power", "energy", "percent", "celsius", "duration", "clock", "day", "moment",
    "the", "days", "list",
]  # fmt: skip


class Term(BaseModel):
    """A value that depends on its reader, such as an amount of money. `form` says how it is written."""

    model_config = ConfigDict(frozen=True)

    form: Form
    value: "float | str | tuple[Value, ...]"


class Message(BaseModel):
    """`text` is the gettext id, with `{names}` for the values. With a `plural`, the value `count` picks the form."""

    model_config = ConfigDict(frozen=True)

    text: str
    values: dict[str, "Value"] = {}
    plural: str | None = None

    def worded(self, write: Callable[["Value"], str]) -> str:
        text = self.plural if self.plural and self.values["count"] != 1 else self.text
        return text.format_map({name: write(value) for name, value in self.values.items()})

    def __hash__(self) -> int:
        return hash((self.text, *self.values.items()))

    def __str__(self) -> str:
        """In English, for a message that holds no `Term`. `Words.say` words any."""
        return self.worded(str)


Value = str | int | float | Term | Message


def _(text: str, /, **values: Value) -> Message:
    return Message(text=text, values=values)


def ngettext(text: str, plural: str, count: int, /, **values: Value) -> Message:
    return Message(text=text, plural=plural, values={"count": count, **values})


def verbatim(text: str) -> Message:
    """Text that is worded already, or is the owner's own."""
    return Message(text="{text}", values={"text": text})


def money(amount: float, *, rough: bool = False) -> Term:
    return Term(form="rough_money" if rough else "money", value=amount)


def price(per_kwh: float) -> Term:
    return Term(form="price", value=per_kwh)


def percent(level: float) -> Term:
    return Term(form="percent", value=level)


def celsius(temperature: float) -> Term:
    return Term(form="celsius", value=temperature)


def power(kw: float) -> Term:
    return Term(form="power", value=kw)


def energy(kwh: float) -> Term:
    return Term(form="energy", value=kwh)


def duration(minutes: float) -> Term:
    return Term(form="duration", value=minutes)


def clock(when: datetime | time) -> Term:
    return Term(form="clock", value=when.isoformat())


def day(when: datetime) -> Term:
    """Reads as "tonight" or "yesterday", depending on when it is shown."""
    return Term(form="day", value=when.isoformat())


def moment(when: datetime) -> Term:
    return Term(form="moment", value=when.isoformat())


def the(name: str) -> Term:
    """A device, by its name."""
    return Term(form="the", value=name)


def weekdays(days: Iterable[str]) -> Term:
    return Term(form="days", value=tuple(days))


def listed(items: Iterable[Value]) -> Term:
    return Term(form="list", value=tuple(items))
