"""The retained MQTT messages that describe a home to Home Assistant, and give its state."""

import json
from dataclasses import dataclass
from typing import Any

from app.home.device import Device
from app.home.model import Home
from app.home.words import Words
from app.hubs.gauges import Gauge, gauges_of
from app.hubs.slugs import slug
from app.planner.question import choices
from app.services.plans.status import Status


@dataclass(frozen=True)
class Topics:
    home_id: str
    discovery_prefix: str

    @property
    def availability(self) -> str:
        return f"whenabouts/{self.home_id}/availability"

    @property
    def state(self) -> str:
        return f"whenabouts/{self.home_id}/state"

    @property
    def answer(self) -> str:
        return f"whenabouts/{self.home_id}/answer"

    @property
    def readings(self) -> str:
        return f"whenabouts/{self.home_id}/readings"

    @property
    def birth(self) -> str:
        return f"{self.discovery_prefix}/status"

    def of_device(self, name: str, what: str) -> str:
        return f"whenabouts/{self.home_id}/devices/{name}/{what}"

    def node(self, name: str = "") -> str:
        return f"whenabouts_{self.home_id}{name and '_'}{name}"

    def config(self, name: str = "") -> str:
        return f"{self.discovery_prefix}/device/{self.node(name)}/config"


def messages(topics: Topics, home: Home, status: Status, words: Words) -> dict[str, str]:
    """By topic. States come first, so that no entity is created before it has one."""
    question = status.question
    state = {"price_now": status.price_now, "saving": status.saving, "question": question and question.text[:255]}
    states: dict[str, Any] = {topics.state: state | {"asking": "online" if question else "offline"}}
    configs = {topics.config(): _config(topics, "", home.name, topics.state, _home_parts(topics, home, status, words))}
    for device in home.devices:
        name = slug(device.id)
        if device.id in status.devices:
            states[topics.of_device(name, "state")] = status.devices[device.id].model_dump(mode="json")
            parts = {gauge.key: _gauge(gauge) for gauge in gauges_of(device)}
            if isinstance(device, Device):
                parts |= _appliance_parts(topics, name, words.say(device.nature.ready))
            configs[topics.config(name)] = _config(topics, name, device.name, topics.of_device(name, "state"), parts)
    return {topic: json.dumps(payload) for topic, payload in (states | configs).items()}


def _config(
    topics: Topics, name: str, title: str, state_topic: str, parts: dict[str, dict[str, Any]]
) -> dict[str, Any]:
    """Titles are plain text to Home Assistant. Only the `value_template`s, which are ours, are evaluated."""
    node = topics.node(name)
    shared = {"availability": [{"topic": topics.availability}]}
    return {
        "device": {"identifiers": [node], "name": title, "manufacturer": "Whenabouts"},
        "origin": {"name": "Whenabouts"},
        "components": {
            key: shared
            | ({} if part["platform"] == "button" else {"state_topic": state_topic})
            | {"unique_id": f"{node}_{key}"}
            | part
            for key, part in parts.items()
        },
    }


def _sensor(name: str, key: str, **more: str) -> dict[str, Any]:
    return {"platform": "sensor", "name": name, "value_template": f"{{{{ value_json.{key} }}}}", **more}


def _gauge(gauge: Gauge) -> dict[str, Any]:
    """A state in Home Assistant has 255 characters at most."""
    return _sensor(gauge.title, "why | string | truncate(250)" if gauge.key == "why" else gauge.key, **gauge.settings)


def _appliance_parts(topics: Topics, name: str, request: str) -> dict[str, dict[str, Any]]:
    running = {"device_class": "running", "value_template": "{{ 'ON' if value_json.run_now else 'OFF' }}"}
    return {
        "run_now": {"platform": "binary_sensor", "name": "Run now", **running},
        "next_start": _sensor("Next start", "next_start", device_class="timestamp"),
        "next_end": _sensor("Next end", "next_end", device_class="timestamp"),
        "request": {"platform": "button", "name": request, "command_topic": topics.of_device(name, "request")},
    }


def _home_parts(topics: Topics, home: Home, status: Status, words: Words) -> dict[str, dict[str, Any]]:
    """Each answer button carries the id of the open question, so a late press can't answer the next one."""
    parts = {
        "price_now": _sensor("Price", "price_now", unit_of_measurement=f"{home.currency}/kWh"),
        "saving": _sensor("Planned saving", "saving", unit_of_measurement=home.currency),
        "question": _sensor("Question", "question"),
    }
    asking = [{"topic": topics.availability}, {"topic": topics.state, "value_template": "{{ value_json.asking }}"}]
    for number, choice in enumerate(status.question.choices if status.question else choices(words), 1):
        parts[f"answer_{number}"] = {
            "platform": "button",
            "name": choice.label,
            "command_topic": topics.answer,
            "payload_press": json.dumps({"question_id": status.question and status.question.id, "cost": choice.cost}),
            "availability": asking,
            "availability_mode": "all",
        }
    return parts
