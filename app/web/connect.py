"""The Connect page: hubs, phones, calendars and tokens."""

import secrets
from typing import Any, Literal

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.hubs.home_assistant import new_package
from app.hubs.slugs import slug
from app.messages import _
from app.schema import validated
from app.services.access import tokens
from app.services.connections import connections
from app.services.connections.receivers import HomeAssistant, Mqtt, Ntfy, Webhook
from app.web.forms import Form, Posted
from app.web.page import HomePage, InHome

router = APIRouter(prefix="/homes/{home_id}")

Kind = Literal["mqtt", "ntfy", "webhook"]
MODELS: dict[Kind, type[Mqtt | Ntfy | Webhook]] = {"mqtt": Mqtt, "ntfy": Ntfy, "webhook": Webhook}


@router.get("/connect")
def connect_page(page: InHome) -> Response:
    return page.render("connect/page.html", **_context(page))


@router.get("/connect/home-assistant")
def home_assistant_page(page: InHome) -> Response:
    saved = _saved(page, "home-assistant")
    switches = saved.get("switches", {device.id: f"switch.{slug(device.id)}" for device in page.home.appliances})
    data = {"own_address": page.own_address, **saved, "switches": [switches.get(d.id) for d in page.home.appliances]}
    return page.render("connect/home_assistant.html", form=Form.showing(data, "en"), package=None, **_context(page))


@router.post("/connect/home-assistant")
def make_package(page: InHome, form: Posted) -> Response:
    """Switches are numbered in the form, since a device's id may hold a dot."""
    devices = page.home.appliances
    switches = {device.id: entity for n, device in enumerate(devices) if (entity := form[f"switches.{n}"].strip())}
    try:
        setup = validated(HomeAssistant, form.data("own_address", "price_sensor", "notifier") | {"switches": switches})
    except Refusal as refusal:
        numbered = {f"switches.{device.id}": f"switches.{n}" for n, device in enumerate(devices)}
        refusal.field = numbered.get(refusal.field or "", refusal.field)
        return page.refuse("connect/home_assistant.html", form, refusal, package=None, **_context(page))
    package = new_package(page.ctx, page.home.id, setup)
    if form["download"]:
        return page.download(package, "application/yaml", "whenabouts.yaml")
    return page.render("connect/home_assistant.html", form=form, package=package, **_context(page))


@router.get("/connect/{kind}")
def connection_page(page: InHome, kind: Kind) -> Response:
    suggested = {"own_address": page.own_address, "port": 1883, "discovery_prefix": "homeassistant"}
    suggested |= {"server": "https://ntfy.sh", "topic": f"whenabouts-{secrets.token_hex(8)}"}
    form = Form.showing(suggested | ({} if kind == "webhook" else _saved(page, kind)), "en")
    return page.render(f"connect/{kind}.html", form=form, **_context(page))


@router.post("/connect/{kind}")
def save_connection(page: InHome, kind: Kind, form: Posted) -> Response:
    try:
        connections.save(page.ctx, page.home.id, validated(MODELS[kind], form.data()), keep_private=True)
    except Refusal as refusal:
        return page.refuse(f"connect/{kind}.html", form, refusal, **_context(page))
    return page.redirect(page.link("connection_page", kind=kind), _("Saved."))


@router.post("/connections/{connection_id}/delete")
def remove_connection(page: InHome, connection_id: str) -> Response:
    connections.remove(page.ctx, page.home.id, connection_id)
    return page.back_to("connect_page", _("Disconnected."))


@router.get("/tokens")
def tokens_page(page: InHome) -> Response:
    return page.render("connect/tokens.html", form=Form({"access": "write"}), new=None, **_context(page))


@router.post("/tokens")
def add_token(page: InHome, form: Posted) -> Response:
    kind = form["access"]
    access = {
        "home_id": None if kind == "owner" else page.home.id,
        "read_only": kind == "read",
        "calendar_only": kind == "calendar",
    }
    try:
        new = tokens.create(page.ctx, validated(tokens.TokenRequest, form.data("name") | access))
    except Refusal as refusal:
        return page.refuse("connect/tokens.html", form, refusal, new=None, **_context(page))
    # An address gets passed around, so it has a token of its own.
    for_calendar = tokens.TokenRequest(name=new.name, home_id=page.home.id, calendar_only=True)
    calendar = tokens.create(page.ctx, for_calendar) if kind == "read" else new if new.calendar_only else None
    return page.render(
        "connect/tokens.html", form=Form({"access": "write"}), new=new, calendar=calendar, **_context(page)
    )


@router.post("/tokens/{token_id}/delete")
def remove_token(page: InHome, token_id: str) -> Response:
    tokens.revoke(page.ctx, token_id)
    return page.back_to("tokens_page", _("The token no longer works."))


def _saved(page: HomePage, kind: str) -> dict[str, Any]:
    found = (c.receiver for c in connections.every(page.ctx, page.home.id) if c.receiver.kind == kind)
    return next((receiver.model_dump(mode="json") for receiver in found), {})


def _context(page: HomePage) -> dict[str, Any]:
    own = [token for token in tokens.every(page.ctx) if token.home_id in (None, page.home.id)]
    calls = [token.last_used_at for token in own if token.last_used_at and token.home_id and not token.read_only]
    return {
        "connections": connections.every(page.ctx, page.home.id),
        "tokens": own,
        "last_call": max(calls, default=None),
        "own_address": page.own_address,
    }
