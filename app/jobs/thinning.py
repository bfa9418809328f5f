"""Thins power readings that hold until the next, keeping their energy."""

import numpy as np
from numpy.typing import NDArray

from app.jobs.draws import (
    ABOVE_STANDBY,
    FAINT_KW,
    MINUTE,
    STANDBY_MINUTES,
    STEADY_READINGS,
    WORKING_KW,
    Times,
    Values,
    means_between,
    step_edges,
)

Mask = NDArray[np.bool_]

# Standby up to here has no bearing on which draws are found.
NEGLIGIBLE_KW = FAINT_KW / ABOVE_STANDBY


def thinned(times: Times, values: Values, step: int) -> tuple[Times, Values]:
    """The mean kW of each `step` seconds of the clock, with each stretch of standby as one mean.

    Pass the readings of any range, and nothing from outside it, and replace them with the result. The first keeps its
    time and the last its time and value, so the ranges on either side are not affected. That is why the last step may
    have two readings. Ranges should meet on a multiple of `step`.
    """
    if len(times) < 2:
        return times, values
    edges = np.unique(step_edges(times, step).clip(times[0], times[-1]))
    means = means_between(times, values, edges)
    needed = _needed_for_draws(edges, means) if step <= MINUTE else _needed_for_history(edges, means, step)
    # The steps that the range cuts through stay apart, so that thinning again finds the same edges.
    needed[1:2] |= times[0] % step != 0
    needed[-1] |= times[-1] % step != 0
    kept = edges[np.append(needed, True)]
    return kept, np.append(means_between(edges[:-1], means, kept), values[-1])


def _needed_for_draws(edges: Times, means: Values) -> Mask:
    """Repeats stay during and just before work: they are what tells a level load from a hole in the data."""
    working = np.abs(means) > WORKING_KW
    reach = STANDBY_MINUTES * MINUTE
    # There may be work just outside the range.
    near = _near(edges, working, reach) | (edges[:-1] < edges[0] + reach) | (edges[1:] > edges[-1] - reach)
    rows, work_rows = np.arange(len(means)), np.append(np.flatnonzero(working), len(means))
    leads_in = work_rows[np.searchsorted(work_rows, rows)] - rows <= STEADY_READINGS
    alone = leads_in | (near & (np.abs(means) > NEGLIGIBLE_KW))
    return np.append(True, alone[1:] | alone[:-1] | (near[1:] != near[:-1]))


def _needed_for_history(edges: Times, means: Values, step: int) -> Mask:
    working = np.abs(means) > WORKING_KW
    alone = _near(edges, working, step) & (np.abs(means) > NEGLIGIBLE_KW)
    repeats = working[1:] & (means[1:] == means[:-1])
    return np.append(True, (alone[1:] | alone[:-1]) & ~repeats)


def _near(edges: Times, working: Mask, reach: int) -> Mask:
    """Which of the stretches between `edges` come within `reach` seconds of work."""
    begun = np.searchsorted(edges[:-1][working], edges[1:] + reach)
    ended = np.searchsorted(edges[1:][working], edges[:-1] - reach, "right")
    return begun > ended
