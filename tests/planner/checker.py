"""Checks a plan against its home, minute by minute, with none of the planner's code."""

import math
from datetime import timedelta
from itertools import chain, pairwise

import pytest

from app.bench.days import MIDNIGHT

MINUTE = timedelta(minutes=1)


def minute_of(wall, closing=False):
    return wall.hour * 60 + wall.minute or 1440 * closing


def check(day, plan, holds_gaps=True):
    """For a `Day`: windows, durations, rests and gaps, the limit, order, preferences and cost."""
    home, spans = day.home, {}
    power, energy = [home.base_load_kw] * 96, [0.0] * 96
    for device in home.devices:
        runs = [
            ((r.start - MIDNIGHT) / MINUTE, (r.end - MIDNIGHT) / MINUTE) for r in plan.runs if r.device == device.id
        ]
        spans[device.id] = runs
        assert bool(runs) != any(unplanned.device == device.id for unplanned in plan.unplanned)
        if runs:
            check_job(device, runs)
            assert not holds_gaps or longest_gap(device, runs) <= (device.max_gap_minutes or math.inf) + 1e-6
        for start, end in runs:
            for step, slot in enumerate(range(int(start // 15), math.ceil(end / 15))):
                kw = device.profile_kw[step] if device.profile_kw else device.power_kw
                power[slot] += kw
                energy[slot] += kw * min(end - 15 * slot, 15) / 60
    assert max(power) <= (home.power_limit_kw or math.inf) + 1e-6

    for device in home.devices:
        if device.after and spans[device.id]:
            wait = spans[device.id][0][0] - spans[device.after][-1][1]
            assert 0 <= wait <= max(math.inf if device.max_wait_minutes is None else device.max_wait_minutes, 14.999)

    paid = [preference.cost for preference in home.preferences if is_paid(preference, spans)]
    assert "never" not in paid
    assert plan.preference_cost == pytest.approx(sum(paid))

    used = [min(kwh, max(kw - home.base_load_kw, 0) / 4) for kwh, kw in zip(energy, day.solar, strict=True)]
    cost = sum(
        sun * home.export_price + (kwh - sun) * price for kwh, sun, price in zip(energy, used, day.prices, strict=True)
    )
    assert plan.energy_cost == pytest.approx(cost, abs=1e-5) == sum(run.energy_cost for run in plan.runs)
    assert sum(run.solar_kwh for run in plan.runs) == pytest.approx(sum(used), abs=1e-4)


def check_job(device, runs):
    assert all(start % 15 == 0 for start, _ in runs)
    assert runs[0][0] >= minute_of(device.earliest_start)
    assert runs[-1][1] <= minute_of(device.finish_by, closing=True)
    minutes = [end - start for start, end in runs]
    if device.kind == "charge":
        assert sum(minutes) * device.power_kw / 60 == pytest.approx(device.energy_kwh, abs=1e-5)
        assert len(runs) == 1 or min(minutes) >= device.min_run_minutes - 1e-6
        pauses = [start - end for (_, end), (start, _) in pairwise(runs)]
        assert min(pauses, default=math.inf) >= (device.min_rest_minutes or 0)
    else:
        assert minutes == [device.minutes or 15 * len(device.profile_kw)]


def longest_gap(device, runs):
    edges = [minute_of(device.earliest_start), *chain(*runs), minute_of(device.finish_by, closing=True)]
    return max(start - end for end, start in zip(edges[::2], edges[1::2], strict=True))


def is_paid(preference, spans):
    if preference.devices:
        ours, theirs = (spans[device] for device in preference.devices)
    else:
        ours, theirs = (
            spans[preference.device],
            [(minute_of(preference.between[0]), minute_of(preference.between[1], True))],
        )
    return any(max(a, c) < min(b, d) for a, b in ours for c, d in theirs)
