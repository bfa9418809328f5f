"""The price curve, and what shapes it: the source, fees and the tariff."""

from contextlib import suppress
from datetime import datetime
from typing import Any, get_args

from fastapi import APIRouter, Response

from app.errors import NotFound, Refusal
from app.hubs.fetching import fetch
from app.messages import _
from app.prices.draft import ReadOptions
from app.prices.fees import Fees
from app.prices.sources import Source
from app.prices.tariff import Tariff
from app.schema import validated
from app.services.homes import homes, prices, sources
from app.timing import DAY, Horizon, local_day, midnight
from app.web.charts import PriceChart
from app.web.forms import Form, Posted
from app.web.page import HomePage, InHome

router = APIRouter(prefix="/homes/{home_id}")


@router.get("/prices")
def prices_page(page: InHome) -> Response:
    return page.render("prices/page.html", form=Form(), **overview(page))


@router.post("/prices/delete")
def remove_prices(page: InHome) -> Response:
    prices.clear(page.ctx, page.home.id)
    return page.back_to("prices_page", _("The uploaded prices were removed."))


@router.get("/tariff")
def tariff_page(page: InHome) -> Response:
    return _show_with_bands(page, "tariff", page.home.tariff)


@router.post("/tariff")
def save_tariff(page: InHome, form: Posted) -> Response:
    return _save_with_bands(page, form, "tariff", Tariff)


@router.get("/fees")
def fees_page(page: InHome) -> Response:
    return _show_with_bands(page, "fees", page.home.fees)


@router.post("/fees")
def save_fees(page: InHome, form: Posted) -> Response:
    return _save_with_bands(page, form, "fees", Fees)


def _show_with_bands(page: HomePage, field: str, stored: Tariff | Fees | None) -> Response:
    data = stored.model_dump(mode="json") if stored else {}
    return page.render(f"prices/{field}.html", form=Form.showing(data, page.home.locale))


def _save_with_bands(page: HomePage, form: Form, field: str, model: type[Tariff | Fees]) -> Response:
    """An empty form removes the thing."""
    form = form.without_blank_rows("bands")
    try:
        data = form.data(locale=page.home.locale)
        changes = {field: validated(model, data) if data else None}
        homes.change(page.ctx, page.home.id, lambda home: home.changed(**changes))
    except Refusal as refusal:
        return page.refuse(f"prices/{field}.html", form, refusal)
    return page.back_to("prices_page", _("Saved.") if data else _("Removed."))


@router.get("/price-source")
def source_page(page: InHome) -> Response:
    state = _source(page)
    data = state.source.model_dump(mode="json") if state else {"service": "nordpool"}
    return page.render("prices/source.html", form=Form.showing(data, page.home.locale), source=state)


@router.post("/price-source")
def save_source(page: InHome, form: Posted) -> Response:
    shown = ("address", "token", *ReadOptions.model_fields) if form["service"] == "address" else ("area",)
    try:
        sources.choose(page.ctx, page.home.id, validated(Source, form.data("service", *shown)), keep_token=True)
    except Refusal as refusal:
        return page.refuse("prices/source.html", form, refusal, source=_source(page))
    fetch(page.ctx, page.home.id)
    return page.back_to("prices_page")


@router.post("/price-source/delete")
def remove_source(page: InHome) -> Response:
    sources.remove(page.ctx, page.home.id)
    return page.back_to("prices_page", _("Prices are no longer fetched."))


def _source(page: HomePage) -> sources.SourceState | None:
    with suppress(NotFound):
        return sources.state(page.ctx, page.home.id)
    return None


def stored_until(page: HomePage) -> dict[prices.Kind, datetime]:
    """For each series that the home has."""
    return {kind: found[1] for kind in get_args(prices.Kind) if (found := prices.extent(page.ctx, page.home.id, kind))}


def overview(page: HomePage) -> dict[str, Any]:
    zone = page.home.zone
    today = local_day(page.now, zone)
    horizon = Horizon.covering(midnight(today, zone), midnight(today + 2 * DAY, zone))
    chart = PriceChart(prices.supply(page.ctx, page.home.id, horizon), page.words)
    return {
        "chart": chart,
        "source": _source(page),
        "extent": prices.extent(page.ctx, page.home.id),
        "ends": stored_until(page),
    }
