"""Changes to a home that keep it whole."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Protocol, TypeVar

from app.errors import Conflict, NotFound, Refusal
from app.home.any_device import AnyDevice
from app.home.device import Device
from app.home.model import Home, Preference
from app.messages import _


class HasId(Protocol):
    @property
    def id(self) -> str: ...


Item = TypeVar("Item", bound=HasId)


def fresh_id(name: str, taken: Iterable[str]) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall(r"[a-z0-9]+", letters))[:40] or "device"
    if sum(map(str.isalnum, letters)) < sum(map(str.isalnum, name)):
        # What is left of a name in another script says too little. A hub would take the next such device for this one.
        stem += "-" + hashlib.sha256(name.casefold().encode()).hexdigest()[:6]
    used = set(taken)
    return next(slug for n in count(1) if (slug := stem if n == 1 else f"{stem}-{n}") not in used)


def find(items: Sequence[Item] | None, item_id: str, kind: str) -> Item:
    for item in items or ():
        if item.id == item_id:
            return item
    raise NotFound(f"This home has no {kind} {item_id!r}.")


def add_device(home: Home, device: AnyDevice) -> Home:
    return _with_item(home, "devices", _appended(home.devices, device), device)


def replace_device(home: Home, device_id: str, device: AnyDevice) -> Home:
    return _with_item(home, "devices", _replaced(home.devices, find(home.devices, device_id, "device"), device), device)


def remove_device(home: Home, device_id: str) -> Home:
    """Its preferences go with it, and a device that ran after it no longer waits."""
    gone = find(home.devices, device_id, "device")
    return home.changed(
        devices=[
            device.model_copy(update={"after": None, "max_wait_minutes": None})
            if isinstance(device, Device) and device.after == gone.id
            else device
            for device in home.devices
            if device is not gone
        ],
        preferences=home.preferences and [p for p in home.preferences if device_id not in p.about],
    )


def add_preference(home: Home, preference: Preference) -> Home:
    # A first preference of one's own should not silence the product's questions.
    home = home.changed(supply_questions=home.supplies_questions)
    return _with_item(home, "preferences", _appended(home.preferences, preference), preference)


def replace_preference(home: Home, preference_id: str, preference: Preference) -> Home:
    old = find(home.preferences, preference_id, "preference")
    return _with_item(home, "preferences", _replaced(home.preferences, old, preference), preference)


def remove_preference(home: Home, preference_id: str) -> Home:
    gone = find(home.preferences, preference_id, "preference")
    return home.changed(preferences=[preference for preference in home.preferences or () if preference is not gone])


def _appended(items: Sequence[Item] | None, new: Item) -> list[Item]:
    if any(item.id == new.id for item in items or ()):
        raise Conflict(_("is already in use in this home"), "id")
    return [*(items or ()), new]


def _replaced(items: Sequence[Item] | None, old: Item, new: Item) -> list[Item]:
    if new.id != old.id:
        raise Refusal(f"can't be changed from {old.id!r}", "id")
    return [new if item is old else item for item in items or ()]


def _with_item(home: Home, field: str, items: list[Item], item: Item) -> Home:
    """The caller sent the item alone, so a fault in it is named from the item and not from the home."""
    try:
        return home.changed(**{field: items})
    except Refusal as refusal:
        refusal.field = refusal.field and refusal.field.removeprefix(f"{field}.{items.index(item)}.")
        raise
