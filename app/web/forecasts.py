"""Uploading forecasts of the sun, the household's load and the outdoor temperature."""

from typing import Literal

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.messages import _
from app.services.homes import prices
from app.web.forms import Form, Posted
from app.web.page import InHome
from app.web.prices import stored_until

router = APIRouter(prefix="/homes/{home_id}")

Forecast = Literal["solar", "load", "outdoor"]
UPLOADS = {"solar": prices.upload_solar, "load": prices.upload_load, "outdoor": prices.upload_outdoor}


@router.get("/forecasts")
def forecasts_page(page: InHome) -> Response:
    return page.render("prices/forecasts.html", form=Form(), editing=None, ends=stored_until(page))


@router.post("/forecasts/{kind}")
def upload_forecast(page: InHome, kind: Forecast, form: Posted) -> Response:
    try:
        if not form.upload:
            raise Refusal(_("Choose a file."))
        UPLOADS[kind](page.ctx, page.home.id, form.upload)
    except Refusal as refusal:
        at_its_input = Refusal(refusal.in_full, "file")
        return page.refuse(
            "prices/forecasts.html", Form({"file": ""}), at_its_input, editing=kind, ends=stored_until(page)
        )
    return page.back_to("forecasts_page", _("The forecast was stored."))


@router.post("/forecasts/{kind}/delete")
def remove_forecast(page: InHome, kind: Forecast) -> Response:
    prices.clear(page.ctx, page.home.id, kind)
    return page.back_to("forecasts_page", _("The forecast was removed."))
