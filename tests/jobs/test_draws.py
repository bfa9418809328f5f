"""Programmes are written as (minutes, kW) phases, and played as readings."""

from datetime import timedelta

import numpy as np
import pytest

from app.bench.plugs import measure
from app.errors import Refusal
from app.jobs.draws import LONGEST_PAUSE, Draw, find_draws
from tests.samples import SHARED, at, needs_public_data

BEGIN = at("00:00")
IDLE = [(120, 0)]
WASH = [(5, 0.1), (15, 2), (45, 0.1), (10, 0.5)]
DISHES = [(5, 0.07), (15, 2), (30, 0.07), (10, 2)]
DRYING = [(45, 2.5), (10, 0.2)]


def played(*programmes, every=60):
    """A reading `every` so many seconds. With None, only on change."""
    minutes, kw = np.array([phase for programme in programmes for phase in programme], dtype=float).T
    edges = np.append(0, np.cumsum(60 * minutes)).round().astype(np.int64)
    times = np.arange(0, edges[-1], every) if every else edges[:-1]
    return int(BEGIN.timestamp()) + times, kw[np.searchsorted(edges, times, "right") - 1]


def without(readings, first_minute, last_minute):
    minutes = (readings[0] - BEGIN.timestamp()) / 60
    heard = (minutes < first_minute) | (minutes >= last_minute)
    return readings[0][heard], readings[1][heard]


def minute(moment):
    return (moment - BEGIN) / timedelta(minutes=1)


def cycles(readings):
    return find_draws(*readings, can_pause=False)


def charges(readings):
    return find_draws(*readings, can_pause=True)


def spans(draws):
    return [(minute(draw.start), minute(draw.end)) for draw in draws]


@pytest.mark.parametrize("every", [5, 60, 300, None])
def test_a_cycle_has_its_times_energy_and_profile(every):
    assert cycles(played(IDLE, [(15, 2), (20, 0.3)], IDLE, every=every)) == [
        Draw(
            start=at("02:00"),
            end=at("02:35"),
            energy_kwh=0.6,
            profile_kw=(2, 0.3, 0.3),
            kw=0,
            over_at=at("02:35") + LONGEST_PAUSE,
        )
    ]


def test_times_are_those_of_the_readings_and_not_whole_minutes():
    assert spans(cycles(played([(120.25, 0), (30.5, 2)], IDLE, every=5))) == [(120.25, 150.75)]


def test_no_readings_have_no_draws():
    assert cycles((np.array([], dtype=np.int64), np.array([]))) == []


@pytest.mark.parametrize("standby", [0.002, 0.014, 0.018, 0.03])
@pytest.mark.parametrize("every", [60, None])
def test_standby_is_no_part_of_a_cycle(standby, every):
    idle = [(600, standby), (1, standby + 0.001)]
    assert spans(cycles(played(idle, WASH, idle, every=every))) == [(601, 676)]


def test_the_display_of_a_delay_timer_is_never_a_draw():
    waiting = [*IDLE, (180, 0.02)]
    assert cycles(played(waiting)) == []
    assert spans(cycles(played(waiting, WASH, IDLE))) == [(300, 375)]


@pytest.mark.parametrize("blip", [(0.1, 3), (1, 2), (10, 0.1)])
def test_a_blip_is_dropped(blip):
    assert cycles(played(IDLE, [blip], IDLE, every=6)) == []


@pytest.mark.parametrize("pause", [4, 12, 30])
@pytest.mark.parametrize("so_far", [[(15, 2), (20, 0.1)], [(40, 2)], [(15, 2), (20, 0.1), (3, 0.4)]])
def test_a_soak_does_not_split_a_cycle(so_far, pause):
    programme = [*so_far, (pause, 0.003), (30, 0.1), (10, 0.5)]
    assert spans(cycles(played(IDLE, programme, IDLE))) == [(120, 120 + sum(minutes for minutes, _ in programme))]


@pytest.mark.parametrize(("load", "minutes"), [(WASH, 75), (DRYING, 55), (DISHES, 60)])
def test_loads_that_follow_closely_are_two_cycles(load, minutes):
    found = cycles(played(IDLE, load, [(7, 0)], load, IDLE))
    assert spans(found) == [(120, 120 + minutes), (127 + minutes, 127 + 2 * minutes)]


@pytest.mark.parametrize("every", [60, None])
@pytest.mark.parametrize(("drying", "end"), [(15, 196), (25, 180)])
def test_a_last_drain_counts_only_after_a_short_drying_pause(drying, end, every):
    assert spans(cycles(played(IDLE, DISHES, [(drying, 0.002), (1, 0.03)], IDLE, every=every))) == [(120, end)]


def test_tumbling_now_and_then_does_not_prolong_a_drying():
    assert spans(cycles(played(IDLE, DRYING, [(9.5, 0.002), (0.5, 0.2)] * 12, IDLE, every=5))) == [(120, 175)]


