from datetime import timedelta

import numpy as np
import pytest

from app.services.pruning import prune
from tests.house import battery, car, dishwasher, heating, tank, when
from tests.jobs.test_heat_loss import simulated_house, simulated_tank
from tests.samples import solar

HOURLY_PEAK = {"price_per_kw": 5}


def readings(start, minutes, device=None, **series):
    return [
        {"device": device, "at": (when(start) + timedelta(minutes=minutes * step)).isoformat(), quantity: float(value)}
        for quantity, values in series.items()
        for step, value in enumerate(values)
    ]


def load_of(h):
    return h.get("/habits")["weekly_load_kw"]


def test_the_load_is_learned_from_the_house_less_a_metered_device_and_a_plan_uses_it(nightly):
    h = nightly(car(on_request=True), battery(power_kw=0.001), base_load_kw=0.1)
    charging = np.tile([7] * 2 + [0] * 22, 3)
    h.upload(
        readings("11 12:00", 60, kw=charging + 0.6)
        + readings("11 12:00", 60, "car", kw=charging)
        + readings("11 12:00", 60, "battery", kw=[-2] * 72)
    )
    assert (load_of(h), h.plan["slots"][0]["grid_kw"]) == (pytest.approx([0.6] * 168), 0.6)


def test_what_has_no_meter_is_taken_to_have_followed_the_plan(nightly):
    h, kw = nightly(dishwasher(), heating(), now="00:00"), []
    for hour in range(0, 48, 6):
        h.clock.now = when("00:00") + timedelta(hours=hour)
        for _ in range(6):
            kw += [0.4 + sum(slot["kw"].values()) for slot in h.plan["slots"][:4]]
            h.clock.advance(hours=1)
    assert load_of(h.upload(readings("00:00", 15, kw=kw))) == pytest.approx([0.4] * 168, abs=0.01)


def test_nothing_is_learned_from_hours_in_which_a_stores_share_is_unknown(nightly):
    assert load_of(nightly(heating()).upload(readings("11 12:00", 60, kw=[2] * 72))) is None


def test_the_meter_alone_teaches_the_load_too(nightly):
    h = nightly(battery())
    h.put("/solar", solar([2] * 72, "2026-01-11T12:00"))
    h.upload(readings("11 12:00", 60, grid_kw=[-0.5] * 72) + readings("11 12:00", 60, "battery", kw=[1] * 72))
    assert load_of(h) == pytest.approx([0.5] * 168)


def test_a_hub_that_was_down_does_not_hold_its_last_reading(nightly):
    h = nightly(dishwasher(on_request=True)).upload(
        readings("08 12:00", 10, kw=[0.3] * 200 + [0.9]) + readings("14 11:00", 10, kw=[0.3] * 6)
    )
    assert np.mean(load_of(h)) == pytest.approx(0.3, abs=0.03)


def test_readings_as_they_are_taken_are_learned_from_every_six_hours(nightly):
    h = nightly(dishwasher(on_request=True)).upload(readings("12 12:00", 60, kw=[0.3] * 48))
    learned = [load_of(h.at(f"{hour}:00").reads(None, kw=0.8)) for hour in range(12, 19)]
    assert learned[0] == learned[5] != learned[6]


def test_an_old_reading_that_is_sent_again_is_not_learned_from_again(nightly):
    h = nightly(dishwasher(on_request=True)).upload(old := readings("12 12:00", 60, kw=[0.3] * 48))
    h.at("12:05").reads(None, kw=0.8).at("13:00").reads(None, kw=0.8).at("14:00")
    assert load_of(h.upload(old[-1:])) == [0.3] * 168 != load_of(h.upload([old[-1] | {"kw": 0.31}]))


