"""A Home Assistant package for one home.

Home Assistant evaluates most strings as templates, an entity's name included. So entities get names of our own,
which also fixes their ids, and the owner's words go only where they are plain text: `customize` and aliases.
"""

import json
from urllib.parse import quote

import yaml

from app.errors import Refusal
from app.home.model import Home
from app.hubs.home_assistant import automations, sensors
from app.hubs.home_assistant.names import Names, Yaml, template
from app.services.access import tokens
from app.services.connections import connections
from app.services.connections.receivers import HomeAssistant
from app.services.context import Context
from app.services.homes import homes

POLL_SECONDS = 20
HEADER = "# Made by Whenabouts. Save it in your packages folder and restart. It holds a token: keep it private.\n"


def new_package(ctx: Context, home_id: str, setup: HomeAssistant) -> str:
    """Remembers the choices for next time, and puts a new token in the package."""
    home = homes.get(ctx, home_id)
    for device_id in setup.switches:
        if not home.device(device_id):
            raise Refusal("is not one of the home's appliances", f"switches.{device_id}")
    connections.save(ctx, home_id, setup)
    token = tokens.create(ctx, tokens.TokenRequest(name="Home Assistant", home_id=home_id))
    # Through JSON, so that the YAML has no anchors for the parts that are shared.
    package = json.loads(json.dumps({key: part for key, part in _package(home, setup, token.secret).items() if part}))
    return HEADER + yaml.safe_dump(package, sort_keys=False, allow_unicode=True, width=120)


def _package(home: Home, setup: HomeAssistant, token: str) -> Yaml:
    names, entities = Names(home.id), sensors.every(home)
    api = f"{quote(setup.own_address.rstrip('/'), safe=':/[]%')}/api/v1/homes/{home.id}"
    headers = {"Authorization": f"Bearer {token}"}
    rest: Yaml = {"resource": f"{api}/status", "headers": headers, "scan_interval": POLL_SECONDS}
    for entity in entities:
        rest.setdefault(entity.domain, []).append(entity.settings)
    command = {
        "url": f"{api}/{template('path')}",
        "headers": headers,
        "content_type": "application/json",
        "payload": template("body | to_json"),
    }
    switched = [device for device in home.appliances if device.id in setup.switches]
    return {
        "homeassistant": {"customize": {entity.id: {"friendly_name": entity.title} for entity in entities}},
        "rest": [rest],
        "rest_command": {names.of(method): command | {"method": method} for method in ("post", "put")},
        "input_boolean": {names.of("switched_on", d): {"name": f"{d.name} was switched on"} for d in switched},
        "input_text": setup.notifier and {names.of("notified"): {"name": "Last question sent by Whenabouts"}},
        "script": {names.of("request", device): automations.request(names, device) for device in home.appliances},
        "automation": [
            *(automations.switch(names, device, setup.switches[device.id]) for device in switched),
            *([automations.send_prices(names, setup.price_sensor)] if setup.price_sensor else []),
            *([automations.ask(names, setup.notifier), automations.answer(names)] if setup.notifier else []),
        ],
    }
