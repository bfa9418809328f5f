"""Simulated thermostats, inverter and wallbox that do what `status` says, and are read by a hub."""

import math
import random
from collections import defaultdict
from dataclasses import dataclass, field

import pytest

from tests.house import House, battery, car, heating, tank, when
from tests.samples import charge, outdoor, solar

NIGHT = {"price": 0.30, "bands": [{"between": ["00:00", "05:00"], "price": 0.15}]}
PEAK = {"price_per_kw": 4, "minutes": 15, "minimum_kw": 5}
HOURLY = [round(0.25 + 0.08 * math.sin((hour - 13) / 3.82) + 0.01 * math.sin(7 * hour), 4) for hour in range(96)]
OUTDOOR_C = 2


def electric_car(**fields):
    levels = {"energy_kwh": None, "capacity_kwh": 60, "level_percent": 40, "target_percent": 80}
    return car(**levels | {"min_power_kw": 1.4} | fields)


@dataclass
class Hub:
    h: House
    minutes: int = 15
    # The household's own load less the sun.
    net_kw: object = lambda now: 0.45
    imports: dict = field(default_factory=lambda: defaultdict(float))
    last_on: dict = field(default_factory=dict)

    def __post_init__(self):
        self.devices = self.h.get()["devices"]
        self.levels = {d["id"]: d.get("level_percent") or d.get("temperature_c") for d in self.devices}

    def until(self, end):
        while (now := self.h.clock()) < when(end):
            read = [(d, self.levels[d["id"]]) for d in self.devices if self.levels[d["id"]] is not None]
            self.h.upload([{"device": d["id"], quantity(d): round(level, 2)} for d, level in read])
            orders, net, readings = self.h.get("/status")["devices"], self.net_kw(now), []
            for device in sorted(self.devices, key=lambda device: device["kind"] == "battery"):
                net += (kw := self._obey(device, orders[device["id"]], net))
                self.last_on |= {device["id"]: now} if kw else {}
                readings.append({"device": device["id"], "kw": round(kw, 3)})
            self.h.upload([*readings, {"grid_kw": round(net, 3)}])
            self.imports[now.timestamp() // 900] += max(net, 0) * self.minutes / 15
            self.h.clock.advance(minutes=self.minutes)
        return self

    @property
    def peak(self):
        return max(self.imports.values())

    def _obey(self, device, order, net):
        name, hours, most = device["id"], self.minutes / 60, device["power_kw"]
        if device["kind"] == "charge":
            kw = most * order["run_now"] if order["power_kw"] is None else order["power_kw"]
        elif device["kind"] == "battery":
            kw = {"follow": -net, "hold": max(-net, 0)}.get(order["mode"], order["power_kw"])
            kw = min(max(kw, -most), most, (100 - self.levels[name]) / 100 * device["capacity_kwh"] / hours)
        else:
            mass, loss, around = (0.2326, 0.0016, 18) if device["kind"] == "tank" else (10, 0.2, OUTDOOR_C)
            lost = loss * (self.levels[name] - around)
            kw = min(max(((order["set_point_c"] - self.levels[name]) * mass / hours + lost) / device["cop"], 0), most)
            self.levels[name] += hours * (device["cop"] * kw - lost) / mass
        if device.get("capacity_kwh"):
            self.levels[name] += 100 * kw * hours / device["capacity_kwh"]
        return kw


def quantity(device):
    return "temperature_c" if device["kind"] in ("heating", "tank") else "level_percent"


@pytest.mark.parametrize(
    ("others", "limits", "most"),
    [([electric_car()], {"power_limit_kw": 7}, 7), ([], {"limits": [{"between": ["23:00", "02:30"], "kw": 3}]}, 3)],
)
def test_a_thermostat_keeps_to_the_limit(house, others, limits, most):
    h = house("23:30", heating(temperature_c=20), *others, tariff=NIGHT, base_load_kw=0.45, **limits)
    h.put("/outdoor", outdoor([OUTDOOR_C] * 96))
    assert most - 0.5 < Hub(h).until("15 02:30").peak < most + 0.2


def test_a_thermostat_gets_its_share_of_a_quarter_hour_once(house):
    h = house("15 02:00", tank(temperature_c=45), electric_car(), base_load_kw=0.45, peak_tariff=PEAK).prices(HOURLY)
    planned = max(slot["grid_kw"] for slot in h.plan["slots"])
    assert Hub(h, minutes=5).until("15 05:00").peak < planned + 0.5


def test_a_load_that_strays_does_not_push_the_peak_up_step_by_step(house):
    h = house("23:00", battery(efficiency=1), electric_car(), base_load_kw=0.45, peak_tariff=PEAK).prices(HOURLY)
    rng = random.Random(0)
    assert 4.5 < Hub(h, net_kw=lambda now: rng.uniform(0.2, 0.7)).until("15 12:00").peak < 5.3


def test_a_car_that_takes_spare_sun_stops_when_the_meter_shows_none(house):
    on_sun = electric_car(window=("08:00", "07:00"), level_percent=80, extra_from_solar=True)
    h = house("10:00", on_sun, tariff={"price": 0.3}, export_price=0.05, base_load_kw=0.4)
    h.put("/solar", solar([5] * 5, "10:00"))
    hub = Hub(h, net_kw=lambda now: -0.5).until("13:00")
    assert when("10:00") <= hub.last_on["car"] <= when("10:15")


def test_a_metered_pump_keeps_its_last_run_for_its_longest_gap(house):
    pump = charge("pump", energy_kwh=6, power_kw=1, min_run_minutes=30, min_rest_minutes=45, max_gap_minutes=240)
    hub = Hub(house("00:00", pump).prices(HOURLY), minutes=5).until("23:00")
    assert hub.last_on["pump"] >= when("19:55")
