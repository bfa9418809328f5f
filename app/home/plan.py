"""Jobs, runs and plans."""

from datetime import date, datetime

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
    energy_cost: float
    provisional: bool = Field(False, description="Its cost rests on estimated prices.")
    guess: bool = Field(False, description="It rests on a preference that has not been asked.")
    guesses: tuple[str, ...] = Field((), description='Their ids. Answer "never" to the first for "not at this time".')
    why: str = Field("", description="Why it is where it is, in a sentence.")
    alternative: Alternative | None = None


class Job(Model):
    """One turn of a device, somewhere inside a window. `day` is the home's date on which the window opens."""

    device: str
    day: date
    opens: datetime
    closes: datetime
    runs: tuple[Run, ...] = ()
    usual_cost: float | None = None

    @property
    def id(self) -> str:
        return f"{self.device}/{self.day}"

    @property
    def energy_cost(self) -> float:
        return sum(run.energy_cost for run in self.runs)

    @property
    def saving(self) -> float | None:
        return None if self.usual_cost is None or not self.runs else self.usual_cost - self.energy_cost

    def has_started(self, now: datetime) -> bool:
        return bool(self.runs) and self.runs[0].start < now

    def has_ended(self, now: datetime) -> bool:
        return bool(self.runs) and self.runs[-1].end <= now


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
    proven: bool = Field(description="False if the work limit ended the search.")
    solve_seconds: float
    made_at: datetime
    question: Question | None
