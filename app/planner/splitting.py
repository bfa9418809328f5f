"""The ways of splitting a charge that are worth offering to the search, of far too many to list."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from app.planner.drafts import Drafts, Layout
from app.planner.fitting import Opening, Splitter, fitter_for
from app.planner.placement import Placement
from app.planner.rebuilding import rebuilt
from app.planner.schedules import ROUNDING, Mask, Slots, has_a_pause

# Of the best drafts, whose splits are offered.
OFFERED = 10


def with_lone_splits(placement: Placement) -> Placement:
    """With the splits that would suit each charge if it were the only job."""
    layout = Layout(placement.compiled)
    empty = Drafts.of(placement, layout)
    empty.placed[:] = False
    fitters = ((index, fitter_for(layout, index)) for index in layout.movable)
    offers = {index: _by_mix(empty, index, fitter) for index, fitter in fitters if isinstance(fitter, Splitter)}
    return _offering(offers, Drafts.of(placement, layout))


def with_fitting_splits(placement: Placement, effort: float) -> Placement:
    """The best placement that rebuilding this one finds, with the splits that suit it and the next best."""
    layout = Layout(placement.compiled)
    fitters = {index: fitter_for(layout, index) for index in layout.movable}
    drafts = rebuilt(Drafts.of(placement, layout), fitters, effort)
    offers = {
        index: np.vstack([drafts.ways(index)[drafts.placed[:, index]][:OFFERED], _by_mix(drafts, index, fitter)])
        for index, fitter in fitters.items()
        if isinstance(fitter, Splitter)
    }
    return _offering(offers, drafts)


def _by_mix(drafts: Drafts, index: int, splitter: Splitter) -> Slots:
    """The best split for each mix of obstacles kept clear, beside the other jobs of the first draft.

    These are what an answer could make the best, so questions are valued on them.
    """
    layout, clear = drafts.layout, _mixes(splitter.tolls == np.inf)
    rows = np.zeros(len(clear), np.intp)
    others = drafts[rows[:1]]
    others.placed[:, index] = False
    supply = layout.compiled.supply.after(others.total(layout.energy)[0])
    parts = (layout.compiled.room + ROUNDING - others.total(layout.power)[0], supply.surplus, supply.curve.prices)
    fit = splitter.split(Opening(others, rows, *(np.tile(part[:, None], len(rows)) for part in parts)), clear)
    return fit.ways[fit.found]


def _mixes(required: Mask) -> Mask:
    """Every subset of the optional obstacles, or for many only those that hold nearly none or nearly all."""
    optional = np.flatnonzero(~required).tolist()
    count = len(optional)
    sizes = range(count + 1) if count <= 4 else (0, 1, count - 1, count) if count <= 12 else (0, count)
    mixes = [list(mix) for size in sizes for mix in combinations(optional, size)]
    clear = np.tile(required, (len(mixes), 1))
    for row, mix in zip(clear, mixes, strict=True):
        row[mix] = True
    return clear


def _offering(offers: dict[int, Slots], drafts: Drafts) -> Placement:
    """The first draft, in a problem that also has those of the offers that are split."""
    compiled = drafts.layout.compiled
    variables = list(compiled.variables)
    for index, ways in offers.items():
        old = variables[index]
        splits = ways[has_a_pause(ways)]
        every = {row.tobytes(): row for row in (splits if old.splits is None else np.vstack([old.splits, splits]))}
        if every:
            variables[index] = replace(old, splits=np.array(list(every.values())))
    assignment = tuple(
        int((v.ways == drafts.ways(index)[0]).all(axis=1).argmax()) if drafts.placed[0, index] else v.schedules.left_out
        for index, v in enumerate(variables)
    )
    return Placement(replace(compiled, variables=variables), assignment, proven=False)
