"""Uploading a price file, and asking about whatever it leaves open."""

import base64

import numpy as np
from fastapi import APIRouter, Response

from app.errors import Ambiguous, Refusal
from app.messages import _, ngettext
from app.planner.energy_prices import Supply
from app.prices.curve import Curve, by_slot
from app.prices.draft import ReadOptions
from app.prices.preview import previews
from app.prices.reading import read_prices
from app.prices.series import Prices, moment
from app.schema import validated
from app.services.homes import prices
from app.timing import DAY, Horizon, zone_names
from app.web.charts import PriceChart
from app.web.export_prices import export_overview
from app.web.forms import Form, Posted
from app.web.page import HomePage, InHome
from app.web.prices import overview

router = APIRouter(prefix="/homes/{home_id}")


@router.post("/prices")
def upload_prices(page: InHome, form: Posted) -> Response:
    try:
        return _upload(page, form, "prices")
    except Refusal as refusal:
        return page.refuse("prices/page.html", form, refusal, **overview(page))


@router.post("/export-prices/file")
def upload_export_prices(page: InHome, form: Posted) -> Response:
    try:
        return _upload(page, form, "export_prices")
    except Refusal as refusal:
        return page.refuse("prices/export.html", form, refusal, **export_overview(page))


def _upload(page: HomePage, form: Form, kind: prices.Kind) -> Response:
    if not (data := form.upload or form["pasted"].encode() or _carried(form)):
        raise Refusal(_("Choose a file, or paste your prices."), "file")
    entered = {name: form[name] for name in ReadOptions.model_fields}
    entered["timezone"] = form["other_zone"] if form["timezone"] == "other" else form["timezone"]
    options = validated(ReadOptions, entered)
    try:
        summary = prices.store(page.ctx, page.home.id, read_prices(data, options), kind)
    except Ambiguous as doubt:
        return _ask(page, data, options, doubt, kind)
    read = ngettext(
        "Read {count} price ({source}), from {low} to {high} per kWh.",
        "Read {count} prices ({source}), from {low} to {high} per kWh.",
        summary.intervals,
        source=summary.source,
        low=page.words.price(summary.min_price),
        high=page.words.price(summary.max_price),
    )
    if summary.end <= page.now:
        notice = _("{summary} They are all in the past, so they serve only for estimates.", summary=read)
        return page.back_to("prices_page", notice)
    return page.back_to("today", read)


def _carried(form: Form) -> bytes:
    try:
        return base64.b64decode(form["carried"])
    except ValueError:
        return b""


def _ask(page: HomePage, data: bytes, options: ReadOptions, doubt: Ambiguous, kind: prices.Kind) -> Response:
    """The file travels with the form, so that nothing is stored before it is understood."""
    field, zone = doubt.field or "", page.home.timezone
    choices = doubt.choices or list(dict.fromkeys([zone, "UTC"]))
    return page.render(
        "prices/settle.html",
        doubt=doubt,
        action=page.link(f"upload_{kind}"),
        previews=[
            (p.choice, p.prices and _chart(page, p.prices)) for p in previews(data, options, field, choices, zone)
        ],
        settled=options.model_dump(exclude_none=True, exclude={field}),
        carried=base64.b64encode(data).decode(),
        zones=zone_names().values(),
        form=Form({"other_zone": zone}),
    )


def _chart(page: HomePage, read: Prices) -> PriceChart:
    """Of the first two days. A gap is drawn like an estimate."""
    start = moment(read.intervals[0].start)
    horizon = Horizon.covering(start, min(moment(read.intervals[-1].end), start + 2 * DAY))
    values = by_slot(read.intervals, horizon)
    curve = Curve(horizon, np.nan_to_num(values, nan=read.intervals[0].price), np.isnan(values))
    return PriceChart(Supply(curve, *np.zeros((3, horizon.slots))), page.words)
