import csv
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from homeassistant import config as configuration
from homeassistant.core import SupportsResponse
from homeassistant.core_config import async_process_ha_core_config
from homeassistant.setup import async_setup_component
from homeassistant.util import dt
from pytest_homeassistant_custom_component.common import async_fire_time_changed, async_mock_service

CONFIGURATION = "homeassistant:\n  packages: !include_dir_named packages\ninput_boolean:\n  plug:\n  other_plug:\n"
RELEASED = Path(__file__).parent.parent / "fixtures" / "releases" / "4f3bb07" / "package.yaml"

with_both_packages = pytest.mark.parametrize("package", ["current", "released"], indirect=True)


class Hub:
    def __init__(self, hass, server):
        self.hass, self.prefix = hass, f"whenabouts_{server.home['id'][:4]}"
        self.notifications = async_mock_service(hass, "notify", "mobile_app_phone")

    def state(self, entity):
        return self.hass.states.get(entity.replace("*", self.prefix)).state

    async def poll(self):
        """Lets the package's own scan interval pass."""
        async_fire_time_changed(self.hass, dt.utcnow() + timedelta(seconds=21))
        await self.hass.async_block_till_done(wait_background_tasks=True)


@pytest.fixture
def package(request, server):
    """The one that the server makes, or the one that release 4f3bb07 made for the same home and choices."""
    if getattr(request, "param", "current") == "released":
        home_id = server.home["id"]
        token = server.call("/tokens", {"name": "Home Assistant", "home_id": home_id})["secret"]
        values = {"ADDRESS": server.url, "HOME": home_id, "PREFIX": f"whenabouts_{home_id[:4]}", "TOKEN": token}
        return re.sub(r"__([A-Z]+)__", lambda found: values[found[1]], RELEASED.read_text())
    switches = {
        device["id"]: f"input_boolean.{plug}"
        for device, plug in zip(server.home["devices"], ("plug", "other_plug"), strict=True)
    }
    setup = {
        "own_address": server.url,
        "switches": switches,
        "price_sensor": "sensor.spot",
        "notifier": "notify.mobile_app_phone",
    }
    return server.call(f"{server.path}/connections/home-assistant", setup)


@pytest.fixture
async def hub(hass, server, package, tmp_path, caplog):
    """Loads the package unedited, from disk, as Home Assistant does when it starts."""
    hass.config.config_dir = str(folder := Path(tmp_path, "config"))
    (folder / "packages").mkdir(parents=True)
    (folder / "packages" / "whenabouts.yaml").write_text(package)
    (folder / "configuration.yaml").write_text(CONFIGURATION)
    hub = Hub(hass, server)
    config = await configuration.async_hass_config_yaml(hass)
    await async_process_ha_core_config(hass, config["homeassistant"])
    for domain in ("homeassistant", "input_boolean", "input_text", "rest_command", "script", "automation", "rest"):
        assert await async_setup_component(hass, domain, config)
    await hass.async_block_till_done()
    assert [record.getMessage() for record in caplog.records if record.levelname == "ERROR"] == []
    return hub


@with_both_packages
async def test_sensors_show_the_plan_and_names_stay_text(hass, hub, server):
    assert hub.state("sensor.*_washer_next_start") == "2026-01-14T20:00:00+00:00"
    assert (hub.state("binary_sensor.*_washer_run_now"), hub.state("sensor.*_price_now")) == ("off", "0.4")
    by_name = {state.name: state for state in hass.states.async_all()}
    assert by_name["Home {{ 1 }} planned cost"].state == "1.2"
    assert by_name[f"{server.awkward_name} next start"].state == "unavailable"
    await hass.services.async_call("script", by_name[f"{server.awkward_name} is loaded"].object_id, blocking=True)
    await hub.poll()
    assert hass.states.get(by_name[f"{server.awkward_name} next start"].entity_id).state.startswith("2026-01-14T")


async def test_stores_and_a_flexible_charge_have_sensors(stores, hass, hub, server):
    def states(*names):
        by_name = {state.name: state.state for state in hass.states.async_all()}
        return [by_name[name] for name in names]

    assert states("Tank mode", "Tank set point", "Battery expected level") == ["rest", "45.0", "0"]
    assert states("Car planned power", "Car until") == ["0", "unavailable"]
    assert states("Tank why")[0].startswith("It is warm enough")
    server.call(f"{server.path}/devices/Car/request", {})
    server.call(f"{server.path}/devices/Car/run-now", {})
    await hub.poll()
    assert states("Car planned power") == ["7.0"]
    assert states("Car until")[0].startswith("2026-01-14T14:0")


async def test_a_switch_goes_on_and_off_at_the_planned_times_and_the_run_is_confirmed(hub, server):
    for now, expected in (("19:59:00", "off"), ("20:00:01", "on"), ("20:59:00", "on"), ("21:00:01", "off")):
        server.start(f"2026-01-14T{now}Z")
        await hub.poll()
        assert (hub.state("input_boolean.plug"), hub.state("input_boolean.other_plug")) == (expected, "off"), now
    assert "confirmed" in server.call(f"{server.path}/history.csv").splitlines()[1]


