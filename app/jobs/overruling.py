"""When a household has gone against plans that rested on its answers."""

from collections.abc import Sequence
from datetime import datetime

from app.jobs.model import Job

Overrulings = dict[str, tuple[datetime, ...]]


def overrulings(jobs: Sequence[Job]) -> Overrulings:
    """By the key of the answer."""
    return {}
