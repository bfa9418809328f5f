"""The paper's random instances (section 9)."""

import itertools
import math
import random
from dataclasses import dataclass

from pydantic import Field

from app.problems.named import unknown_id
from app.problems.spec import CellSpec, ProblemSpec, TableSpec
from app.schema import Model, Number, Whole

VALUES = (0, 1, 2)
COSTS = (2, 100)


class Setting(Model):
    """The defaults are the paper's."""

    variables: Whole = Field(10, ge=2, le=40)
    density: Number = Field(0.4, ge=0, le=1)
    unknown: Number = Field(0.6, ge=0, le=1)
    max_bother: Whole = Field(20, ge=0, le=1000)


@dataclass(frozen=True)
class Instance:
    """`truth` holds the hidden cost of each unknown, by id."""

    spec: ProblemSpec
    truth: dict[str, float]


def random_instance(setting: Setting, seed: int) -> Instance:
    """The counts of edges and unknown cells are those that come closest to Table 1's column of unknown costs."""
    rng = random.Random(seed)
    names = [f"x{number + 1}" for number in range(setting.variables)]
    pairs = list(itertools.product(VALUES, VALUES))
    tables, truth = [], {}
    for number, (one, other) in enumerate(_connected_edges(setting, rng)):
        hidden = rng.sample(range(len(pairs)), round(len(pairs) * setting.unknown))
        cells = []
        for cell, pair in enumerate(pairs):
            # Drawn as a fraction, so that the instances stay the same when questions are made free.
            cost, bother = rng.randint(*COSTS), int(rng.random() * (setting.max_bother + 1))
            if cell in hidden:
                truth[unknown_id(number, cell)] = float(cost)
                cells.append(CellSpec(values=list(pair), cost="?", bother=bother))
            else:
                cells.append(CellSpec(values=list(pair), cost=cost))
        tables.append(TableSpec(id=f"f{number + 1}", scope=[names[one], names[other]], cells=tuple(cells)))
    spec = ProblemSpec(variables={name: list(VALUES) for name in names}, unknown_range=COSTS, tables=tables)
    return Instance(spec, truth)


def _connected_edges(setting: Setting, rng: random.Random) -> list[tuple[int, int]]:
    """floor(p1·n(n−1)/2) edges, and then the fewest more that connect the graph."""
    edges = list(itertools.combinations(range(setting.variables), 2))
    rng.shuffle(edges)
    wanted = math.floor(round(setting.density * len(edges), 9))
    component = list(range(setting.variables))
    chosen: list[tuple[int, int]] = []
    for one, other in edges:
        joined, into = component[one], component[other]
        if len(chosen) < wanted or joined != into:
            chosen.append((one, other))
            component = [into if label == joined else label for label in component]
    return sorted(chosen)
