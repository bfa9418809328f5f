"""A home's settings, and the password."""

from typing import Any

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.home.model import Home
from app.messages import _
from app.schema import validated
from app.services.access import passwords
from app.services.homes import exports, homes
from app.timing import zone_names
from app.web.access import require_password, signed_in
from app.web.forms import Form, Posted
from app.web.page import HomePage, InHome

router = APIRouter(prefix="/homes/{home_id}")

SETTINGS = (
    *("name", "timezone", "currency", "locale", "power_limit_kw", "base_load_kw", "paused_from", "paused_until"),
    *("bother", "questions_per_day", "quiet_hours", "strategy", "w", "epsilon", "limits"),
)


@router.get("/settings")
def settings_page(page: InHome) -> Response:
    data = page.home.as_json() | {"supply_questions": page.home.supplies_questions}
    return page.render("settings/page.html", form=Form.showing(data, page.home.locale), **_choices(page))


@router.post("/settings")
def save_settings(page: InHome, form: Posted) -> Response:
    form = form.without_blank_rows("limits")

    def edit(home: Home) -> Home:
        entered = form.over(dict(home), *SETTINGS, boxes=["supply_questions"], locale=home.locale)
        return validated(Home, {"quiet_hours": ["00:00", "00:00"], **entered})

    try:
        changed = homes.change(page.ctx, page.home.id, edit)
    except Refusal as refusal:
        return page.refuse("settings/page.html", form, refusal, **_choices(page))
    if changed.currency != page.home.currency:
        check = _("Saved. Your tariff, fees and own rules have kept their numbers, so check them in the new currency.")
        return page.back_to("settings_page", check)
    return page.back_to("settings_page", _("Saved."))


@router.get("/export")
def download_home(page: InHome) -> Response:
    export = exports.export_home(page.ctx, page.home.id).model_dump_json(indent=2, exclude_none=True)
    return page.download(export, "application/json", "whenabouts-home.json")


@router.post("/delete")
def remove_home(page: InHome) -> Response:
    homes.delete(page.ctx, page.home.id)
    return page.redirect(page.url("start"), _("The home was deleted."))


@router.get("/password")
def password_page(page: InHome) -> Response:
    return page.render("settings/password.html", form=Form())


@router.post("/password")
def change_password(page: InHome, form: Posted) -> Response:
    try:
        require_password(page, form, "current")
        passwords.set_password(page.ctx, form["password"])
    except Refusal as refusal:
        return page.refuse("settings/password.html", form, refusal)
    return signed_in(page, page.back_to("settings_page", _("The password was changed. Other browsers are signed out.")))


def _choices(page: HomePage) -> dict[str, Any]:
    return {"zones": zone_names().values(), "homes": homes.every(page.ctx)}
