"""The first run: a home of one's own, from presets and a simple tariff or from a file."""

from typing import Any

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.files import decode, parse_json
from app.home.model import Home
from app.home.presets import PRESETS, STORE_PRESETS, chosen_presets
from app.home.words import Words
from app.messages import _
from app.money import scale_of
from app.schema import validated
from app.services.homes import exports, homes
from app.timing import zone_names
from app.web.forms import Form, Posted
from app.web.page import AnyPage
from app.web.suggestions import suggested_place

router = APIRouter()


@router.get("/")
def start(page: AnyPage) -> Response:
    """Opens the newest home, so that one's own takes over from the demo."""
    every = homes.every(page.ctx)
    return page.redirect(page.url("today", home_id=every[-1].id) if every else page.url("welcome"))


@router.get("/welcome")
def welcome(page: AnyPage) -> Response:
    return page.render("welcome.html", form=Form())


@router.post("/import")
def import_home_from_file(page: AnyPage, form: Posted) -> Response:
    try:
        home = exports.import_home(page.ctx, validated(exports.Export, parse_json(decode(form.upload))))
    except Refusal as refusal:
        message = _("That is not an exported home. {problem}", problem=refusal.in_full)
        return page.refuse("welcome.html", form, Refusal(message, "file"))
    return page.redirect(page.url("today", home_id=home.id), _("The home was imported, with its answers."))


@router.get("/new-home")
def new_home(page: AnyPage) -> Response:
    place = suggested_place(page.request)
    scale = scale_of(place.currency)
    night = {"between": ["22:00", "06:00"], "price": 0.18 * scale}
    suggested = {
        "name": page.say(_("Home")),
        "presets": ["dishwasher", "washer"],
        "pricing": "day-night",
        "tariff": {"price": 0.32 * scale, "bands": [night]},
        **place._asdict(),
    }
    return page.render("new_home.html", form=Form.showing(suggested, place.locale), **_choices())


@router.post("/new-home")
def create_home_from_form(page: AnyPage, form: Posted) -> Response:
    try:
        home = homes.create(page.ctx, _home_from(form, suggested_place(page.request).locale))
    except Refusal as refusal:
        return page.refuse("new_home.html", form, refusal, **_choices())
    return page.redirect(page.url("today" if home.tariff else "prices_page", home_id=home.id))


def _choices() -> dict[str, Any]:
    return {
        "presets": PRESETS.values(),
        "store_presets": STORE_PRESETS.values(),
        "zones": zone_names().values(),
        "duration": Words.duration,
    }


def _home_from(form: Form, locale: str) -> Home:
    data = form.data("name", "timezone", "currency", "tariff", locale=locale)
    tariff = data.pop("tariff", {})
    tariffs = {"flat": {"price": tariff.get("price")} if isinstance(tariff, dict) else tariff, "day-night": tariff}
    devices = chosen_presets(form["presets"].split())
    return validated(Home, {**data, "locale": locale, "devices": devices, "tariff": tariffs.get(form["pricing"])})
