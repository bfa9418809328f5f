"""A plan: as it is stored, and as it is shown."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from app.home.words import Words
from app.jobs import runs
from app.jobs.facts import State
from app.jobs.model import Alternative, Job
from app.jobs.notices import notice
from app.jobs.steps import Step, steps_within
from app.messages import Message, _, clock, the
from app.planner.outlook import Outlook
from app.planner.question import Ask, Question, shown_question
from app.planner.slots import Slot, StorePlan, shown_slots, shown_stores
from app.schema import Model


class Summary(Model):
    """A plan, before it is worded. `jobs` are those that it covers, or has a notice about."""

    jobs: list[Job]
    preference_cost: float
    proven: bool
    solve_seconds: float
    made_at: datetime
    question: Ask | None
    # For a home with stores or a peak tariff.
    outlook: Outlook | None = None


class Run(Model):
    device: str
    job: str = Field(description="The id of its job, which a charge's runs share.")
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
    steps: tuple[Step, ...] = Field((), description="For a charge of variable power: its power, from each time on.")
    delay_hours: int | None = Field(None, description="For a device that has only a delay button.")
    instruction: str | None = Field(None, description="What to do with that button, in a sentence.")


class Unplanned(Model):
    """A job that doesn't fit. A charge still has runs for as much as does."""

    device: str
    reason: str


class Notice(Model):
    """A job that is over, and was missed or got less than it needed."""

    device: str
    job: str
    kind: Literal["missed", "short"]
    text: str
    energy_kwh: float
    needed_kwh: float


class Plan(Model):
    runs: list[Run]
    unplanned: list[Unplanned]
    notices: list[Notice]
    stores: list[StorePlan]
    slots: list[Slot] = Field(description="Each quarter hour from now, for 48 hours or until the last run ends.")
    currency: str
    energy_cost: float = Field(description="What the runs and the stores add to the bill.")
    peak_cost: float = Field(description="What the plan adds to the month's peak fee.")
    preference_cost: float = Field(description="Of the preferences whose cost is known.")
    saving: float | None = Field(description="Against the usual times, for the devices that have one.")
    provisional: bool = Field(description="A run rests on estimated prices.")
    proven: bool = Field(
        description="The search showed that no plan is more than about 0.1% better, or 0.5% with 12 jobs."
    )
    solve_seconds: float
    made_at: datetime
    question: Question | None


def shown(summary: Summary, words: Words) -> Plan:
    jobs, outlook = summary.jobs, summary.outlook
    planned = [job for job in jobs if job.is_open]
    every = sorted((shown_run(job, run, words) for job in planned for run in job.runs), key=lambda run: run.start)
    savings = [job.saving for job in planned if job.saving is not None]
    obstacles = ((job.device.id, obstacle(job, summary.made_at)) for job in jobs)
    return Plan(
        runs=every,
        unplanned=[Unplanned(device=device, reason=words.say(reason)) for device, reason in obstacles if reason],
        notices=[found for job in jobs if (found := shown_notice(job, words))],
        stores=shown_stores(outlook, words) if outlook else [],
        slots=shown_slots(planned, outlook, summary.made_at, words.now),
        currency=words.home.currency,
        energy_cost=round(sum(run.energy_cost for run in every) + sum(outlook.stores_costs if outlook else ()), 9),
        peak_cost=outlook.peak_cost if outlook else 0,
        saving=round(sum(savings), 9) if savings else None,
        provisional=any(run.provisional for run in every),
        question=summary.question and shown_question(summary.question, words),
        **summary.model_dump(include={"preference_cost", "proven", "solve_seconds", "made_at"}),
    )


def obstacle(job: Job, now: datetime) -> Message | None:
    if job.state is State.UNPLUGGED and job.origin == "schedule" and now < job.closes:
        return _("{device} isn’t plugged in.", device=the(job.device.name))
    return job.reasons.obstacle if job.is_open else None


def shown_run(job: Job, run: runs.Run, words: Words) -> Run:
    reasons, step = job.reasons, instruction(job)
    return Run(
        device=job.device.id,
        job=job.id,
        energy_kwh=run.energy_kwh,
        guess=bool(reasons.guesses),
        guesses=reasons.guesses,
        why=words.say(why) if (why := reasons.why or reasons.obstacle) else "",
        alternative=reasons.alternative,
        steps=steps_within(job.steps, run.start, run.end),
        delay_hours=reasons.delay_hours,
        instruction=step and words.say(step),
        **run.model_dump(exclude={"profile_kw"}),
    )


def instruction(job: Job) -> Message | None:
    if not (set_at := job.reasons.set_at):
        return None
    if hours := job.reasons.delay_hours:
        return _("At {time}, set the delay to {hours} h.", time=clock(set_at), hours=hours)
    return _("At {time}, start it with no delay.", time=clock(set_at))


def shown_notice(job: Job, words: Words) -> Notice | None:
    if not (text := notice(job)):
        return None
    return Notice(
        device=job.device.id,
        job=job.id,
        kind="short" if job.runs else "missed",
        text=words.say(text),
        energy_kwh=round(job.energy_kwh, 6),
        needed_kwh=round(job.needed_kwh, 6),
    )
