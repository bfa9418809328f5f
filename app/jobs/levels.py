"""How full or how warm something was last seen to be."""

from datetime import datetime
from typing import NamedTuple


class Level(NamedTuple):
    """In percent for a battery or a car, and in °C for a house or a tank."""

    at: datetime
    value: float
