"""What the grid pays for energy that the home doesn't use, and how much it takes."""

from typing import Any

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.home.model import Home
from app.messages import _
from app.schema import validated
from app.services.homes import homes, prices
from app.web.forms import Form, Posted
from app.web.page import HomePage, InHome
from app.web.prices import stored_until

router = APIRouter(prefix="/homes/{home_id}")

FIELDS = ("export_price", "export_bands", "export_at_market", "export_limit_kw")


@router.get("/export-prices")
def export_page(page: InHome) -> Response:
    return page.render("prices/export.html", form=Form(), **export_overview(page))


@router.post("/export-prices")
def save_export(page: InHome, form: Posted) -> Response:
    form = form.without_blank_rows("export_bands")

    def edit(home: Home) -> Home:
        entered = form.over(dict(home), *FIELDS, locale=home.locale)
        return validated(Home, entered | {"export_at_market": bool(form["export_at_market"]) or None})

    try:
        homes.change(page.ctx, page.home.id, edit)
    except Refusal as refusal:
        terms = form.refused(refusal)
        return page.render(
            "prices/export.html", refusal.status, form=Form(), **export_overview(page) | {"terms": terms}
        )
    return page.back_to("prices_page", _("Saved."))


@router.post("/export-prices/delete")
def remove_export_prices(page: InHome) -> Response:
    prices.clear(page.ctx, page.home.id, "export_prices")
    return page.back_to("export_page", _("The uploaded prices were removed."))


def export_overview(page: HomePage) -> dict[str, Any]:
    """The page has two forms: `terms`, and `form` for an upload."""
    terms = Form.showing(page.home.model_dump(mode="json", include={*FIELDS}), page.home.locale)
    return {"terms": terms, "ends": stored_until(page)}
