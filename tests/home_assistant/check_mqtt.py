import pytest
from homeassistant.components import mqtt
from homeassistant.setup import async_setup_component
from pytest_homeassistant_custom_component.common import MockConfigEntry


@pytest.fixture
async def state(hass, server, broker, eventually, tmp_path):
    """Connects both sides to the broker, and returns a look-up of states by entity name."""
    hass.config.config_dir = str(tmp_path)
    (tmp_path / "configuration.yaml").write_text("")
    entry = MockConfigEntry(
        domain="mqtt", data={"broker": "127.0.0.1", "port": broker.port}, version=1, minor_version=2
    )
    entry.add_to_hass(hass)
    assert await async_setup_component(hass, "mqtt", {})
    births = []
    await mqtt.async_subscribe(hass, "homeassistant/status", births.append)
    await eventually(lambda: births)
    server.call(f"{server.path}/connections/mqtt", {"host": "127.0.0.1", "port": broker.port}, "PUT")

    def state(name):
        return next((found.state for found in hass.states.async_all() if found.name == name), None)

    await eventually(lambda: state("Washer Next start") == "2026-01-14T20:00:00+00:00")
    yield state
    await hass.config_entries.async_unload(entry.entry_id)


async def press(hass, name):
    (button,) = (found for found in hass.states.async_all("button") if found.name == name)
    await hass.services.async_call("button", "press", {"entity_id": button.entity_id}, blocking=True)


async def test_discovery_creates_entities_whose_buttons_request_a_job_and_answer(hass, state, server, eventually):
    await eventually(
        lambda: state(f"{server.awkward_name} Run now") == "off" and state("Home {{ 1 }} Fine") == "unknown"
    )
    assert state("Home {{ 1 }} Question").startswith("Would you mind the washer")
    await press(hass, "Home {{ 1 }} Fine")
    await eventually(lambda: state("Washer Next start") == "2026-01-15T00:00:00+00:00")
    # The next question is about the idle device.
    server.call(f"{server.path}/questions/{server.call(f'{server.path}/question')['id']}/defer", method="POST")
    await eventually(lambda: state("Home {{ 1 }} Never") == "unavailable")
    assert state(f"{server.awkward_name} Next start") == "unknown"
    await press(hass, f"{server.awkward_name} Loaded")
    await eventually(lambda: state(f"{server.awkward_name} Next start").startswith("2026-01-14T"))

    server.call(f"{server.path}/devices/washer", method="DELETE")
    await eventually(lambda: state("Washer Run now") is None)
    server.call(f"{server.path}/connections/{server.call(f'{server.path}/connections')[0]['id']}", method="DELETE")
    await eventually(lambda: not hass.states.async_all())


async def test_entities_survive_a_restart_of_the_broker_and_the_last_will_marks_a_crash(
    state, server, broker, eventually
):
    broker.stop()
    await eventually(lambda: state("Washer Run now") == "unavailable")
    server.call(f"{server.path}/devices/washer/run-now", method="POST")
    broker.start()
    await eventually(lambda: state("Washer Run now") == "on")
    server.stop()
    await eventually(lambda: state("Washer Run now") == "unavailable")
    server.start("2026-01-14T13:30:00Z")
    await eventually(lambda: state("Washer Run now") == "off")


async def test_everything_is_published_again_when_home_assistant_comes_online(hass, state, server, eventually):
    config = f"homeassistant/device/whenabouts_{server.home['id']}_washer/config"
    await mqtt.async_publish(hass, config, "", retain=True)
    await eventually(lambda: state("Washer Run now") is None)
    await mqtt.async_publish(hass, "homeassistant/status", "online")
    await eventually(lambda: state("Washer Run now") == "off")


async def test_reports_and_readings_are_taken_from_the_broker(hass, state, server, eventually):
    topic = f"whenabouts/{server.home['id']}/devices/washer"
    for subject, payload, expected in (("started", "", "on"), ("finished", "", "off"), ("readings", '{"kw": 2}', "on")):
        await mqtt.async_publish(hass, f"{topic}/{subject}", payload)
        await eventually(lambda expected=expected: state("Washer Run now") == expected)


async def test_stores_and_a_flexible_charge_have_sensors_that_follow_readings(hass, state, server, stores, eventually):
    await eventually(lambda: state("Tank Mode") == "rest" and state("Car Planned power") == "0.0")
    assert (state("Tank Set point"), state("Car Until"), state("Tank Run now")) == ("45.0", "unknown", None)
    assert state("Tank Why").startswith("It is warm enough")
    assert state("Battery Until").startswith("2026-01-1")
    (level,) = (found for found in hass.states.async_all() if found.name == "Battery Expected level")
    assert (level.state, level.attributes["unit_of_measurement"]) == ("0.0", "%")
    readings = '{"readings": [{"device": "Battery", "level_percent": 80, "kw": -1}, {"grid_kw": -2}]}'
    await mqtt.async_publish(hass, f"whenabouts/{server.home['id']}/readings", readings)
    await eventually(lambda: state("Battery Expected level") == "80.0")
