"""The leeway that a job could be given: a later deadline, or a longer wait after another device."""

from app.home.model import Home
from app.questions.leeway import Leeway


def delays(home: Home) -> list[Leeway]:
    return []
