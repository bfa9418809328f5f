"""A whole home in EMHASS's terms."""

import json
import math
import subprocess
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from app.bench.whole.case import Case
from app.bench.whole.physics import Replay, bounds, drawn_kwh
from app.errors import Refusal
from app.home.device import Device
from app.home.stores import Battery, Heating, Tank

# EMHASS's tank loses heat at a steady rate, and its house has one COP. Its battery that may not export
# still feeds devices while the sun is exported, which ours may not.
SHARED: dict[str, dict[str, object]] = {
    "tank": {"loss_kw_per_k": 1e-9},
    "heating": {"cop_per_k": 0},
    "battery": {"exports": True},
}


class Planned(NamedTuple):
    """`seconds` include those in its solver."""

    replay: Replay
    seconds: float
    solver_seconds: float


def cut_down(case: Case) -> Case:
    """To what both can model."""
    devices = [device.model_copy(update=SHARED.get(device.kind)) for device in case.home.devices]
    return replace(case, home=case.home.changed(devices=devices))


def plan(python: str, case: Case, ends: dict[str, float], gap: float, seconds: float) -> Planned:
    # Isolated, so that the worker's neighbours don't hide the modules that EMHASS imports.
    command = [python, "-I", str(Path(__file__).parent.with_name("emhass_worker.py")), "whole"]
    request = json.dumps(_request(case, ends, gap, seconds))
    done = subprocess.run(command, input=request, capture_output=True, text=True, check=False)
    if done.returncode:
        raise Refusal(f"EMHASS failed: {done.stderr.strip().splitlines()[-1:]}")
    reply = json.loads(done.stdout.splitlines()[-1])
    loads = iter(reply["loads"])
    watts = {d.id: -np.array(reply["battery"]) if isinstance(d, Battery) else next(loads) for d in case.home.devices}
    replay = Replay(case, {name: np.array(values[: case.slots]) / 1000 for name, values in watts.items()})
    return Planned(replay, reply["seconds"], reply["solver_seconds"])


def _request(case: Case, ends: dict[str, float], gap: float, seconds: float) -> dict[str, Any]:
    """EMHASS bounds temperatures at the start of each step, so it gets one more step, in which the meter is shut."""
    (battery,) = (store for store in case.home.stores if isinstance(store, Battery))
    loads = [
        _appliance(case, device) if isinstance(device, Device) else _heated(case, device, ends[device.id])
        for device in case.home.devices
        if not isinstance(device, Battery)
    ]
    each_way = battery.efficiency**0.5
    config = {
        "lp_solver_mip_rel_gap": gap,
        "lp_solver_timeout": seconds,
        "set_use_pv": True,
        # Its limit is on import, and ours gives no credit for solar.
        "maximum_power_from_grid": [*1000 * (case.room + case.load - case.solar), 0],
        "maximum_power_to_grid": [*1000 * (case.solar + battery.power_kw), 0],
        "set_use_battery": True,
        "set_nodischarge_to_grid": not battery.exports,
        "battery_nominal_energy_capacity": 1000 * battery.capacity_kwh,
        # It measures these inside the battery.
        "battery_charge_power_max": 1000 * battery.power_kw * each_way,
        "battery_discharge_power_max": 1000 * battery.power_kw / each_way,
        "battery_charge_efficiency": each_way,
        "battery_discharge_efficiency": each_way,
        "battery_minimum_state_of_charge": battery.min_percent / 100,
        "battery_maximum_state_of_charge": battery.max_percent / 100,
        "weight_battery_discharge": battery.wear_per_kwh,
    }
    columns = {
        "unit_load_cost": case.prices,
        "unit_prod_price": case.export_prices,
        "outdoor_temperature_forecast": case.outdoor,
        "solar": 1000 * case.solar,
        "load": 1000 * case.load,
    }
    last = float(np.clip(ends[battery.id], battery.min_percent, battery.max_percent))
    return {
        "config": config,
        "loads": loads,
        "steps": {name: [*values, 0] for name, values in columns.items()},
        "levels": {"soc_init": battery.first_level / 100, "soc_final": last / 100},
    }


def _appliance(case: Case, device: Device) -> dict[str, Any]:
    window = case.window(device)
    load = {"opens": window.start, "closes": window.stop, "hours": device.duration / 60}
    if not device.nature.can_pause:
        return load | {"watts": [1000 * kw for kw in device.profile]}
    return load | {
        "watts": 1000 * (device.power_kw or 0),
        "min_watts": 1000 * (device.min_power_kw or 0),
        "min_steps": math.ceil((device.min_run_minutes or 0) / 15),
    }


def _heated(case: Case, store: Heating | Tank, end: float) -> dict[str, Any]:
    low, high = bounds(case, store)
    low[-1] = np.clip(end - 1e-3, low[-1], high[-1])
    levels = {
        "start_temperature": store.first_level,
        "min_temperatures": [low[0], *low],
        "max_temperatures": [high[0], *high],
    }
    if isinstance(store, Heating):
        rates = {"heating_rate": store.cop * store.power_kw / store.mass, "cooling_constant": store.loss / store.mass}
        model = {"thermal_config": levels | rates}
    else:
        water = {"volume": store.litres / 1000, "density": 1000, "heat_capacity": 4.186, "thermal_loss": 0}
        use = {"efficiency": store.cop, "draw_off_demand": [*drawn_kwh(case, store), 0]}
        model = {"thermal_battery": levels | water | use}
    return {"watts": 1000 * store.power_kw, "model": model}