@pytest.mark.parametrize("package", ["released"], indirect=True)
async def test_a_package_that_reports_only_starts_runs_three_nights_in_a_row(hub, server):
    nights = ("2026-01-14", "2026-01-15", "2026-01-16")
    for night in nights:
        for now, expected in (("20:00:01", "on"), ("21:01:00", "off")):
            server.start(f"{night}T{now}Z")
            # Waits for the new plan, which `status` doesn't, so that the next restart can't lose it.
            server.call(f"{server.path}/plan")
            await hub.poll()
            assert (hub.state("input_boolean.plug"), hub.state("input_boolean.other_plug")) == (expected, "off"), night
    rows = csv.DictReader(server.call(f"{server.path}/history.csv").splitlines())
    assert [(row["start"][:16], float(row["energy_kwh"]), row["status"]) for row in rows] == [
        (f"{night}T20:00", pytest.approx(3, abs=0.05), "confirmed") for night in nights
    ]
    assert hub.state("sensor.*_washer_next_start") == "2026-01-17T20:00:00+00:00"


@with_both_packages
async def test_prices_flow_in_from_a_sensor(hass, hub, server):
    midnight, hour = datetime(2026, 1, 14, tzinfo=UTC), timedelta(hours=1)
    today = [
        {"start": midnight + n * hour, "end": midnight + (n + 1) * hour, "value": 5 if n == 19 else 30.5}
        for n in range(24)
    ]
    hass.states.async_set(
        "sensor.spot",
        "30.5",
        {"raw_today": today, "raw_tomorrow": [], "unit": "kWh", "currency": "EUR", "price_in_cents": True},
    )
    await hass.async_block_till_done()
    await hub.poll()
    assert (hub.state("sensor.*_price_now"), hub.state("sensor.*_washer_next_start")) == (
        "0.305",
        "2026-01-14T19:00:00+00:00",
    )


async def test_prices_flow_in_from_the_core_nord_pool_action(hass, hub):
    day = [{"start": "2026-01-14T00:00:00+00:00", "end": "2026-01-15T00:00:00+00:00", "price": 123.0}]
    replies = iter([{"FI": day}, {"FI": []}])
    hass.services.async_register(
        "nordpool", "get_prices_for_date", lambda _: next(replies), supports_response=SupportsResponse.ONLY
    )
    hass.states.async_set("sensor.spot", "0.12")
    await hass.async_block_till_done()
    await hub.poll()
    assert (hub.state("sensor.*_price_now"), list(replies)) == ("0.123", [])


@with_both_packages
async def test_a_notification_action_answers_the_question_and_changes_the_plan(hass, hub, server):
    await hub.poll()
    (notification,) = hub.notifications
    buttons = notification.data["data"]["actions"]
    assert notification.data["message"].startswith("Would you mind the washer running at night")
    assert [button["title"] for button in buttons] == ["Fine", "Only if it saves €0.50", "Never"]
    hass.bus.async_fire("mobile_app_notification_action", {"action": buttons[1]["action"]})
    await hass.async_block_till_done()
    await hub.poll()
    assert [answer["cost"] for answer in server.call(f"{server.path}/answers")] == [0.5]
    assert hub.state("sensor.*_washer_next_start") == "2026-01-15T00:00:00+00:00"


async def test_a_question_is_sent_once_and_not_in_quiet_hours(hub, server):
    server.stop()
    await hub.poll()
    server.start("2026-01-14T12:10:00Z")
    await hub.poll()
    assert len(hub.notifications) == 1
    server.start("2026-01-15T07:00:00Z")
    server.call(f"{server.path}/devices/washer", server.home["devices"][0] | {"earliest_start": "12:00"}, "PUT")
    server.call(f"{server.path}/answers/washer-night", {"cost": "never"}, "PUT")
    server.call(
        server.path,
        server.call(server.path) | {"tariff": {"price": 0.4, "bands": [{"between": ["12:00", "15:00"], "price": 0.1}]}},
        "PUT",
    )
    await hub.poll()
    assert (hub.state("sensor.*_question") != "none", len(hub.notifications)) == (True, 1)
    server.start("2026-01-15T08:00:01Z")
    await hub.poll()
    assert len(hub.notifications) == 2


@pytest.mark.parametrize("trouble", ["down", "revoked"])
async def test_without_the_server_entities_are_unavailable_and_nothing_switches_on(hass, hub, server, trouble):
    if trouble == "revoked":
        server.call(f"/tokens/{server.call('/tokens')[0]['id']}", method="DELETE")
        server.start("2026-01-14T20:00:01Z")
        assert server.call(f"{server.path}/status")["devices"]["washer"]["run_now"]
    else:
        server.stop()
    await hub.poll()
    assert {state.state for state in hass.states.async_all(["sensor", "binary_sensor"])} == {"unavailable"}
    assert hub.state("input_boolean.plug") == "off"


async def test_an_outage_does_not_switch_off_what_someone_switched_on(hass, hub, server):
    await hass.services.async_call("input_boolean", "turn_on", {"entity_id": "input_boolean.plug"}, blocking=True)
    server.stop()
    await hub.poll()
    server.start("2026-01-14T12:10:00Z")
    await hub.poll()
    assert (hub.state("binary_sensor.*_washer_run_now"), hub.state("input_boolean.plug")) == ("off", "on")
