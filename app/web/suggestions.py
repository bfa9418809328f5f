"""What the browser gives away about where its owner lives."""

from contextlib import suppress
from typing import NamedTuple
from urllib.parse import unquote

from babel.core import get_global
from babel.numbers import get_territory_currencies
from fastapi import Request

from app.home.model import Home, locale_name
from app.timing import zone_names

# Set by static/app.js.
ZONE_COOKIE = "whenabouts_zone"


class Place(NamedTuple):
    timezone: str
    currency: str
    locale: str


def suggested_place(request: Request) -> Place:
    zone = zone_names().get(unquote(request.cookies.get(ZONE_COOKIE, "")).lower(), "UTC")
    territory = get_global("zone_territories").get(get_global("zone_aliases").get(zone, zone), "")
    currency = next(iter(get_territory_currencies(territory)), "EUR")
    locale = Home.model_fields["locale"].default
    with suppress(ValueError):
        locale = locale_name(request.headers.get("accept-language", "").split(",")[0].split(";")[0][:40])
    return Place(zone, currency, locale)
