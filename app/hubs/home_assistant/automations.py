"""The package's automations and scripts."""

from urllib.parse import quote

from app.home.device import Device
from app.hubs.home_assistant.names import Names, Yaml, template

# A price sensor's attributes with every value as text: they hold datetimes, which `to_json` refuses.
PRICES_OF_SENSOR = """\
{% set found = namespace(attributes={}, rows=[]) %}
{% for key, value in states[sensor].attributes.items() %}
  {% if key in ['raw_today', 'raw_tomorrow', 'prices_today', 'prices_tomorrow'] %}
    {% set found.rows = [] %}
    {% for row in value or [] %}
      {% set found.rows = found.rows + [dict(zip(row.keys(), row.values() | map('string')))] %}
    {% endfor %}
    {% set found.attributes = dict(found.attributes, **{key: found.rows}) %}
  {% elif key in ['unit', 'currency', 'price_in_cents', 'unit_of_measurement'] %}
    {% set found.attributes = dict(found.attributes, **{key: value | string}) %}
  {% endif %}
{% endfor %}
{{ found.attributes }}"""


def request(names: Names, device: Device) -> Yaml:
    alias = f"{device.name} is {str(device.nature.ready).lower()}"
    return {"alias": alias, "sequence": [_call(names, f"devices/{quote(device.id)}/request"), _refresh(names)]}


def switch(names: Names, device: Device, entity: str) -> Yaml:
    """It switches off only what it switched on, so an outage doesn't cut a run that someone began by hand."""
    sensor, ours = f"binary_sensor.{names.of('run_now', device)}", f"input_boolean.{names.of('switched_on', device)}"

    def turn(to: str) -> list[Yaml]:
        return [{"action": f"homeassistant.turn_{to}", "target": {"entity_id": target}} for target in (entity, ours)]

    def when(subject: str, state: str) -> Yaml:
        return {"condition": "state", "entity_id": subject, "state": state}

    # Nothing is reported for a switch that doesn't exist.
    report = [_only_if(f"has_value('{entity}')"), _call(names, f"devices/{quote(device.id)}/started")]
    options = [
        {"conditions": [when(sensor, "on")], "sequence": turn("on") + report},
        {"conditions": [when(sensor, "off"), when(ours, "on")], "sequence": turn("off")},
    ]
    triggers: list[Yaml] = [
        {"trigger": "state", "entity_id": sensor, "to": ["on", "off"]},
        {"trigger": "homeassistant", "event": "start"},
    ]
    return _automation(names.of("switch", device), f"switch {device.name}", triggers, [{"choose": options}])


def send_prices(names: Names, sensor: str) -> Yaml:
    """From the sensor's attributes or, for the core Nord Pool integration, from its action."""
    ask_for_day = {
        "action": "nordpool.get_prices_for_date",
        "data": {"config_entry": template("config_entry_id(sensor)"), "date": template("repeat.item")},
        "response_variable": "prices",
        "continue_on_error": True,
    }
    has_prices = _only_if("prices.values() | select | list | count > 0")
    each_day = {
        "for_each": [template("now().date()"), template("now().date() + timedelta(days=1)")],
        "sequence": [
            {"variables": {"prices": {}}},
            ask_for_day,
            has_prices,
            _call(names, "prices", template("prices"), "put"),
        ],
    }
    send = {
        "if": template("'raw_today' in states[sensor].attributes or 'prices_today' in states[sensor].attributes"),
        "then": [_call(names, "prices", PRICES_OF_SENSOR, "put")],
        "else": [{"repeat": each_day}],
    }
    triggers: list[Yaml] = [{"trigger": "state", "entity_id": sensor}, {"trigger": "time_pattern", "minutes": 7}]
    actions = [{"variables": {"sensor": sensor}}, _only_if("has_value(sensor)"), send]
    return _automation(names.of("prices"), "send prices", triggers, actions)


def ask(names: Names, notifier: str) -> Yaml:
    """Once for each question, and not in quiet hours."""
    sensor, sent = f"sensor.{names.of('question')}", f"input_text.{names.of('notified')}"
    buttons = [
        {
            "action": "|".join([names.prefix, template("question.id"), template(f"question.choices[{number}].cost")]),
            "title": template(f"question.choices[{number}].label"),
        }
        for number in range(3)
    ]
    message = template("question.text ~ ' ' ~ question.stake")
    actions: list[Yaml] = [
        {"variables": {"question": template(f"state_attr('{sensor}', 'question')")}},
        _only_if(f"question is mapping and not state_attr('{sensor}', 'quiet') and states('{sent}') != question.id"),
        {
            "action": notifier,
            "data": {"title": "Whenabouts", "message": message, "data": {"tag": names.prefix, "actions": buttons}},
        },
        {"action": "input_text.set_value", "target": {"entity_id": sent}, "data": {"value": template("question.id")}},
    ]
    return _automation(names.of("ask"), "send questions", [{"trigger": "state", "entity_id": sensor}], actions)


def answer(names: Names) -> Yaml:
    parts = "trigger.event.data.get('action', '').split('|')"
    actions = [
        _only_if(f"{parts}[0] == '{names.prefix}'"),
        _call(names, "answers", template(f"dict(zip(['question_id', 'cost'], {parts}[1:]))")),
        _refresh(names),
    ]
    trigger = {"trigger": "event", "event_type": "mobile_app_notification_action"}
    return _automation(names.of("answer"), "take answers", [trigger], actions)


def _automation(key: str, alias: str, triggers: list[Yaml], actions: list[Yaml]) -> Yaml:
    return {"id": key, "alias": f"Whenabouts: {alias}", "mode": "queued", "triggers": triggers, "actions": actions}


def _only_if(expression: str) -> Yaml:
    return {"condition": "template", "value_template": template(expression)}


def _call(names: Names, path: str, body: str | None = None, method: str = "post") -> Yaml:
    return {"action": f"rest_command.{names.of(method)}", "data": {"path": path, "body": body or {}}}


def _refresh(names: Names) -> Yaml:
    return {"action": "homeassistant.update_entity", "target": {"entity_id": f"sensor.{names.of('question')}"}}
