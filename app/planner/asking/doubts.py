"""Answers that the household keeps going against."""

from app.planner.asking.openings import Opening
from app.planner.situation import Situation


def doubt_openings(situation: Situation) -> list[Opening]:
    return []
