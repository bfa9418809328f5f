"""A job, as it is stored: its terms, its facts, and what was last worked out from them."""

from datetime import date, datetime
from typing import Literal, NamedTuple, Self

from pydantic import Field

from app.home.device import Device
from app.jobs.facts import OPEN, Call, Event, Fact, State
from app.jobs.levels import Level
from app.jobs.runs import Run
from app.jobs.steps import Step
from app.messages import Message
from app.schema import Model
from app.timing import day_name

# A job comes from the device's days and hours, from a request, or from a start that nobody planned.
Origin = Literal["schedule", "request", "hand"]


class Window(NamedTuple):
    opens: datetime
    closes: datetime

    @property
    def middle(self) -> datetime:
        return self.opens + (self.closes - self.opens) / 2

    def overlaps(self, other: "Window") -> bool:
        return self.opens < other.closes and other.opens < self.closes


class Alternative(Model):
    """The best other time for a job, with every other job where it is."""

    start: datetime
    energy_cost: float
    extra_cost: float = Field(description="What the whole plan's energy would then cost more.")


class Reasons(Model):
    """What the last plan had to say about a job. `obstacle` is why some or all of it is not planned."""

    why: Message | None = None
    obstacle: Message | None = None
    guesses: tuple[str, ...] = ()
    alternative: Alternative | None = None
    # For a delay button: when it is to be set, and to what. After that, no plan can move the run.
    set_at: datetime | None = None
    delay_hours: int | None = None


class Job(Model):
    """One turn of a device. It keeps its id through edits, and its device and currency as they were when it ran."""

    id: str
    device: Device
    currency: str
    origin: Origin
    day: date
    opens: datetime
    closes: datetime
    # If it took the place of an earlier request in the same stay: when that was made.
    arrived: datetime | None = None
    # Whether it makes up for a job that left its car short, and whether it has had such a job.
    is_a_follow_up: bool = False
    is_followed_up: bool = False
    # Where an answer lets it end later than its device says: the deadline that it would have had.
    usual_closes: datetime | None = None
    # The window of the device's schedule that this job stands for, if any. That window gets no second job.
    turn: Window | None = None
    # The job that must end first, and the span that this leaves for the start.
    follows: str | None = None
    start_from: datetime | None = None
    start_by: datetime | None = None
    # Closed hours inside its window. Only a job that follows another can reach across them.
    gaps: tuple[Window, ...] = ()

    facts: tuple[Fact, ...] = ()
    calls: tuple[Call, ...] = ()
    steps: tuple[Step, ...] = ()
    # Its car's last known level, which says how much it needs.
    level: Level | None = None

    # Worked out from the above: see `life.reviewed` and the planner. `runs` holds those past and those planned.
    state: State = State.WAITING
    runs: tuple[Run, ...] = ()
    needed_kwh: float = 0
    confirmed: bool = False
    is_priced: bool = True
    # When the household would have had it run: the time of its request, or of a start by hand.
    chosen_at: datetime | None = None
    usual_start: datetime | None = None
    usual_cost: float | None = None
    reasons: Reasons = Reasons()
    # By the key of each answer that its plan relied on: what that saved.
    credits: dict[str, float] = Field(default_factory=dict)
    # How much it had got when the household was last told that it was missed or short.
    announced_kwh: float | None = None

    @property
    def window(self) -> Window:
        return Window(self.opens, self.closes)

    @property
    def ready(self) -> datetime:
        """From when its device is known or taken to be there for it."""
        return self.arrived or (self.facts[0].at if self.origin == "request" else self.opens)

    @property
    def has_its_own_deadline(self) -> bool:
        """The household gave it for this one job."""
        return any(fact.closes for fact in self.facts)

    @property
    def is_spoken_for(self) -> bool:
        """The household has said when it is needed, if only that it is soon."""
        return self.has_its_own_deadline or self.last(Event.TOLD) is not None

    @property
    def is_left_over(self) -> bool:
        """It only makes up for a promised time that has passed."""
        return self.is_a_follow_up and not self.has_its_own_deadline

    def may_be_told(self, device: Device) -> bool:
        """On its day, the device has no deadline of its own."""
        return device.is_open_ended(day_name(self.day))

    def is_open_ended(self, device: Device) -> bool:
        """Nobody has said when it must be done, so `closes` is only as far as we look."""
        return self.may_be_told(device) and not self.has_its_own_deadline

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    @property
    def is_owed(self) -> bool:
        """A start by hand promises nothing, unless a request follows it."""
        return self.origin != "hand" or self.last(Event.REQUESTED) is not None

    @property
    def has_an_amount(self) -> bool:
        """The household has said how much energy it is to get."""
        return any(fact.energy_kwh for fact in self.facts)

    @property
    def has_run(self) -> bool:
        """It is over, and a row of the history."""
        return bool(self.runs) and not self.is_open

    @property
    def energy_kwh(self) -> float:
        return sum(run.energy_kwh for run in self.runs)

    @property
    def energy_cost(self) -> float:
        return sum(run.energy_cost for run in self.runs)

    @property
    def saving(self) -> float | None:
        return None if self.usual_cost is None or not self.runs else self.usual_cost - self.energy_cost

    @property
    def was_reported(self) -> bool:
        """By a hub or a plug."""
        return any(f.event in (Event.STARTED, Event.STOPPED, Event.MEASURED) and not f.by_person for f in self.facts)

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)

    def after(self, *facts: Fact) -> Self:
        return self.but(facts=tuple(sorted((*self.facts, *facts), key=lambda fact: fact.at)))

    def last(self, *events: Event) -> Fact | None:
        return next((fact for fact in reversed(self.facts) if fact.event in events), None)

    def is_in_line(self, now: datetime) -> bool:
        """One that was skipped, or whose car is away, holds its place until its window closes."""
        return self.is_open or (self.state in (State.SKIPPED, State.UNPLUGGED) and self.closes > now)

    def was_called(self, by: datetime) -> bool:
        return any(call.start < by and not call.follows_suit for call in self.calls)

    def has_its_timer_set(self, now: datetime) -> bool:
        return self.reasons.set_at is not None and self.reasons.set_at < now and not self.was_called(now)

    def wished(self, default: Window) -> Window:
        """The edges that the household gave this one job, and for the rest those of `default`."""
        opens, closes = default
        for fact in self.facts:
            opens, closes = fact.opens or opens, fact.closes or closes
        return Window(opens, closes)
