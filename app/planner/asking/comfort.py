"""What a wider range of temperatures would be worth."""

from app.planner.asking.openings import Opening
from app.planner.situation import Situation


def comfort_openings(situation: Situation) -> list[Opening]:
    return []
