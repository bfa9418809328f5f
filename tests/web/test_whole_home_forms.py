"""The forms for stores, flexible charges, limits and peak tariffs."""

import pytest

from app.jobs.habits import Record
from app.services.plans import books
from tests.samples import charge, cycle, home
from tests.web.filling import Forms, submit

WINTER = {"between": ["22:00", "06:00"], "days": ["mon", "thu"], "months": [1, 2, 12]}
HEATED = {
    "power_kw": 2,
    "cop": 3.5,
    "cop_per_k": 0.1,
    "loss_kw_per_k": 0.01,
    "min_c": 19,
    "max_c": 23,
    "temperature_c": 21,
    "learn": False,
    "ranges": [WINTER | {"min_c": 18, "max_c": 20.5}],
}
DEVICES = [
    {
        "id": "battery",
        "kind": "battery",
        "capacity_kwh": 9.5,
        "power_kw": 4,
        "discharge_kw": 3,
        "exports": True,
        "efficiency": 0.85,
        "wear_per_kwh": 0.02,
        "min_percent": 5,
        "max_percent": 95,
        "level_percent": 0,
        "grid_charging": False,
    },
    {"id": "house", "kind": "heating", **HEATED, "mass_kwh_per_k": 8, "floor_m2": 90, "insulation": "good"},
    {"id": "radiator", "kind": "heating", "power_kw": 1, "floor_m2": 20, "min_c": 18, "max_c": 20},
    {
        "id": "tank",
        "kind": "tank",
        **HEATED,
        "litres": 150,
        "people": 3,
        "weekly_60": False,
        "draws": [{"at": "07:30", "litres": 40, "days": ["tue", "sun"]}],
    },
    {"id": "unused-tank", "kind": "tank", "litres": 80, "power_kw": 2, "draws": []},
    charge(
        power_kw=7,
        min_power_kw=1.4,
        capacity_kwh=60,
        efficiency=0.9,
        level_percent=40,
        min_percent=20,
        target_percent=70,
        max_percent=90,
        extra_below_price=-0.01,
        extra_from_solar=True,
        windows=[{"days": ["fri", "sat"], "earliest_start": "20:00", "finish_by": "10:00"}],
        noisy=False,
    ),
    charge(
        "pump", window=("08:00", "12:00"), energy_kwh=2, power_kw=1, min_rest_minutes=30, max_gap_minutes=90, noisy=True
    ),
]
SETTINGS = {
    "power_limit_kw": 12,
    "limits": [WINTER | {"kw": 9}],
    "supply_questions": False,
    "export_price": 0.04,
    "export_bands": [WINTER | {"price": -0.01}],
    "export_at_market": True,
    "export_limit_kw": 0,
    "tariff": {"price": 0.3, "bands": [WINTER | {"price": 0.1}]},
    "fees": {"vat_percent": 25, "bands": [WINTER | {"price": 0.05}]},
    "peak_tariff": WINTER | {"steps": [{"from_kw": 0, "price": 10}, {"from_kw": 5, "price": 30}], "count": 3},
}


@pytest.fixture
def path(create):
    return create(home(cycle()))


@pytest.mark.parametrize("locale", ["en_GB", "de_DE"])
@pytest.mark.parametrize("device", DEVICES, ids=lambda device: device["id"])
def test_saving_a_device_as_it_is_shown_changes_nothing(web, api, create, device, locale):
    address = f"{create(home(device, locale=locale))}/devices/{device['id']}"
    before = api.get(address).json()
    assert "Saved." in submit(web, address).text
    assert api.get(address).json() == before


@pytest.mark.parametrize("page", ["settings", "tariff", "fees", "peak-tariff", "export-prices"])
def test_saving_a_page_as_it_is_shown_changes_nothing(web, api, create, page):
    path = create(home(DEVICES[0], locale="nb_NO", **SETTINGS))
    before = api.get(path).json()
    assert "Saved." in submit(web, f"{path}/{page}").text
    assert api.get(path).json() == before


def test_stores_are_added_from_what_a_homeowner_knows_and_are_listed(web, path):
    submit(web, f"{path}/new-device?preset=battery", {"capacity_kwh": "13,5"})
    submit(web, f"{path}/new-device?preset=heating", {"floor_m2": "85", "source": "element"})
    page = submit(web, f"{path}/new-device?preset=hot-water", {"litres": "300", "source": "pump"})
    listed = " ".join(page.text.split())
    assert all(line in listed for line in ("13.5 kWh, 5 kW", "85 m² · electric", "300 litres · heat pump"))


