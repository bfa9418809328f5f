"""What Today says of stores, of a car's level and of the month's peak."""

import html
import re

import pytest

from tests.samples import NIGHT_TARIFF, charge, home
from tests.web.filling import Forms, submit

BATTERY = {"id": "battery", "kind": "battery", "capacity_kwh": 10, "power_kw": 5, "level_percent": 50}
HEATING = {"id": "heating", "kind": "heating", "floor_m2": 100, "power_kw": 1, "min_c": 20, "max_c": 22}
CAR = charge(
    window=("12:00", "07:00"), energy_kwh=None, power_kw=7, min_power_kw=1.4, capacity_kwh=50, target_percent=80
)


def words_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.text)).split())


@pytest.fixture
def with_devices(create):
    return lambda *devices, **fields: create(home(*devices, **{"tariff": NIGHT_TARIFF, "base_load_kw": 0.5} | fields))


def test_a_home_of_stores_alone_shows_each_level_reason_and_note(web, api, with_devices):
    path = with_devices(BATTERY, HEATING)
    shown, (battery, heating) = words_of(web.get(path)), api.get(f"{path}/plan").json()["stores"]
    assert "battery about 50%" in shown
    assert "heating about 20 °C" in shown
    for text in (battery["phases"][0]["why"], battery["phases"][1]["why"], heating["note"]):
        assert " ".join(text.split()) in shown
    assert "What runs when" not in shown


def test_a_battery_that_lowers_the_bill_says_by_how_much(web, api, with_devices):
    path = with_devices(BATTERY)
    gain = -api.get(f"{path}/plan").json()["energy_cost"]
    assert f"It takes €{gain:.2f} off" in words_of(web.get(path))


def test_stores_with_no_prices_ask_for_some(web, with_devices):
    assert "Add prices" in web.get(with_devices(BATTERY, tariff=None)).text


@pytest.mark.parametrize(
    ("device", "typed", "shown"),
    [
        (BATTERY, {"level_percent": "80"}, "battery 80%"),
        (BATTERY, {"level_percent": "51"}, "battery 51%"),
        (HEATING, {"temperature_c": "21,5"}, "heating 21.5 °C"),
        (CAR, {"level_percent": "30"}, "It had 30% today at 12:00. Its target is 80%."),
    ],
)
def test_a_typed_level_is_shown(web, with_devices, device, typed, shown):
    path = with_devices(device)
    assert shown in words_of(submit(web, path, typed, f"{path}/levels/{device['id']}"))


@pytest.mark.parametrize("typed", ["140", "half", " "])
def test_an_impossible_level_is_refused_at_its_own_input(web, with_devices, typed):
    path = with_devices(BATTERY, CAR)
    page = submit(web, path, {"level_percent": typed}, f"{path}/levels/car")
    assert (page.status_code, Forms(page.text).marked) == (422, ["level-car"])


def test_a_charge_shows_the_power_that_a_limit_leaves_it(web, with_devices):
    shown = words_of(web.get(with_devices(CAR | {"level_percent": 44}, power_limit_kw=3.5)))
    assert "00:00–06:00 at 3 kW" in shown
    assert "From 44% to its target of 80%." in shown


def test_the_months_peak_is_shown_as_measured(web, api, with_devices):
    path = with_devices(BATTERY, peak_tariff={"price_per_kw": 4, "minutes": 15, "minimum_kw": 2.5})
    assert "So far, costing €10.00 2.5 kW" in words_of(web.get(path))
    readings = [{"at": f"2026-01-14T{time}Z", "kw": kw} for time, kw in (("10:00", 6), ("10:15", 0.5), ("11:55", 0.5))]
    api.post(f"{path}/readings", json={"readings": readings}).raise_for_status()
    shown = words_of(web.get(path))
    assert "So far, costing €24.00 6 kW" in shown
    assert "the peak is an estimate" not in shown


def test_the_second_demo_still_has_sun_and_weather_weeks_later_and_every_page_opens(web, api, clock):
    path = web.post("/whole-demo").url.path
    clock.advance(days=20)
    plan = api.get(f"{path}/plan").json()
    assert [store["note"] for store in plan["stores"]] == [None] * 3
    assert "Spare solar" in web.get(path).text
    for page in ("devices", "answers", "new-rule", "prices", "forecasts", "history", "settings", "connect"):
        assert web.get(f"{path}/{page}").status_code == 200, page
