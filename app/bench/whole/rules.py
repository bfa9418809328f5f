"""The rules that a replayed plan breaks."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.bench.whole.physics import Replay, bounds
from app.home.device import Device
from app.home.stores import Battery, Store

# Plans are rounded. In kW or kWh.
SLACK = 2e-3
# A range counts as held unless it is missed by more than this, in percent or °C.
NEAR_MISS = {"battery": 0.05, "heating": 0.05, "tank": 0.5}
OUT_OF_RANGE, SHORT = "is out of its range", "gets too little energy"


class Fault(NamedTuple):
    device: str
    rule: str
    slot: int | None = None


def faults(replay: Replay) -> Iterator[Fault]:
    home = replay.case.home
    yield from _first("the home", "is above its limit", replay.devices_kw > replay.case.room + SLACK)
    for store in home.stores:
        yield from _of_a_store(replay, store)
    for device in home.appliances:
        yield from _of_an_appliance(replay, device)


def _of_a_store(replay: Replay, store: Store) -> Iterator[Fault]:
    kw, levels, (low, high) = replay.kw[store.id], replay.levels[store.id], bounds(replay.case, store)
    least = 0.0
    if isinstance(store, Battery):
        least = -(store.power_kw if store.discharge_kw is None else store.discharge_kw)
        # One that starts outside its range need not return to it, but may not stray further.
        before = np.array([store.first_level, *levels[:-1]])
        low, high = np.minimum(low, np.maximum.accumulate(before)), np.maximum(high, np.minimum.accumulate(before))
        imports, exports = replay.grid_kw > SLACK, replay.grid_kw < -SLACK
        if not store.grid_charging:
            yield from _first(store.id, "charges from the grid", (kw > SLACK) & imports)
        if not store.exports:
            yield from _first(store.id, "exports", (kw < -SLACK) & exports)
    yield from _first(store.id, "is beyond its power", (kw < least - SLACK) | (kw > store.power_kw + SLACK))
    near = NEAR_MISS[store.kind]
    yield from _first(store.id, OUT_OF_RANGE, (levels < low - near) | (levels > high + near))


def _of_an_appliance(replay: Replay, device: Device) -> Iterator[Fault]:
    case, kw = replay.case, replay.kw[device.id]
    is_on, kwh = kw > SLACK, float(kw @ case.hours)
    yield from _first(device.id, "is outside its window", is_on & ~np.isin(range(case.slots), case.window(device)))
    if kwh < device.energy - SLACK:
        yield Fault(device.id, SHORT)
    if kwh > device.energy + device.extra_kwh + SLACK:
        yield Fault(device.id, "gets too much energy")
    if device.nature.can_pause:
        yield from _of_a_charge(replay, device)
    elif is_on.any():
        start, profile = int(is_on.argmax()), device.profile
        drawn = kw[start : start + len(profile)]
        if len(drawn) < len(profile) or not np.allclose(drawn[:-1], profile[:-1], atol=SLACK):
            yield Fault(device.id, "leaves its profile", start)


def _of_a_charge(replay: Replay, device: Device) -> Iterator[Fault]:
    kw, most = replay.kw[device.id], device.power_kw or 0
    is_on = kw > SLACK
    too_low = is_on & (kw < (most if device.min_power_kw is None else device.min_power_kw) - SLACK)
    if device.min_power_kw is None and is_on.any():
        too_low[np.flatnonzero(is_on)[-1]] = False  # At its one power, it ends within its last quarter hour.
    yield from _first(device.id, "is not between its powers", too_low | (kw > most + SLACK))
    for running, group in groupby(range(len(kw)), key=is_on.item):
        slots = list(group)
        if running and 15 * len(slots) < min(device.min_run_minutes or 0, device.duration):
            yield Fault(device.id, "has too short a run", slots[0])


def _first(device: str, rule: str, is_broken: NDArray[np.bool_]) -> list[Fault]:
    return [Fault(device, rule, slot) for slot in np.flatnonzero(is_broken)[:1].tolist()]
