"""What a later deadline or a longer wait would be worth."""

from app.planner.asking.openings import Opening
from app.planner.placement import Placement
from app.planner.situation import Situation


def delay_openings(situation: Situation, placement: Placement) -> list[Opening]:
    return []
