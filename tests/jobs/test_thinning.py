import numpy as np
import pytest

from app.jobs.thinning import thinned
from tests.jobs.test_draws import DISHES, IDLE, WASH, charges, cycles, played, spans, without


def kwh(times, kw):
    return np.diff(times) @ kw[:-1] / 3600


def in_ranges(times, kw, step, seconds):
    cuts = np.flatnonzero(np.diff(times // seconds)) + 1
    parts = [thinned(*part, step) for part in zip(np.split(times, cuts), np.split(kw, cuts), strict=True)]
    return tuple(np.concatenate(column) for column in zip(*parts, strict=True))


@pytest.fixture(params=range(12))
def untidy(request):
    """Noisy readings at odd moments, with a hole in the last load."""
    rng = np.random.default_rng(request.param)
    idle = [(rng.uniform(200, 500), rng.choice([0, 0.009, 0.018]))]
    times, kw = played(idle, WASH, [(8, 0)], WASH, idle, DISHES, idle, [(60, 2)], idle, every=1)
    heard = rng.random(len(times)) < rng.choice([0.2, 0.02])
    last_load = np.flatnonzero(kw > 1)[-1]
    heard[last_load - 1800 : last_load + 7200] = False
    return times[heard], (kw + rng.uniform(0, 0.003, len(kw)))[heard].round(4)


def test_a_step_has_its_time_weighted_mean():
    times, kw = thinned(np.array([0, 45, 60, 120]), np.array([2, 1, 3, 0.0]), 60)
    assert (times.tolist(), kw.tolist()) == ([0, 60, 120], [1.75, 3, 0])


@pytest.mark.parametrize("count", [0, 1])
def test_too_few_readings_stay_as_they_are(count):
    times, kw = thinned(np.full(count, 7), np.full(count, 2.0), 60)
    assert (times.tolist(), kw.tolist()) == ([7] * count, [2] * count)


@pytest.mark.parametrize(("step", "rows"), [(60, 15), (900, 3)])
def test_a_day_of_standby_noise_comes_to_a_few_rows(step, rows):
    times = np.arange(0, 86400, 5)
    assert len(thinned(times, np.resize([0.001, 0.003, 0.002], len(times)), step)[0]) <= rows


def test_a_level_load_is_one_reading_in_the_long_run():
    assert thinned(*played(IDLE, [(600, 7)], IDLE), 900)[1].tolist().count(7) == 1


@pytest.mark.parametrize("step", [60, 900])
def test_only_the_last_step_may_have_two_readings(untidy, step):
    assert np.diff(thinned(*untidy, step)[0][:-1] // step).min() >= 1


@pytest.mark.parametrize("step", [60, 900])
def test_thinning_again_changes_nothing(untidy, step):
    once = thinned(*untidy, step)
    np.testing.assert_equal(thinned(*once, step), once)


@pytest.mark.parametrize("step", [60, 900])
def test_energy_is_kept_across_adjoining_ranges(untidy, step):
    times, kw = in_ranges(*untidy, step, seconds=4 * 3600)
    assert np.diff(times).min() > 0
    assert kwh(times, kw) == pytest.approx(kwh(*untidy), abs=1e-4)


@pytest.mark.parametrize("find", [cycles, charges])
@pytest.mark.parametrize("seconds", [3600, 86400])
def test_the_same_draws_are_found_by_the_minute(untidy, find, seconds):
    raw, thin = find(untidy), find(in_ranges(*untidy, 60, seconds))
    assert len(raw) >= 4
    np.testing.assert_allclose(spans(thin), spans(raw), atol=1)
    np.testing.assert_allclose([draw.energy_kwh for draw in thin], [draw.energy_kwh for draw in raw], atol=0.01)


def test_a_hole_just_after_a_start_is_still_a_hole():
    holed = without(played(IDLE, [(60, 2), (300, 0)]), 122, 400)
    assert cycles(thinned(*holed, 60)) == cycles(holed) == []


def test_a_long_level_charge_does_not_become_a_hole():
    assert [draw.energy_kwh for draw in charges(thinned(*played(IDLE, [(600, 7)], IDLE), 60))] == [70]
