"""The leeway that a house or a tank could be given."""

from app.home.model import Home
from app.questions.leeway import Leeway


def comforts(home: Home) -> list[Leeway]:
    return []
