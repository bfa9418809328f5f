"""Any table of time and price. SMARD's, ENTSO-E's and EMHASS's are such tables, known by their headings."""

import re
from typing import NamedTuple

from app.errors import Refusal
from app.messages import _
from app.prices.draft import Draft, ReadOptions, Row, choose_series
from app.prices.formats.grids import Grid
from app.prices.formats.layout import Layout
from app.prices.numbers import read_numbers, split_number
from app.prices.units import PER_KWH, UNLABELLED, Label, in_currency
from app.timing import zone_names

PRICE = re.compile(r"pri[csjx]|preis|hinta|cena|prezzo|precio|cost|rate|tarif|spot|(/|per)[ _]?[km]wh", re.I)
_GROUPING = re.compile(r"area|bidding|region|sequence|series|country|omr[aå]de|gebiet|^zone$", re.I)
_SMARD = re.compile(r"\[.*/mwh\] (original ?(aufl|resol)|berechnete|calculated)", re.I)
_EMHASS_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(Z|[+-]\d\d:?\d\d)")
_EMHASS_COLUMNS = ("unit_load_cost", "load_cost_forecast")
# EMHASS's file has no heading. Values above this are not taken for its prices per kWh.
_EMHASS_MOST = 2
_ZONES = {
    r"utc|gmt": "UTC",
    r"ces?t|mes?z": "Europe/Brussels",
    r"ees?t": "Europe/Helsinki",
    r"wes?t|bst": "Europe/London",
}


class _Series(NamedTuple):
    """A column, and where the table lists several areas down the page, the cells that pick one's rows."""

    column: int
    group: tuple[str, ...]


def read_table(grid: Grid, options: ReadOptions, wanted: re.Pattern[str]) -> Draft:
    """Of several columns, the one whose heading matches `wanted` is the main one."""
    layout = Layout(grid)
    times, headings = layout.times, layout.headings
    numeric = [column for column in layout.columns_of(split_number) if column not in times.columns]
    grouping = [c for c, text in enumerate(headings) if _GROUPING.search(text) and len(set(layout.sample[c])) > 1]
    grouping = [
        c for c in grouping if c not in times.columns and (c not in numeric or headings[c].lower() == "sequence")
    ]
    series = _series(layout, [column for column in numeric if column not in grouping], grouping)
    name = choose_series(list(series), options, _main(series, headings, wanted))
    column, group = series[name]
    body = [(place, row) for place, row in layout.body if tuple(row[c] for c in grouping) == group]

    is_entsoe = headings[times.columns[0]].upper().startswith("MTU")
    is_smard = any(map(_SMARD.search, headings))
    is_emhass = _is_emhass(layout, column)
    return Draft(
        "ENTSO-E" if is_entsoe else "SMARD" if is_smard else "EMHASS" if is_emhass else "table",
        [Row(place, *times.of(row), row[column]) for place, row in body],
        stated=_label(layout, column),
        usual=PER_KWH if is_emhass else UNLABELLED,
        series=name if len(series) > 1 else None,
        timezone=_zone(headings[times.columns[0]]) or _zone(layout.titles) or ("Europe/Berlin" if is_smard else None),
        date_order="dmy" if is_entsoe else None,
        decimal=grid.decimal,
        heading=headings[column],
    )


def _series(layout: Layout, columns: list[int], grouping: list[int]) -> dict[str, _Series]:
    names = [
        re.sub(r" *\[.*/MWh\].*", "", layout.headings[column], flags=re.I) or f"column {column + 1}"
        for column in columns
    ]
    names = [
        name if names.count(name) == 1 else f"{name} (column {c + 1})" for name, c in zip(names, columns, strict=True)
    ]
    groups = list({tuple(row[column] for column in grouping): None for _, row in layout.body})[:200]
    return {
        " ".join([*group, name] if len(columns) > 1 or not group else group): _Series(column, group)
        for group in groups
        for name, column in zip(names, columns, strict=True)
    }


def _main(series: dict[str, _Series], headings: list[str], wanted: re.Pattern[str]) -> str | None:
    """The only series of the wanted kind, or the one that its format puts first."""
    names = list(series)
    for is_better in (
        lambda name: wanted.search(headings[series[name].column]),
        lambda name: headings[series[name].column].lower() in _EMHASS_COLUMNS,
        lambda name: not re.search(r"intraday|sequence [2-9]", name, re.I),
    ):
        names = list(filter(is_better, names)) or names
    return names[0] if len(names) == 1 else None


def _label(layout: Layout, column: int) -> Label:
    """From the cells, the heading, a column of units or currencies, and the titles, in that order."""
    written = {parts[1] for cell in layout.sample[column] if (parts := split_number(cell))} - {""}
    if len({Label.of(unit) for unit in written}) > 1:
        raise Refusal(_("The prices are in several units: {units}.", units=", ".join(sorted(written))))
    label = Label.of(" ".join(written)).or_else(Label.of(layout.headings[column]))
    for heading, cells in zip(layout.headings, layout.sample, strict=True):
        if re.fullmatch(r"currency|w.hrung|valuta|unit|einheit|enhet", heading, re.I) and cells:
            if len(values := {cell.lower() for cell in cells}) > 1:
                units = ", ".join(sorted(values)[:5])
                raise Refusal(_("The column {heading} mixes {units}.", heading=repr(heading), units=units))
            label = label.or_else(
                in_currency(cells[0]) if len(cells[0]) == 3 and "wh" not in cells[0].lower() else Label.of(cells[0])
            )
    return label if label.divisor else label.or_else(Label.of(layout.titles))


def _zone(text: str) -> str | None:
    for name in re.findall(r"[A-Za-z]+/[A-Za-z_]+", text):
        if known := zone_names().get(name.lower()):
            return known
    if offset := re.search(r"(?:utc|gmt) ?([+-])0?(1[0-2]|\d)(?::00)?(?![:\d])", text, re.I):
        return f"Etc/GMT{'-' if offset[1] == '+' else '+'}{offset[2]}"  # These names have their signs reversed.
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z]{3})|_", " ", text)
    found = [
        zone
        for words, zone in _ZONES.items()
        if re.search(rf"\b({words})\b(?! ?[+-]\d)", spaced, re.I) or re.fullmatch(rf"hour({words})", text)
    ]
    return found[0] if len(found) == 1 else None


def _is_emhass(layout: Layout, column: int) -> bool:
    if any(layout.headings):
        return layout.headings[column].lower() in _EMHASS_COLUMNS
    rows = [Row("", None, None, cell) for cell in layout.sample[column] if split_number(cell)]
    small = all(abs(value or 0) < _EMHASS_MOST for value in read_numbers(rows, None, could_be_thousands=False))
    return column == 1 and small and all(map(_EMHASS_TIME.fullmatch, layout.sample[0]))