def test_a_faint_pump_keeps_a_cycle_going():
    so_far = [*IDLE, (10, 2), (70, 0.025)]
    assert cycles(played(so_far))[0].kw == 0.025
    assert spans(cycles(played(so_far, [(10, 2)], IDLE))) == [(120, 210)]


def test_a_reading_holds_until_the_next():
    assert [draw.energy_kwh for draw in cycles(played(IDLE, [(120, 2)], IDLE, every=None))] == [4]
    assert [draw.energy_kwh for draw in charges(played(IDLE, [(600, 7)], IDLE, every=None))] == [70]


@pytest.mark.parametrize("find", [cycles, charges])
@pytest.mark.parametrize("every", [5, 60, 900])
def test_a_long_hole_invents_no_energy(find, every):
    [draw] = find(without(played([(300, 0), (60, 2), (700, 0)], every=every), 331, 900))
    assert draw.energy_kwh == pytest.approx(1, abs=0.05)


def test_a_short_hole_does_not_split_a_cycle():
    whole = played(IDLE, WASH, IDLE)
    assert cycles(without(whole, 143, 183)) == cycles(whole)


def test_a_reading_from_long_ago_is_not_a_cycle():
    assert spans(cycles(played([(500_000, 2)], IDLE, WASH, IDLE, every=None))) == [(500_120, 500_195)]


@pytest.mark.parametrize("late", [0, 0.5])
def test_the_first_reading_of_real_power_is_a_draw(late):
    [draw] = cycles(played([(120 + late, 0), (1, 2)], every=None))
    assert (spans([draw]), draw.energy_kwh, draw.profile_kw, draw.kw) == ([(120 + late, 120 + late)], 0, (2,), 2)


def test_a_gentle_start_is_a_draw_after_a_few_minutes():
    assert cycles(played(IDLE, [(2, 0.08)])) == []
    assert spans(cycles(played(IDLE, [(4, 0.08)]))) == [(120, 123)]


def test_a_young_draw_lasts_through_a_pause_and_then_vanishes():
    [draw] = cycles(played(IDLE, [(2, 2), (10, 0)]))
    assert (draw.kw, draw.over_at) == (0, at("02:02") + LONGEST_PAUSE)
    assert cycles(played(IDLE, [(2, 2), (31, 0)])) == []


def test_silence_is_believed_for_longer_from_a_hub_that_reports_only_changes():
    [steady], [sparse] = (charges(played(IDLE, [(30, 7)], every=every)) for every in (60, None))
    assert (steady.over_at - steady.end, sparse.over_at - sparse.end) == (timedelta(hours=1), timedelta(hours=48))


def test_a_finished_draw_is_the_same_in_any_window():
    times, kw = played([(3000, 0.02)], WASH, [(3000, 0.001)], DISHES, IDLE)
    assert cycles((times[-2160:], kw[-2160:])) == cycles((times, kw))[1:] != []


def test_each_stretch_of_a_charge_is_a_draw():
    found = charges(played(IDLE, [(5, 0.1), (10, 0.005), (20, 0.1), (2, 0), (20, 0.1), (60, 0), (1, 0.1)], IDLE))
    assert spans(found) == [(120, 125), (135, 177)]
    assert found[0].over_at == at("02:07")


def test_the_benchmark_scores_a_trace_against_its_listed_cycles(tmp_path):
    with pytest.raises(Refusal, match=r"no cycle_profiles\.csv"):
        measure(tmp_path, seed=0)
    times, kw = played(IDLE, [(30, 2)], IDLE, [(30, 2)], IDLE)
    lines = [f"{np.datetime64(int(time), 's')},{1000 * power}" for time, power in zip(times, kw, strict=True)]
    (tmp_path / "plugs_flat.csv").write_text("\n".join(["time_utc,washer_w", *lines]))
    (tmp_path / "cycle_profiles.csv").write_text(
        "home,appliance,start_local,minutes,kwh,kw_per_quarter\n"
        "flat,washer,2026-01-14 02:00,30,1,2 2\n"
        "flat,washer,2026-01-14 06:00,30,1,2 2\n"
    )
    row = measure(tmp_path, seed=0)[0]
    assert (row["case"], row["found_%"], row["false_%"]) == ("as measured", 50, 50)


@needs_public_data
def test_measured_cycles_are_found_predicted_and_kept_small():
    rows = measure(SHARED / "households", seed=0)

    def column(name, *cases):
        return np.array([row[name] for row in rows if row["case"] in cases])

    cases = ("as measured", "on change", "thinned", "standby of 18 W", "5-minute means")
    assert column("found_%", *cases).min() >= 95
    assert column("false_%", *cases).max() <= 5
    assert (column("profile_error_kwh", "typical shape") < column("profile_error_kwh", "preset") / 2).all()
    assert column("rows", "400 days kept").max() < 15_000
