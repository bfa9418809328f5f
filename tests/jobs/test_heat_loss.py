import numpy as np
import pytest

from app.home.any_device import validated_device
from app.jobs.heat_loss import Fit, fit_house, fit_tank

HOUSE = validated_device(
    {"id": "h", "kind": "heating", "power_kw": 4, "loss_kw_per_k": 0.2, "mass_kwh_per_k": 10, "min_c": 20, "max_c": 22}
)
TANK = validated_device({"id": "t", "kind": "tank", "power_kw": 2, "litres": 200})


def as_read(temperatures, rng, step=0.1):
    return (np.array(temperatures + rng.normal(0, 0.03, len(temperatures))) / step).round() * step


def simulated_house(loss, mass, days=21, seed=0, gains_kw=0.0, swing=2, outdoor_c=3):
    """Its set point is raised by `swing` in cheap hours, which differ from day to day."""
    rng, hours = np.random.default_rng(seed), np.arange(96 * days) // 4 % 24
    outdoor = outdoor_c + 3 * np.sin((hours - 9) * np.pi / 12) + rng.normal(0, 2, days).repeat(96)
    sun = np.pi * np.sin((hours - 8) * np.pi / 9).clip(0) * (hours < 17) * rng.uniform(0, 2, days).repeat(96)
    gains = gains_kw * (0.5 + sun / 1.5 + rng.normal(0, 0.2, len(hours)))
    set_points = 20 + swing * (rng.random(days * 8) < 0.4).repeat(12)
    indoor, heat = [20.0], []
    for outside, gain, set_point in zip(outdoor, gains, set_points, strict=True):
        flow = gain - loss * (indoor[-1] - outside)
        heat.append(np.clip(4 * mass * (set_point - indoor[-1]) - flow, 0, 12))
        indoor.append(indoor[-1] + (heat[-1] + flow) / mass / 4)
    return as_read(indoor, rng), outdoor, np.array(heat), hours


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("loss", "mass"), [(0.2, 10), (0.35, 6), (0.11, 18)])
def test_three_weeks_find_a_simulated_houses_loss_and_mass(loss, mass, seed):
    assert fit_house(HOUSE, *simulated_house(loss, mass, seed=seed)) == pytest.approx((loss, mass), rel=0.08)


@pytest.mark.parametrize("seed", range(5))
def test_with_sun_and_people_the_loss_is_the_one_that_gives_the_heat_needed(seed):
    indoor, outdoor, heat, hours = simulated_house(0.3, 6, seed=seed, gains_kw=0.8)
    fit = fit_house(HOUSE, indoor, outdoor, heat, hours)
    assert fit == pytest.approx((heat.sum() / (indoor[1:] - outdoor).sum(), 6), rel=0.1)


def test_gaps_and_a_day_with_the_stove_lit_change_little():
    indoor, outdoor, heat, hours = simulated_house(0.3, 6)
    indoor[200:500], outdoor[900:910], heat[1300:1400], heat[1632:1728] = np.nan, np.nan, np.nan, 0
    assert fit_house(HOUSE, indoor, outdoor, heat, hours) == pytest.approx((0.3, 6), rel=0.15)


def test_a_steady_thermostat_tells_the_loss_and_not_the_mass():
    assert fit_house(HOUSE, *simulated_house(0.3, 6, swing=0)) == (pytest.approx(0.3, rel=0.05), None)


@pytest.mark.parametrize("conditions", [{"days": 2}, {"outdoor_c": 22}])
def test_two_days_or_a_summer_tell_nothing(conditions):
    assert fit_house(HOUSE, *simulated_house(0.3, 6, **conditions)) == Fit()


def test_a_few_days_go_part_of_the_way_and_a_wrong_meter_no_further_than_the_bound():
    assert 0.3 < fit_house(HOUSE, *simulated_house(0.4, 10, days=3)).loss_kw_per_k < 0.37
    indoor, outdoor, heat, hours = simulated_house(0.2, 10)
    assert fit_house(HOUSE, indoor, outdoor, 50 * heat, hours) <= (0.6, 30)
    assert fit_house(HOUSE, indoor, outdoor, 0 * heat, hours).loss_kw_per_k >= 0.2 / 3


def simulated_tank(loss, days=14, step=0.1):
    rng, temperatures, kw = np.random.default_rng(1), [55.0], []
    for slot in range(96 * days):
        kw.append(2.0 if temperatures[-1] < (60 if slot % 96 < 12 else 42) else 0.0)
        litres = rng.choice([1, 3, 10, 40]) if slot % 96 > 28 and rng.random() < 0.1 else 0
        flow = kw[-1] - loss * (temperatures[-1] - 18)
        temperatures.append(temperatures[-1] + flow / 4 / TANK.mass - litres * 30 / 200)
    return as_read(temperatures, rng, step), np.array(kw)


@pytest.mark.parametrize("has_a_meter", [True, False])
@pytest.mark.parametrize(("loss", "step"), [(0.001, 0.1), (0.0016, 0.1), (0.003, 0.1), (0.003, 0.5)])
def test_a_tanks_loss_is_found_between_its_draws(loss, step, has_a_meter):
    temperatures, kw = simulated_tank(loss, step=step)
    fit = fit_tank(TANK, temperatures, kw if has_a_meter else kw * np.nan)
    assert fit == (pytest.approx(loss, rel=0.15), None)


def test_a_tank_that_is_kept_at_one_temperature_or_hardly_read_tells_nothing():
    assert fit_tank(TANK, np.full(961, 50.0), np.full(960, np.nan)) == Fit()
    temperatures, kw = simulated_tank(0.003)
    assert fit_tank(TANK, temperatures[:25], kw[:24]) == fit_tank(TANK, temperatures[:2], kw[:1]) == Fit()
