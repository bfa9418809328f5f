"""The package's sensors, which all read one `status` reply.

The `rest` integration reads the body of a 401 or a 500 as data, and keeps a number that becomes null. So each
sensor has an availability guard, and a value that stays valid while the guard is false.
"""

import json
from typing import Any, NamedTuple

from app.home.device import Device
from app.home.model import Home
from app.hubs.home_assistant.names import Names, Yaml, template

REPLY = "(value_json | default({}))"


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
    return entities + [entity for device in home.appliances for entity in _of_device(names, device)]


def _of_device(names: Names, device: Device) -> list[Entity]:
    state = f"{REPLY}.get('devices', {{}}).get({json.dumps(device.id, ensure_ascii=False)}, {{}})"
    long_ago = "'1970-01-01T00:00:00Z'"
    return [
        Entity(
            domain,
            f"{device.name} {key.replace('_', ' ')}",
            _settings(names.of(key, device), state, key, kind, otherwise, device_class=device_class),
        )
        for domain, key, kind, otherwise, device_class in (
            ("binary_sensor", "run_now", "boolean", "false", "running"),
            ("sensor", "next_start", "string", long_ago, "timestamp"),
            ("sensor", "next_end", "string", long_ago, "timestamp"),
        )
    ]


def _settings(name: str, holder: str, key: str, kind: str, otherwise: str, **more: Any) -> Yaml:
    value = f"{holder}.get('{key}')"
    guarded = {"availability": template(f"{value} is {kind}"), "value_template": template(f"{value} or {otherwise}")}
    return {"name": name, "unique_id": name, **guarded, **more}
