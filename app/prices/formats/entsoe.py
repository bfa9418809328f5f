"""ENTSO-E's XML price document.

Curve A03 leaves out a point that repeats the one before. A file may hold several auctions for the same hours; the
day-ahead one with sequence 1 is the main one, wherever it stands.
"""

import io
import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from app.errors import Refusal, TooLarge
from app.files import MAX_NESTING
from app.messages import _
from app.prices.dates import parse_stamp
from app.prices.draft import Draft, ReadOptions, Row, check_rows, choose_series
from app.prices.units import PER_MWH, Label, in_currency

DAY_AHEAD = "A01"


class _Period(NamedTuple):
    series: Element
    element: Element
    start: datetime
    end: datetime
    resolution: str


def read(text: str, options: ReadOptions) -> Draft:
    root = _parse(text)
    if reason := _text(root, "reason/text"):
        raise Refusal(_("ENTSO-E sent no prices, but this: {reason}", reason=reason))
    periods = [_period(series, period) for series in root.findall("timeseries") for period in series.findall("period")]
    if not periods:
        raise Refusal(_("This is XML or a web page, but not an ENTSO-E price document."))

    by_name = _named(periods)
    mains = [name for name in by_name if re.fullmatch(r"sequence 1 \(.*\)", name)]
    name = choose_series(list(by_name), options, mains[0] if len(mains) == 1 else None)
    rows: list[Row] = []
    for period in by_name[name]:
        rows += _rows(period, len(rows))
    first = by_name[name][0].series
    stated = in_currency(_text(first, "currency_unit.name"))._replace(
        energy=Label.of(_text(first, "price_measure_unit.name")).energy
    )
    return Draft("ENTSO-E", rows, stated, PER_MWH, series=name if len(by_name) > 1 else None)


def _parse(text: str) -> Element:
    """Drops namespaces and letter case from the tags."""
    depth, element = 0, None
    try:
        for event, element in iterparse(
            io.StringIO(re.sub(r"^<\?xml[^>]*>", "", text)), ("start", "end"), forbid_dtd=True
        ):
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise TooLarge(_("The XML is nested deeper than the limit of {limit} levels.", limit=MAX_NESTING))
            element.tag = element.tag.rpartition("}")[2].lower()
    except DefusedXmlException:
        raise Refusal(_("XML with a document type or entities, such as a web page, is not read.")) from None
    except (ParseError, ValueError) as error:
        raise Refusal(_("This is not valid XML: {cause}.", cause=str(error))) from None
    assert isinstance(element, Element)
    return element


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _period(series: Element, element: Element) -> _Period:
    start, end = (parse_stamp(_text(element, f"timeinterval/{edge}")) for edge in ("start", "end"))
    if not (isinstance(start, datetime) and isinstance(end, datetime) and start.tzinfo and end.tzinfo and start < end):
        written = repr(_text(element, "timeinterval/start"))
        raise Refusal(_("The period that starts at {start} has no valid time interval.", start=written))
    return _Period(series, element, start, end, _text(element, "resolution").upper())


def _named(periods: list[_Period]) -> dict[str, list[_Period]]:
    """A series may change its resolution from one day to the next. Two resolutions of the same hours are two series."""
    areas = {_text(period.series, "in_domain.mrid") for period in periods}
    groups: dict[str, list[_Period]] = {}
    for period in periods:
        series = period.series
        area = _text(series, "in_domain.mrid") if len(areas) > 1 else ""
        auction = "" if _text(series, "contract_marketagreement.type").upper() in ("", DAY_AHEAD) else "intraday"
        sequence = _text(series, "classificationsequence_attributeinstancecomponent.position") or "1"
        groups.setdefault(" ".join(filter(None, [area, auction, "sequence", sequence])), []).append(period)
    named: dict[str, list[_Period]] = {}
    for name, group in groups.items():
        group.sort(key=lambda period: period.start)
        overlap = any(a.end > b.start and a.resolution != b.resolution for a, b in pairwise(group))
        resolutions = ", ".join(sorted({period.resolution for period in group}))
        for period in group:
            named.setdefault(f"{name} ({period.resolution if overlap else resolutions})", []).append(period)
    return named


def _rows(period: _Period, rows_so_far: int) -> Iterator[Row]:
    place = f"the period from {period.start:%Y-%m-%d %H:%M}"
    if not (found := re.fullmatch(r"PT([1-9][0-9]{0,3})([MH])", period.resolution)):
        message = _(
            "has the resolution {text}, which is not a number of minutes or hours", text=repr(period.resolution)
        )
        raise Refusal(message, place)
    step = timedelta(minutes=int(found[1]) * (60 if found[2] == "H" else 1))
    count = (period.end - period.start) // step
    check_rows(rows_so_far + count)
    points: dict[int, str] = {}
    for point in period.element.findall("point"):
        position, price = _text(point, "position"), point.findtext("price.amount")
        if not re.fullmatch("[0-9]{1,7}", position) or not 1 <= int(position) <= count or price is None:
            message = _("has a point with no price, or at the impossible position {text}", text=repr(position[:20]))
            raise Refusal(message, place)
        if points.setdefault(int(position), price) != price:
            raise Refusal(_("has two prices at position {position}", position=position), place)
    repeats, price = _text(period.series, "curvetype").upper() == "A03", None
    for number in range(1, count + 1):
        price = points.get(number, price if repeats else None)
        start = period.start + (number - 1) * step
        yield Row(f"{place}, position {number}", start.isoformat(), (start + step).isoformat(), price)
