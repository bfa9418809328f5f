"""The package's sensors, which all read one `status` reply.

The `rest` integration reads the body of a 401 or a 500 as data, and keeps a number that becomes null. So each
sensor has an availability guard, and a value that stays valid while the guard is false.
"""

import json
from typing import Any, NamedTuple

from app.home.device import Device, Named
from app.home.model import Home
from app.hubs.gauges import Gauge, gauges_of
from app.hubs.home_assistant.names import Names, Yaml, template

REPLY = "(value_json | default({}))"
LONG_AGO = "'1970-01-01T00:00:00Z'"


class Entity(NamedTuple):
    domain: str
    title: str
    settings: Yaml

    @property
    def id(self) -> str:
        return f"{self.domain}.{self.settings['name']}"


def every(home: Home) -> list[Entity]:
    names, currency = Names(home.id), home.currency
    numbers = {
        "price_now": ("price", f"{currency}/kWh"),
        "energy_cost": ("planned cost", currency),
        "saving": ("planned saving", currency),
    }
    entities = [
        Entity(
            "sensor",
            f"{home.name} {title}",
            _settings(names.of(key), REPLY, key, "number", "0", unit_of_measurement=unit),
        )
        for key, (title, unit) in numbers.items()
    ]
    question = _settings(names.of("question"), REPLY, "devices", "mapping", "", json_attributes=["question", "quiet"])
    question["value_template"] = template(f"({REPLY}.get('question') or {{}}).get('id', 'none')")
    entities.append(Entity("sensor", f"{home.name} question", question))
    entities += [entity for device in home.appliances for entity in _of_appliance(names, device)]
    return entities + [_of_gauge(names, device, gauge) for device in home.devices for gauge in gauges_of(device)]


def _of_appliance(names: Names, device: Device) -> list[Entity]:
    return [
        Entity(
            domain,
            f"{device.name} {key.replace('_', ' ')}",
            _settings(names.of(key, device), _state_of(device), key, kind, otherwise, device_class=device_class),
        )
        for domain, key, kind, otherwise, device_class in (
            ("binary_sensor", "run_now", "boolean", "false", "running"),
            ("sensor", "next_start", "string", LONG_AGO, "timestamp"),
            ("sensor", "next_end", "string", LONG_AGO, "timestamp"),
        )
    ]


def _of_gauge(names: Names, device: Named, gauge: Gauge) -> Entity:
    kind, otherwise = ("number", "0") if gauge.unit else ("string", LONG_AGO if gauge.device_class else "''")
    settings = _settings(names.of(gauge.key, device), _state_of(device), gauge.key, kind, otherwise, **gauge.settings)
    if gauge.key == "why":  # A state has 255 characters at most.
        settings["value_template"] = template(f"({_state_of(device)}.get('why') or '') | truncate(250)")
    return Entity("sensor", f"{device.name} {gauge.title.lower()}", settings)


def _state_of(device: Named) -> str:
    return f"{REPLY}.get('devices', {{}}).get({json.dumps(device.id, ensure_ascii=False)}, {{}})"


def _settings(name: str, holder: str, key: str, kind: str, otherwise: str, **more: Any) -> Yaml:
    value = f"{holder}.get('{key}')"
    guarded = {"availability": template(f"{value} is {kind}"), "value_template": template(f"{value} or {otherwise}")}
    return {"name": name, "unique_id": name, **guarded, **more}
