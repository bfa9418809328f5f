"""What each answer saves a job."""

from app.planner.placement import Placement


def credits_of(placement: Placement, index: int) -> dict[str, float]:
    """By the key of each answer that the job's place relies on."""
    return {}
