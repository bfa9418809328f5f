"""Readings, which come at any time, as values by slot. NaN stands for a hole in the data."""

from collections.abc import Sequence

import numpy as np

from app.jobs.draws import CHARGE_HOLD, HOUR, STEADY_HOLD, WORKING_KW, Values
from app.timing import Horizon

# Seconds since 1970 and a value, in order.
Points = Sequence[tuple[int, float]]

# A thermometer that reports only changes can be silent for this long.
LONGEST_SILENCE = 6 * HOUR


def mean_kw(points: Points, horizon: Horizon, least_hold: int = STEADY_HOLD) -> Values:
    """A reading holds until the next, unless the silence after it is far longer than its sender's usual ones."""
    if not points:
        return np.full(horizon.slots, np.nan)
    times, kw = np.array(points).T
    gaps = np.diff(times)
    usual = np.clip(3 * np.percentile(gaps, 95), least_hold, CHARGE_HOLD) if len(gaps) else least_hold
    holds = np.minimum(np.append(gaps, np.inf), np.where(abs(kw) < WORKING_KW, CHARGE_HOLD, usual))
    knots = np.column_stack([times, times + holds]).ravel()

    def per_slot(amounts: Values) -> Values:
        so_far = np.cumsum(amounts)
        return np.diff(np.interp(horizon.edges(), knots, np.column_stack([so_far - amounts, so_far]).ravel()))

    seconds = per_slot(holds)
    return np.where(seconds >= 450, per_slot(holds * kw) / np.maximum(seconds, 1), np.nan)


def at_edges(points: Points, horizon: Horizon) -> Values:
    """A temperature at the start of each slot and the end of the last. It moves steadily between readings."""
    edges = horizon.edges()
    if not points:
        return np.full(len(edges), np.nan)
    times, values = np.array(points).T
    padded = np.concatenate([[-np.inf], times, [np.inf]])
    silence = padded[np.searchsorted(times, edges) + 1] - padded[np.searchsorted(times, edges, "right")]
    return np.where(silence <= LONGEST_SILENCE, np.interp(edges, times, values), np.nan)


def or_else(values: Values, default: Values | float) -> Values:
    return np.where(np.isnan(values), default, values)
