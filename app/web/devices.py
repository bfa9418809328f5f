"""Adding, editing and removing devices."""

from datetime import time

from fastapi import APIRouter, Response

from app.errors import Refusal
from app.home import editing
from app.home.device import Device
from app.home.kinds import KINDS, foreign_fields
from app.home.model import Home
from app.home.presets import PRESETS
from app.messages import _
from app.schema import validated
from app.services.homes import devices, homes
from app.web.forms import Form, Posted
from app.web.page import InHome

router = APIRouter(prefix="/homes/{home_id}")


@router.get("/devices")
def devices_page(page: InHome) -> Response:
    return page.render("devices/list.html", presets=PRESETS.values(), habits=devices.habits(page.ctx, page.home.id))


@router.get("/new-device")
def new_device(page: InHome, preset: str = "") -> Response:
    blank = Device(id="new", name="New", minutes=60, power_kw=1, earliest_start=time(7), finish_by=time(22))
    start = PRESETS.get(preset, blank)
    data = start.model_dump(mode="json") | {"noisy": start.nature.is_noisy, "name": start.name * (start is not blank)}
    return page.render("devices/edit.html", form=Form.showing(data, page.home.locale), device=None)


@router.post("/new-device")
def create_device(page: InHome, form: Posted) -> Response:
    def add(home: Home) -> Home:
        device_id = editing.fresh_id(form["name"], (device.id for device in home.devices))
        return editing.add_device(home, _device_from(form, device_id, home))

    try:
        homes.change(page.ctx, page.home.id, add)
    except Refusal as refusal:
        return page.refuse("devices/edit.html", form, refusal, device=None)
    return page.back_to("devices_page", _("The device was added."))


@router.get("/devices/{device_id}")
def edit_device(page: InHome, device_id: str) -> Response:
    device = editing.find(page.home.appliances, device_id, "device")
    data = device.model_dump(mode="json") | {"noisy": page.home.is_noisy(device), "learn": device.learns}
    habits = devices.habits_of(page.ctx, page.home.id, device_id)
    return page.render("devices/edit.html", form=Form.showing(data, page.home.locale), device=device, habits=habits)


@router.post("/devices/{device_id}")
def save_device(page: InHome, device_id: str, form: Posted) -> Response:
    device = editing.find(page.home.appliances, device_id, "device")
    try:
        changed = _device_from(form, device_id, page.home)
        homes.change(page.ctx, page.home.id, lambda home: editing.replace_device(home, device_id, changed))
    except Refusal as refusal:
        habits = devices.habits_of(page.ctx, page.home.id, device_id)
        return page.refuse("devices/edit.html", form, refusal, device=device, habits=habits)
    return page.back_to("devices_page", _("Saved."))


@router.post("/devices/{device_id}/delete")
def remove_device(page: InHome, device_id: str) -> Response:
    homes.change(page.ctx, page.home.id, lambda home: editing.remove_device(home, device_id))
    return page.back_to("devices_page", _("The device was removed."))


def _device_from(form: Form, device_id: str, home: Home) -> Device:
    """The form has inputs for both kinds, of which the hidden ones don't count."""
    data = {"name": "", "days": [], **form.data(locale=home.locale), "id": device_id, "noisy": bool(form["noisy"])}
    # The box counts only if it was changed. Otherwise a newly typed length could not turn learning off.
    is_changed = form["learn_was"] not in ("", form["learn"] or "off")
    data["learn"] = bool(form["learn"]) if is_changed else (old := home.device(device_id)) and old.learn
    hidden = [
        "learn_was",
        *foreign_fields(form["kind"] if form["kind"] in KINDS else "cycle"),
        *([] if form["after"] else ["max_wait_minutes"]),
    ]
    return validated(Device, {name: value for name, value in data.items() if name not in hidden})
