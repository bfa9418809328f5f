"""The replies of exchanges and suppliers. Keys arrive in lower case."""

from datetime import datetime, timedelta
from typing import Any

from app.errors import Refusal
from app.messages import _
from app.prices.dates import parse_stamp
from app.prices.draft import Draft, ReadOptions, Row, choose_series, rows_of
from app.prices.units import PER_KWH, Label, in_currency

EUROS_PER_KWH, EUROS_PER_MWH = Label(1, False, "EUR"), Label(1000, False, "EUR")
# What "until further notice" is taken to mean.
OPEN_END = timedelta(days=366)


def nord_pool(document: Any, options: ReadOptions) -> Draft | None:
    """Day-ahead prices or price indices. One file can hold several areas."""
    match document:
        case {"multiareaentries": entries} | {"multiindexentries": entries}:
            rows = rows_of(entries, "multiAreaEntries", "deliverystart", "deliveryend", "entryperarea")
            by_area = [row.value if isinstance(row.value, dict) else {} for row in rows]
            area = choose_series(list({name.upper(): None for prices in by_area for name in prices}), options)
            rows = [row._replace(value=prices.get(area.lower())) for row, prices in zip(rows, by_area, strict=True)]
            return Draft(
                "Nord Pool", rows, Label(1000, False).or_else(in_currency(document.get("currency"))), series=area
            )
    return None


def tibber(document: Any, options: ReadOptions) -> Draft | None:
    """It gives no end times. The first home that has prices is the main one."""
    match document:
        case {"viewer": {"homes": list(homes)}}:
            pass
        case {"viewer": {"home": home}}:
            homes = [home]
        case _:
            return None
    found = {}
    for number, home in enumerate(homes, 1):
        match home:
            case {"currentsubscription": {"priceinfo": dict(info)}}:
                found[f"home {number} {home.get('appnickname') or ''}".strip()] = info
    name = choose_series(list(found), options, main=next(iter(found), None))
    info = found[name]
    days = {"today": info.get("today"), "tomorrow": info.get("tomorrow")}
    if isinstance(info.get("range"), dict):
        days["range"] = info["range"].get("nodes")
    rows = [row for day, entries in days.items() for row in rows_of(entries, day, "startsat", None, "total")]
    entries = [info.get("current"), *(entry for entries in days.values() for entry in entries or ())]
    currency = next((entry["currency"] for entry in entries if isinstance(entry, dict) and "currency" in entry), None)
    return Draft("Tibber", rows, in_currency(currency), PER_KWH, series=name if len(found) > 1 else None)


def octopus(document: Any, options: ReadOptions) -> Draft | None:
    """In pence, newest first. Some tariffs list each rate once for each way of paying."""
    match document:
        case {"results": [{"valid_from": _}, *_] as entries}:
            name = choose_series(["value_inc_vat", "value_exc_vat"], options, main="value_inc_vat")
            rows = rows_of(entries, "results", "valid_from", "valid_to", name)
            methods = [str(entry.get("payment_method")).upper() for entry in entries]
            unwanted = "NON_DIRECT_DEBIT" if "DIRECT_DEBIT" in methods else None
            rows = [_closed(row) for row, method in zip(rows, methods, strict=True) if method != unwanted]
            return Draft("Octopus", rows, Label(1, True, "GBP"), series=name)
    return None


def _closed(row: Row) -> Row:
    start = parse_stamp(row.start) if row.end is None else None
    return (
        row._replace(end=(start + OPEN_END).isoformat()) if isinstance(start, datetime) and start.year < 9000 else row
    )


def awattar(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"data": [{"start_timestamp": _} as first, *_] as entries}:
            rows = rows_of(entries, "data", "start_timestamp", "end_timestamp", "marketprice")
            return Draft("aWATTar", rows, Label.of(first.get("unit")), EUROS_PER_MWH)
    return None


def energy_charts(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"unix_seconds": list(times), "price": list(prices)}:
            if len(times) != len(prices):
                raise Refusal(_("has {values} values for {times} times", values=len(prices), times=len(times)), "price")
            rows = [
                Row(f"price.{index}", str(time), None, price)
                for index, (time, price) in enumerate(zip(times, prices, strict=True))
            ]
            return Draft("Energy-Charts", rows, Label.of(document.get("unit")), EUROS_PER_MWH)
    return None


def energy_zero(document: Any, options: ReadOptions) -> Draft | None:
    """Its REST, GraphQL and older replies. The bare market price is the main series."""
    match document:
        case {"base": list(), "range": _}:
            name = choose_series([key for key, value in document.items() if isinstance(value, list)], options, "base")
            rows = rows_of(document[name], name, "start", "end", "price", "value")
            return Draft("EnergyZero", rows, usual=EUROS_PER_KWH, series=name)
        case {"energymarketprices": {"prices": entries}}:
            name = choose_series(["energyPriceExcl", "energyPriceIncl"], options, "energyPriceExcl")
            return Draft(
                "EnergyZero", rows_of(entries, "prices", "from", "till", name.lower()), usual=EUROS_PER_KWH, series=name
            )
        case {"prices": [{"readingdate": _}, *_] as entries}:
            return Draft("EnergyZero", rows_of(entries, "Prices", "readingdate", None, "price"), usual=EUROS_PER_KWH)
    return None


READERS = (nord_pool, tibber, octopus, awattar, energy_charts, energy_zero)
