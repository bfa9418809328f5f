"""A grid fee on the month's highest import."""

from typing import Any

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.home.presets import peak_presets
from app.messages import _
from app.prices.peaks import PeakTariff
from app.schema import validated
from app.services.homes import homes
from app.web.forms import Form, Posted
from app.web.page import InHome

router = APIRouter(prefix="/homes/{home_id}")


@router.get("/peak-tariff")
def peak_page(page: InHome, preset: str = "") -> Response:
    tariff = peak_presets(page.home.currency).get(preset, page.home.peak_tariff)
    data: dict[str, Any] = tariff.model_dump(mode="json") if tariff else {"minutes": 60, "count": 1}
    data["fee"] = "steps" if data.get("steps") else "price_per_kw"
    return page.render("prices/peak.html", form=Form.showing(data, page.home.locale))


@router.post("/peak-tariff")
def save_peak(page: InHome, form: Posted) -> Response:
    form = form.without_blank_rows("steps")
    hidden = "price_per_kw" if form["fee"] == "steps" else "steps"
    try:
        data = form.data(*PeakTariff.model_fields.keys() - {hidden}, locale=page.home.locale)
        if form["fee"] == "steps" and "steps" not in data:
            raise Refusal(_("Add at least one step."), "steps")
        tariff = validated(PeakTariff, data)
        homes.change(page.ctx, page.home.id, lambda home: home.changed(peak_tariff=tariff))
    except Refusal as refusal:
        return page.refuse("prices/peak.html", form, refusal)
    return page.back_to("prices_page", _("Saved."))


@router.post("/peak-tariff/delete")
def remove_peak(page: InHome) -> Response:
    homes.change(page.ctx, page.home.id, lambda home: home.changed(peak_tariff=None))
    return page.back_to("prices_page", _("Removed."))
