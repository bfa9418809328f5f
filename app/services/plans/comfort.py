"""Adds up what the answers about comfort save, as the plans that use them are carried out."""

from sqlmodel import Session

from app.planner.situation import Situation


def note(session: Session, planned: Situation) -> None:
    """Before a new plan takes the place of `planned.outlook`."""
