"""A device as the inputs of its form, and back. A few inputs are choices that stand for other fields."""

from typing import Any

from app.home.any_device import STORES, AnyDevice, validated_device
from app.home.device import Device
from app.home.kinds import KINDS, foreign_fields
from app.home.model import Home
from app.home.presets import HEAT_PUMP
from app.home.stores import Heated, Tank
from app.web.forms import Form

TABLES = ("windows", "ranges", "draws")
ELEMENT = {"cop": 1, "cop_per_k": 0}


def inputs_of(device: AnyDevice, home: Home) -> dict[str, Any]:
    data = device.model_dump(mode="json")
    if isinstance(device, Device):
        data |= {"noisy": home.is_noisy(device), "learn": device.learns, "deadline": "fixed"}
        if device.finish_by == "?":
            data |= {"deadline": "unknown", "finish_by": "07:00"}
    if isinstance(device, Heated):
        # An element's form holds a typical heat pump, ready for when that is chosen.
        data |= {"source": "element", **HEAT_PUMP} if ELEMENT.items() <= data.items() else {"source": "pump"}
    if isinstance(device, Tank):
        data["use"] = "typical" if device.draws is None else "own"
    return data


def tidied(form: Form) -> Form:
    for table in TABLES:
        form = form.without_blank_rows(table)
    return form


def device_from(form: Form, device_id: str, home: Home) -> AnyDevice:
    stored = next((dict(device) for device in home.devices if device.id == device_id), {})
    read = _store if (form["kind"] or stored.get("kind")) in STORES else _appliance
    return validated_device({"name": "", **read(form, stored, home.locale), "id": device_id})


def _appliance(form: Form, stored: dict[str, Any], locale: str) -> dict[str, Any]:
    """The form has inputs for both kinds, of which the hidden ones don't count."""
    data = {"days": [], **form.over(stored, boxes=("noisy", "on_request", "delay_button"), locale=locale)}
    data["extra_from_solar"] = bool(form["extra_from_solar"]) or None
    # The box counts only if it was changed. Otherwise a newly typed length could not turn learning off.
    is_changed = form["learn_was"] not in ("", form["learn"] or "off")
    data["learn"] = bool(form["learn"]) if is_changed else stored.get("learn")
    kind = next((kind for kind in KINDS if kind == data.get("kind")), "cycle")
    if form["deadline"] == "unknown" and kind == "charge":
        data["finish_by"] = "?"
    return _without(
        data, "learn_was", "deadline", *foreign_fields(kind), *([] if data.get("after") else ["max_wait_minutes"])
    )


def _store(form: Form, stored: dict[str, Any], locale: str) -> dict[str, Any]:
    fields = STORES[form["kind"] or stored["kind"]].model_fields
    data = form.over(stored, boxes=[name for name, field in fields.items() if field.annotation is bool], locale=locale)
    if form["source"] == "element":
        data |= ELEMENT
    elif form["source"] == "pump":
        data.setdefault("cop", HEAT_PUMP["cop"])
    if form["use"]:
        data["draws"] = data.get("draws") or () if form["use"] == "own" else None
    return _without(data, "source", "use")


def _without(data: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in data.items() if name not in names}
