"""The price curve, uploads and the tariff."""

import base64
from typing import Any

from fastapi import APIRouter, Response

from app.errors import Ambiguous, Refusal
from app.planning import homes, prices
from app.prices.draft import ReadOptions
from app.prices.tariff import Tariff
from app.schema import validated
from app.timing import DAY, Horizon, local_day, midnight
from app.web.charts import PriceChart
from app.web.forms import Form, Posted
from app.web.page import HomePage, InHome

router = APIRouter(prefix="/homes/{home_id}")


@router.get("/prices")
def prices_page(page: InHome) -> Response:
    return page.render("prices/page.html", form=Form(), **_overview(page))


@router.post("/prices")
def upload_prices(page: InHome, form: Posted) -> Response:
    data = form.upload or form["pasted"].encode() or _carried(form)
    try:
        if not data:
            raise Refusal("Choose a file, or paste your prices.", "file")
        options = validated(ReadOptions, {name: form[name] for name in ReadOptions.model_fields})
        summary = prices.upload(page.ctx, page.home.id, data, options)
    except Ambiguous as doubt:
        # The file travels with the form, so that nothing is stored before it is understood.
        settled = {name: form[name] for name in ReadOptions.model_fields if name != doubt.field}
        carried = base64.b64encode(data).decode()
        return page.render("prices/settle.html", doubt=doubt, settled=settled, carried=carried)
    except Refusal as refusal:
        return page.refuse("prices/page.html", form, refusal, **_overview(page))
    words = page.words
    read = f"Read {summary.intervals} prices, from {words.price(summary.min_price)} to {words.price(summary.max_price)}"
    if summary.end <= page.now:
        return page.back_to("prices_page", f"{read}. They are all in the past, so they serve only for estimates.")
    return page.back_to("today", f"{read} per kWh.")


@router.post("/prices/delete")
def remove_prices(page: InHome) -> Response:
    prices.clear(page.ctx, page.home.id)
    return page.back_to("prices_page", "The uploaded prices were removed.")


@router.get("/solar")
def solar_page(page: InHome) -> Response:
    form = Form.showing({"export_price": page.home.export_price}, page.home.locale)
    return page.render("prices/solar.html", form=form, **_overview(page))


@router.post("/solar")
def save_solar(page: InHome, form: Posted) -> Response:
    try:
        export = {"export_price": 0, **form.data("export_price", locale=page.home.locale)}
        page.home.changed(**export)  # A refused price must not leave the forecast stored.
        if form.upload:
            prices.upload_solar(page.ctx, page.home.id, form.upload)
        homes.change(page.ctx, page.home.id, lambda home: home.changed(**export))
    except Refusal as refusal:
        return page.refuse("prices/solar.html", form, refusal, **_overview(page))
    return page.back_to("prices_page", "Saved.")


@router.post("/solar/delete")
def remove_solar(page: InHome) -> Response:
    prices.clear(page.ctx, page.home.id, "solar")
    return page.back_to("prices_page", "The forecast was removed.")


@router.get("/tariff")
def tariff_page(page: InHome) -> Response:
    data = page.home.tariff.model_dump(mode="json") if page.home.tariff else {}
    return page.render("prices/tariff.html", form=Form.showing(data, page.home.locale))


@router.post("/tariff")
def save_tariff(page: InHome, form: Posted) -> Response:
    form = form.without_blank_rows("bands", ignoring="days")
    try:
        data = form.data(locale=page.home.locale)
        tariff = validated(Tariff, data) if data else None
        homes.change(page.ctx, page.home.id, lambda home: home.changed(tariff=tariff))
    except Refusal as refusal:
        return page.refuse("prices/tariff.html", form, refusal)
    return page.back_to("prices_page", "The tariff was saved." if tariff else "The tariff was removed.")


def _carried(form: Form) -> bytes:
    try:
        return base64.b64decode(form["carried"])
    except ValueError:
        return b""


def _overview(page: HomePage) -> dict[str, Any]:
    zone = page.home.zone
    today = local_day(page.now, zone)
    horizon = Horizon.covering(midnight(today, zone), midnight(today + 2 * DAY, zone))
    chart = PriceChart(prices.supply(page.ctx, page.home.id, horizon), page.words)
    return {
        "chart": chart,
        "extent": prices.extent(page.ctx, page.home.id),
        "sun": prices.extent(page.ctx, page.home.id, "solar"),
    }
