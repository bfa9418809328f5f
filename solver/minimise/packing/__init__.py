"""Minimising when the variables share a resource.

Everything wants the same cheap columns, so the resource is what makes these problems hard. The steps are:
1. price the columns once, at the root (`prices`);
2. search in batches of nodes, bounded by those prices (`sweep`);
3. if the effort runs out before the search does, re-solve a few variables at a time (`neighbourhoods`).
"""

from solver.minimise.packing.search import Packer

__all__ = ["Packer"]
