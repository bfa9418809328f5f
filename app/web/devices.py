"""Adding, editing and removing devices."""

from datetime import time
from typing import Any

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.home import editing
from app.home.any_device import STORES, AnyDevice
from app.home.device import Device
from app.home.model import Home
from app.home.presets import PRESETS, STORE_PRESETS
from app.messages import _
from app.services.homes import devices, homes
from app.web.device_forms import device_from, inputs_of, tidied
from app.web.forms import Form, Posted
from app.web.page import HomePage, InHome

router = APIRouter(prefix="/homes/{home_id}")

BLANK = Device(id="new", name="New", minutes=60, power_kw=1, earliest_start=time(7), finish_by=time(22))


@router.get("/devices")
def devices_page(page: InHome) -> Response:
    habits = devices.habits(page.ctx, page.home.id)
    return page.render(
        "devices/list.html", habits=habits, presets=PRESETS.values(), store_presets=STORE_PRESETS.values()
    )


@router.get("/new-device")
def new_device(page: InHome, preset: str = "") -> Response:
    start = STORE_PRESETS.get(preset) or PRESETS.get(preset, BLANK)
    data = inputs_of(start, page.home)
    if isinstance(start, Device):
        data |= {"noisy": start.nature.is_noisy, "name": "" if start is BLANK else start.name}
    return page.render(_template(start.kind), form=Form.showing(data, page.home.locale), device=None)


@router.post("/new-device")
def create_device(page: InHome, form: Posted) -> Response:
    form = tidied(form)

    def add(home: Home) -> Home:
        device_id = editing.fresh_id(form["name"], (device.id for device in home.devices))
        return editing.add_device(home, device_from(form, device_id, home))

    try:
        homes.change(page.ctx, page.home.id, add)
    except Refusal as refusal:
        return page.refuse(_template(form["kind"]), form, refusal, device=None)
    return page.back_to("devices_page", _("The device was added."))


@router.get("/devices/{device_id}")
def edit_device(page: InHome, device_id: str) -> Response:
    device = editing.find(page.home.devices, device_id, "device")
    form = Form.showing(inputs_of(device, page.home), page.home.locale)
    return page.render(_template(device.kind), form=form, **_known_of(page, device))


@router.post("/devices/{device_id}")
def save_device(page: InHome, device_id: str, form: Posted) -> Response:
    device, form = editing.find(page.home.devices, device_id, "device"), tidied(form)

    def replace(home: Home) -> Home:
        return editing.replace_device(home, device_id, device_from(form, device_id, home))

    try:
        homes.change(page.ctx, page.home.id, replace)
    except Refusal as refusal:
        return page.refuse(_template(device.kind), form, refusal, **_known_of(page, device))
    return page.back_to("devices_page", _("Saved."))


@router.post("/devices/{device_id}/delete")
def remove_device(page: InHome, device_id: str) -> Response:
    homes.change(page.ctx, page.home.id, lambda home: editing.remove_device(home, device_id))
    return page.back_to("devices_page", _("The device was removed."))


def _template(kind: str) -> str:
    return f"devices/stores/{kind}.html" if kind in STORES else "devices/appliance.html"


def _known_of(page: HomePage, device: AnyDevice) -> dict[str, Any]:
    return {"device": device, "habits": devices.habits_of(page.ctx, page.home.id, device.id)}
