"""What can happen to a job, and the states that it leads through."""

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum, auto

from app.home.device import Device
from app.jobs.draws import Draw
from app.schema import Model


class Event(StrEnum):
    # What the household does.
    REQUESTED = auto()
    CHANGED = auto()
    # When a car is needed. With no `closes`, that is as soon as it can be.
    TOLD = auto()
    EDITED = auto()
    HURRIED = auto()
    SKIPPED = auto()
    CANCELLED = auto()
    VOUCHED = auto()
    DENIED = auto()
    # What a hub, a plug or a person has seen.
    STARTED = auto()
    STOPPED = auto()
    FINISHED = auto()
    UNPLUGGED = auto()
    PLUGGED_IN = auto()
    MEASURED = auto()
    MEASURED_NOTHING = auto()
    LEVEL_STAYED = auto()
    # What follows from the plan and the clock. Only CLOSED is ever stored, when a job is given up before its deadline.
    DUE = auto()
    CALLED = auto()
    UNANSWERED = auto()
    RELEASED = auto()
    READINGS_LOST = auto()
    LEVEL_READ = auto()
    FILLED = auto()
    CLOSED = auto()


# These are about a device. Which job one belongs to is worked out, and worked out again if an earlier one comes late.
SIGHTINGS = {Event.STARTED, Event.STOPPED, Event.FINISHED, Event.UNPLUGGED, Event.PLUGGED_IN, Event.MEASURED}


class State(StrEnum):
    WAITING = auto()
    PAUSED = auto()
    # On, by four kinds of evidence: the plan, while a report is awaited; the plan alone; a report; readings.
    CALLED = auto()
    ASSUMED = auto()
    REPORTED = auto()
    METERED = auto()
    # Its time is up, but nobody has said that it finished.
    ELAPSED = auto()
    DONE = auto()
    SHORT = auto()
    MISSED = auto()
    SKIPPED = auto()
    CANCELLED = auto()
    UNPLUGGED = auto()


OFF = frozenset({State.WAITING, State.PAUSED})
ON = frozenset({State.CALLED, State.ASSUMED, State.REPORTED, State.METERED})
OPEN = OFF | ON


class Fact(Model):
    """`at` is when it happened, not when we heard of it.

    In a request, `energy_kwh` is what is left from then on. In a change, it is the whole job's.
    """

    event: Event
    at: datetime
    # Unless one of these is true, a report comes from a hub.
    by_person: bool = False
    by_level: bool = False
    opens: datetime | None = None
    closes: datetime | None = None
    energy_kwh: float | None = None
    # A request as it was sent, which tells a retry from a new one.
    wish: str | None = None
    device: Device | None = None
    draw: Draw | None = None
    # Since when a car's level shows that it drew nothing.
    since: datetime | None = None
    # It counts as a run only while more may follow.
    may_be_a_blip: bool = False


class Call(Model):
    """A stretch in which the plan has `run_now` true.

    Without a report by `word_by`, the device has not run. With no `word_by`, it is taken to follow the plan.
    A call `follows_suit` if the device was already on when it was made, so it started nothing. One of no
    length tells a device that is on to stop.
    """

    start: datetime
    end: datetime
    word_by: datetime | None = None
    follows_suit: bool = False


def made_by(calls: Iterable[Call], now: datetime) -> tuple[Call, ...]:
    """The calls as far as they can no longer be taken back."""
    made = (call for call in calls if call.start < now or call.end <= now)
    return tuple(call.model_copy(update={"end": min(call.end, now)}) for call in made)