def test_stores_can_be_ticked_at_set_up(web, api):
    submit(web, "/new-home", {"presets": ["dishwasher", "battery", "hot-water"]})
    assert [device["kind"] for device in api.get("/homes").json()[0]["devices"]] == ["cycle", "battery", "tank"]


def test_a_car_that_becomes_a_cycle_loses_only_what_a_cycle_cant_have(web, api, create):
    address = f"{create(home(DEVICES[5]))}/devices/car"
    submit(web, address, {"kind": "cycle", "minutes": "60"})
    stored = api.get(address).json()
    assert (stored["windows"], stored.get("capacity_kwh")) == (DEVICES[5]["windows"], None)


def test_emptied_rows_are_removed(web, api, create):
    path = create(home(DEVICES[1], **SETTINGS))
    emptied = ("between.0", "between.1")
    submit(web, f"{path}/settings", {f"limits.0.{name}": "" for name in (*emptied, "kw")})
    submit(web, f"{path}/devices/house", {f"ranges.0.{name}": "" for name in (*emptied, "min_c", "max_c")})
    stored = api.get(path).json()
    assert (stored.get("limits"), stored["devices"][0]["ranges"]) == (None, [])


@pytest.mark.parametrize(
    ("page", "typed", "field"),
    [
        ("new-device?preset=battery", {"min_percent": "100"}, "min_percent"),
        ("new-device?preset=battery", {"efficiency": "90"}, "efficiency"),
        ("new-device?preset=heating", {"floor_m2": ""}, "floor_m2"),
        ("new-device?preset=heating", {"max_c": "18"}, "max_c"),
        ("new-device?preset=heating", {"ranges.0.min_c": "17"}, "ranges.0.max_c"),
        ("new-device?preset=hot-water", {"use": "own", "draws.0.litres": "40"}, "draws.0.at"),
        ("new-device?preset=car", {"min_power_kw": "11"}, "min_power_kw"),
        ("new-device?preset=car", {"target_percent": "80"}, "capacity_kwh"),
        ("new-device?preset=pool-pump", {"max_gap_minutes": "15"}, "max_gap_minutes"),
        ("new-device?preset=washer", {"windows.0.earliest_start": "09:00"}, "windows.0.days"),
        ("settings", {"base_load_kw": "2", "limits.0.kw": "1"}, "limits.0.kw"),
        ("peak-tariff?preset=norway", {"steps.2.from_kw": "1"}, "steps.2.from_kw"),
        ("peak-tariff", {"count": "3"}, "price_per_kw"),
        ("peak-tariff", {"fee": "steps"}, "steps"),
    ],
)
def test_an_impossible_setting_is_refused_in_sight_at_its_field_and_keeps_what_was_typed(
    web, api, path, page, typed, field
):
    before = api.get(path).json()
    refused = submit(web, f"{path}/{page}", typed)
    forms = Forms(refused.text)
    assert (refused.status_code, forms.marked) == (422, [field])
    assert {name: forms.inputs[refused.url.path][name][0] for name in typed} == typed
    assert api.get(path).json() == before


def test_a_peak_tariff_starts_from_a_countrys_rules_and_can_be_removed(web, api, create):
    path = create(home(cycle(), currency="NOK"))
    submit(web, f"{path}/peak-tariff?preset=norway")
    tariff = api.get(path).json()["peak_tariff"]
    assert (tariff["count"], tariff["minutes"], tariff["steps"][0]) == (3, 60, {"from_kw": 0, "price": 125})
    submit(web, f"{path}/peak-tariff?preset=flanders", {"price_per_kw": "45"})
    tariff = api.get(path).json()["peak_tariff"]
    assert (tariff["price_per_kw"], tariff["minutes"], tariff["minimum_kw"], tariff.get("steps")) == (45, 15, 2.5, None)
    web.post(f"{path}/peak-tariff/delete")
    assert api.get(path).json().get("peak_tariff") is None


def test_a_heatings_form_says_what_its_readings_have_shown(web, app, create):
    path = create(home(DEVICES[2]))
    with app.state.ctx.db.write() as session:
        books.keep(session, path.removeprefix("/homes/"), "radiator", Record(loss_kw_per_k=0.03127))
    assert "Its readings show 0.0313." in web.get(f"{path}/devices/radiator").text
