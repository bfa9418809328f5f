"""How long a car has stayed plugged in."""

from datetime import datetime
from typing import NamedTuple


class Stay(NamedTuple):
    arrived: datetime
    left: datetime
