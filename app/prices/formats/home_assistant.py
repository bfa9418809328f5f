"""What Home Assistant's price integrations hold. Keys arrive in lower case."""

import re
from typing import Any

from app.prices.draft import Draft, ReadOptions, choose_series, rows_of
from app.prices.units import PER_KWH, PER_MWH, Label, in_currency

_AREA = re.compile(r"[a-z]{2,3}[1-5]?|de-lu")


def nord_pool_sensor(document: Any, options: ReadOptions) -> Draft | None:
    """The custom integration. Its unit says kWh even while it holds cents."""
    match document:
        case {"raw_today": _}:
            days = ("raw_today", "raw_tomorrow")
            rows = [row for day in days for row in rows_of(document.get(day), day, "start", "end", "value")]
            cents = {"true": True, "false": False}.get(str(document.get("price_in_cents")).lower())
            stated = in_currency(document.get("currency"))._replace(
                energy=Label.of(document.get("unit")).energy, minor=cents
            )
            return Draft(
                "Home Assistant's Nord Pool sensor", rows, stated.or_else(Label.of(document.get("unit_of_measurement")))
            )
    return None


def entsoe_sensor(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"prices_today": _} | {"prices": [{"time": _, "price": _}, *_], "unit_of_measurement": _}:
            days = ("prices", "prices_today", "prices_tomorrow")
            rows = [row for day in days for row in rows_of(document.get(day), day, "time", None, "price")]
            return Draft(
                "Home Assistant's ENTSO-E sensor", rows, Label.of(document.get("unit_of_measurement")), PER_KWH
            )
    return None


def nord_pool_action(document: Any, options: ReadOptions) -> Draft | None:
    """The core integration's reply: a list for each area, per MWh, with no word of the currency."""
    if not isinstance(document, dict) or not all(
        _AREA.fullmatch(k) and isinstance(v, list) for k, v in document.items()
    ):
        return None
    areas = [
        area.upper()
        for area, entries in document.items()
        if entries and isinstance(entries[0], dict) and "start" in entries[0]
    ]
    if not areas:
        return None
    area = choose_series(areas, options)
    rows = rows_of(document[area.lower()], area, "start", "end", "price")
    return Draft("Home Assistant's Nord Pool action", rows, usual=PER_MWH, series=area)


READERS = (nord_pool_sensor, entsoe_sensor, nord_pool_action)
