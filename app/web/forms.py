"""Forms whose inputs are named by the dotted paths of a model, so that a refusal points at its input."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

from babel.numbers import get_decimal_symbol
from fastapi import Depends, Request
from starlette.datastructures import UploadFile

from app.errors import Refusal
from app.files import MAX_BYTES
from app.messages import _

# Inputs whose value is a list, sent as one word for each item.
LISTS = ("days", "months", "presets", "profile_kw")
# Enough for the most bands that a tariff may have, each with its months.
MAX_INPUTS = 5_000


@dataclass(frozen=True)
class Form:
    values: Mapping[str, str] = field(default_factory=dict)
    upload: bytes = b""
    file_name: str = ""
    refusal: Refusal | None = None

    @classmethod
    def showing(cls, data: Mapping[str, Any], locale: str) -> Self:
        """A form filled in from a model's JSON."""
        return cls(dict(_flattened(data, "", get_decimal_symbol(locale) == ",")))

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def blank(self) -> Self:
        return type(self)()

    def refused(self, refusal: Refusal) -> Self:
        return replace(self, refusal=refusal)

    @property
    def faulty(self) -> str | None:
        """The input that the refusal is about, if there is one."""
        path = f"{self.refusal.field if self.refusal else ''}."
        return next((name for name in self.values if path.startswith(f"{name}.") or f"{name}.".startswith(path)), None)

    def rows(self, table: str) -> list[int]:
        """The numbers of the rows that have inputs named like `table.0.price`."""
        return sorted({int(found[1]) for name in self.values if (found := re.match(rf"{table}\.([0-9]+)\.", name))})

    def without_blank_rows(self, table: str) -> Self:
        """Drops the rows that were left or made empty, and numbers the rest afresh. Days alone don't fill a row."""
        values = {name: text for name, text in self.values.items() if not name.startswith(f"{table}.")}
        rows = [
            {name.split(".", 2)[2]: text for name, text in self.values.items() if name.startswith(f"{table}.{row}.")}
            for row in self.rows(table)
        ]
        filled = [row for row in rows if any(text.strip() for column, text in row.items() if column not in LISTS)]
        for number, row in enumerate(filled):
            values |= {f"{table}.{number}.{column}": text for column, text in row.items()}
        # An emptied table is still an input, so that it replaces the stored one.
        return replace(self, values=values | {table: ""} if rows and not filled else values)

    def over(self, stored: Mapping[str, Any], *names: str, boxes: Iterable[str] = (), locale: str) -> dict[str, Any]:
        """What is stored, with the named inputs, or all, in its place. A field that has no input stays as it is.

        A browser doesn't send a box that isn't ticked, so `boxes` names those that the form has.
        """
        sent = {name.split(".")[0] for name in self.values}
        kept = {name: value for name, value in stored.items() if name not in sent or (names and name not in names)}
        return kept | self.data(*names, locale=locale) | {box: bool(self[box]) for box in boxes}

    def data(self, *names: str, locale: str = "en") -> dict[str, Any]:
        """The named inputs, or all, as nested data for a model. Blank ones are left out."""
        tree: dict[str, Any] = {}
        for name, text in self.values.items():
            *parents, leaf = name.split(".")
            if text.strip() and (not names or name.split(".")[0] in names):
                branch = tree
                for part in parents:
                    if not isinstance(branch := branch.setdefault(part, {}), dict):
                        raise Refusal(_("is not an input of this form"), name)
                branch[leaf] = _read(leaf, text, get_decimal_symbol(locale) == ",")
        return {name: _with_lists(branch) for name, branch in tree.items()}


def _read(leaf: str, text: str, comma: bool) -> Any:
    if leaf in LISTS:
        return [_read("", word, comma) for word in re.split(r"[\s;]+|,\s+", text.strip())]
    return text.replace(",", ".") if comma and leaf != "name" and re.fullmatch(r"\s*-?\d*,\d+\s*", text) else text


def _with_lists(branch: Any) -> Any:
    """Numbered inputs become a list, with nothing in the place of a blank one."""
    if not isinstance(branch, dict):
        return branch
    if all(re.fullmatch(r"[0-9]{1,3}", key) for key in branch):
        return [_with_lists(branch.get(str(index))) for index in range(max(map(int, branch)) + 1)]
    return {key: _with_lists(value) for key, value in branch.items()}


def _flattened(value: Any, path: str, comma: bool) -> Iterator[tuple[str, str]]:
    if isinstance(value, list) and path.rpartition(".")[2] in LISTS:
        yield path, " ".join(_shown(item, comma) for item in value)
    elif isinstance(value, list | Mapping):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _flattened(item, f"{path}.{key}".lstrip("."), comma)
    elif value is not None:
        yield path, _shown(value, comma)


def _shown(value: object, comma: bool) -> str:
    if isinstance(value, bool):
        return "on" if value else ""
    return f"{value:.12g}".replace(".", "," if comma else ".") if isinstance(value, float) else str(value)


async def _posted(request: Request) -> Form:
    async with request.form(max_files=1, max_fields=MAX_INPUTS, max_part_size=2 * MAX_BYTES) as sent:
        files = [value for _, value in sent.multi_items() if isinstance(value, UploadFile)]
        values = {name: " ".join(v for v in sent.getlist(name) if isinstance(v, str)) for name in sent}
        return Form(values, await files[0].read(), files[0].filename or "") if files else Form(values)


Posted = Annotated[Form, Depends(_posted)]
