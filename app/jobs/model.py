"""Jobs, runs and plans."""

from datetime import date, datetime
from typing import Self

from pydantic import Field

from app.schema import Answer, Model


class Alternative(Model):
    """The best other time for a job, with every other job where it is."""

    start: datetime
    energy_cost: float
    extra_cost: float = Field(description="What the whole plan's energy would then cost more.")


class Run(Model):
    device: str
    start: datetime
    end: datetime
    energy_kwh: float
    energy_cost: float = 0
    solar_kwh: float = Field(0, description="Its share of the solar surplus, paid for at the export price.")
    provisional: bool = Field(False, description="Its cost rests on estimated prices.")
    guess: bool = Field(False, description="It rests on a preference that has not been asked.")
    guesses: tuple[str, ...] = Field((), description='Their ids. Answer "never" to the first for "not at this time".')
    why: str = Field("", description="Why it is where it is, in a sentence.")
    alternative: Alternative | None = None
    delay_hours: int | None = Field(None, description="For a device that has only a delay button.")
    instruction: str | None = Field(None, description="What to do with that button, in a sentence.")


class Job(Model):
    """One turn of a device, somewhere inside a window.

    `turn` tells a device's jobs apart: the date on which a recurring window opens, the time of an extra request,
    or the turn of the job that this one follows.
    """

    device: str
    name: str
    turn: str
    day: date
    opens: datetime
    closes: datetime
    energy_kwh: float | None = None
    follows: str | None = None
    start_by: datetime | None = None

    # What the household did to it. A job that they touched outlives the plan that it was made in.
    touched: bool = False
    request: str | None = None
    skipped: bool = False
    confirmed: bool = False
    # From then on its runs stay as they are: the delay button was set, or it was started by hand.
    locked_from: datetime | None = None

    runs: tuple[Run, ...] = ()
    # A charge that has begun, and whose rest found no room.
    short: bool = False
    usual_cost: float | None = None

    @property
    def id(self) -> str:
        return f"{self.device}/{self.turn}"

    @property
    def energy_cost(self) -> float:
        return sum(run.energy_cost for run in self.runs)

    @property
    def saving(self) -> float | None:
        return None if self.usual_cost is None or not self.runs or self.short else self.usual_cost - self.energy_cost

    def but(self, **changes: object) -> Self:
        return self.model_copy(update=changes)

    def is_locked(self, now: datetime) -> bool:
        return bool(self.runs) and self.locked_from is not None and self.locked_from <= now

    def has_started(self, now: datetime) -> bool:
        return bool(self.runs) and (self.runs[0].start < now or (self.runs[0].start == now and self.is_locked(now)))

    def is_committed(self, now: datetime) -> bool:
        return self.has_started(now) or self.is_locked(now)

    def has_ended(self, now: datetime) -> bool:
        return bool(self.runs) and self.runs[-1].end <= now and (not self.short or self.closes <= now)

    def committed_runs(self, now: datetime) -> tuple[Run, ...]:
        return self.runs if self.is_locked(now) else tuple(run for run in self.runs if run.start < now)


class Unplanned(Model):
    device: str
    reason: str


class Choice(Model):
    label: str
    cost: Answer


class Question(Model):
    id: str
    preference: str
    text: str
    stake: str = Field(description="What the answer could save, in a sentence.")
    bother: float
    choices: list[Choice]


class Plan(Model):
    runs: list[Run]
    unplanned: list[Unplanned]
    currency: str
    energy_cost: float
    preference_cost: float = Field(description="Of the preferences whose cost is known.")
    saving: float | None = Field(description="Against the usual times, for the devices that have one.")
    provisional: bool = Field(description="A run rests on estimated prices.")
    proven: bool = Field(description="The search showed that no plan is more than about 0.1% better.")
    solve_seconds: float
    made_at: datetime
    question: Question | None