def test_peaks_are_measured_as_the_tariff_counts_them_and_again_when_it_is_edited(nightly):
    h = nightly(dishwasher(), peak_tariff=HOURLY_PEAK)
    h.upload(
        readings("2025-12-31T18:00", 15, grid_kw=[9, 1]) + readings("10 18:00", 15, grid_kw=[8, 4, -2, 0, *[1] * 60])
    )
    assert h.get("/habits")["peaks"] == {"2026-01-10": 3, "2026-01-11": 1}
    assert h.edit(peak_tariff=HOURLY_PEAK | {"minutes": 15}).get("/habits")["peaks"]["2026-01-10"] == 8
    assert h.edit(peak_tariff=None).get("/habits")["peaks"] == {}


def test_with_no_meter_a_peak_is_the_house_less_the_sun_plus_the_battery(nightly):
    h = nightly(battery(), peak_tariff=HOURLY_PEAK)
    h.put("/solar", solar([1], "09:00"))
    h.upload(readings("09:00", 60, kw=[6, 1]) + readings("09:00", 60, "battery", kw=[-2, 0]))
    assert h.get("/habits")["peaks"] == {"2026-01-14": 3}


def test_a_new_highest_peak_has_the_plan_use_the_power_that_is_paid_for_anyway(nightly):
    h = nightly(car(min_power_kw=1.4), peak_tariff=HOURLY_PEAK | {"minutes": 15}, now="12:10")
    assert max(slot["kw"].get("car", 0) for slot in h.plan["slots"]) < 2
    assert not h.at("12:14").replans(None, grid_kw=8)
    assert not h.at("12:24").replans(None, grid_kw=8)
    assert h.at("12:29").replans(None, grid_kw=0.3)
    assert (h.runs("car"), h.plan["peak_cost"]) == (["15 02:00-04:00"], 0)
    assert not h.at("12:45").replans(None, grid_kw=0.3)


def test_thinned_meter_readings_keep_their_energy(nightly, app):
    h = nightly(dishwasher()).upload(readings("05 10:00", 0.5, grid_kw=[6, 0] * 120))
    prune(app.state.ctx)
    assert h.edit(peak_tariff=HOURLY_PEAK).get("/habits")["peaks"]["2026-01-05"] == pytest.approx(3)


@pytest.fixture
def leaky(nightly):
    """Its house loses 0.3 kW for each kelvin and holds 6 kWh, where the owner says 0.2 and 10."""
    indoor, outdoor, heat, _ = simulated_house(0.3, 6, days=12)
    h = nightly(heating(power_kw=4), tariff={"price": 0.3}, now="00:00")
    h.upload(
        readings("02 00:00", 15, "heating", temperature_c=indoor, kw=heat / 3)
        + readings("02 00:00", 15, temperature_c=outdoor)
    )
    return h.reads(None, temperature_c=5).reads("heating", temperature_c=20)


def figures(h, device="heating"):
    habits = h.get(f"/devices/{device}/habits")
    return habits["loss_kw_per_k"], habits["mass_kwh_per_k"]


def test_readings_refine_a_houses_loss_and_mass_unless_the_owner_says_no(leaky):
    assert figures(leaky) == pytest.approx((0.3, 6), rel=0.1)
    assert leaky.plan["slots"][8]["kw"]["heating"] == pytest.approx(1.5, rel=0.1)
    assert leaky.edit("heating", learn=False).plan["slots"][8]["kw"]["heating"] == pytest.approx(1)


def test_a_size_that_the_owner_edits_is_not_overruled_by_the_old_readings(leaky):
    assert None not in figures(leaky.edit("heating", max_c=23))
    assert figures(leaky.edit("heating", loss_kw_per_k=0.15)) == (None, None)
    assert figures(leaky.at("12:00").reads("heating", temperature_c=20)) == (None, None)


def test_readings_refine_a_tanks_loss(nightly):
    h = nightly(tank()).upload(readings("02 00:00", 15, "tank", temperature_c=simulated_tank(0.003, days=12)[0]))
    assert figures(h, "tank") == (pytest.approx(0.003, rel=0.15), None)
    assert figures(h.edit("tank", litres=300), "tank") == (None, None)
