"""What ran, what it cost and saved, and what was asked."""

import csv
import io
import re
from datetime import date, datetime
from typing import Literal

from pydantic import Field

from app.jobs.facts import Event, State
from app.jobs.model import Job
from app.jobs.notices import notice
from app.schema import Model
from app.services.context import Context
from app.services.plans import plans, situation
from app.store import homes, questions
from app.store import jobs as stored
from app.timing import DAY, EARLIEST, local_day, midnight

Grouping = Literal["week", "month"]
PERIODS = 12
COLUMNS = (
    "device",
    "start",
    "end",
    "runs",
    "energy_kwh",
    "energy_cost",
    "saving",
    "currency",
    "status",
    "prices",
    "outcome",
)


class Amounts(Model):
    """A saving is confirmed if a hub, a plug or a person saw the job run, and otherwise only planned."""

    currency: str
    energy_cost: float
    confirmed_saving: float
    planned_saving: float


class Period(Amounts):
    """Its amounts are those of the jobs in the home's present currency."""

    start: date = Field(description="A Monday, or the first of a month.")
    jobs: int
    energy_kwh: float
    questions: int
    other_currencies: list[Amounts] = Field(description="Of jobs from before the currency was changed.")


def jobs(ctx: Context, home_id: str, since: datetime) -> list[Job]:
    """Those that have runs, past or planned, or were missed or denied. In the order of their starts."""
    plans.current_or_last(ctx, home_id)
    with ctx.db.read() as session:
        found = [situation.job_of(row) for row in stored.closing(session, homes.get(session, home_id).id, since)]
    told = (job for job in found if job.runs or job.last(Event.DENIED) or (job.state is State.MISSED and notice(job)))
    return sorted(
        told, key=lambda job: job.runs[0].start if job.runs else job.calls[0].start if job.calls else job.closes
    )


def ended_jobs(ctx: Context, home_id: str, since: datetime = EARLIEST) -> list[Job]:
    return [job for job in jobs(ctx, home_id, since) if job.has_run]


def periods(ctx: Context, home_id: str, by: Grouping) -> list[Period]:
    """The last twelve, oldest first, from the first in which anything happened."""

    def start_of(day: date) -> date:
        return day - day.weekday() * DAY if by == "week" else day.replace(day=1)

    with ctx.db.read() as session:
        home = situation.home_of(homes.get(session, home_id))
        zone = home.zone
        starts = [start_of(local_day(ctx.clock(), zone))]
        while len(starts) < PERIODS:
            starts.insert(0, start_of(starts[0] - DAY))
        since = midnight(starts[0], zone)
        replies = [q.replied_at for q in questions.replied_since(session, home_id, since) if q.state != "corrected"]
    asked = [start_of(local_day(moment, zone)) for moment in replies if moment]
    ran: dict[date, list[Job]] = {}
    for job in ended_jobs(ctx, home_id, since):
        ran.setdefault(start_of(local_day(job.runs[0].start, zone)), []).append(job)
    first = min([*ran, *asked], default=starts[-1])
    return [_period(start, ran.get(start, []), asked.count(start), home.currency) for start in starts if start >= first]


def _period(start: date, jobs: list[Job], asked: int, currency: str) -> Period:
    return Period(
        **dict(_amounts(jobs, currency)),
        start=start,
        jobs=len(jobs),
        energy_kwh=round(sum(job.energy_kwh for job in jobs), 6),
        questions=asked,
        other_currencies=[_amounts(jobs, other) for other in sorted({job.currency for job in jobs} - {currency})],
    )


def _amounts(jobs: list[Job], currency: str) -> Amounts:
    jobs = [job for job in jobs if job.currency == currency]
    return Amounts(
        currency=currency,
        energy_cost=round(sum(job.energy_cost for job in jobs), 6),
        confirmed_saving=round(sum(job.saving or 0 for job in jobs if job.confirmed), 6),
        planned_saving=round(sum(job.saving or 0 for job in jobs if not job.confirmed), 6),
    )


def as_csv(ctx: Context, home_id: str) -> str:
    """One row for each job. The byte-order mark makes Excel read it as UTF-8."""
    with ctx.db.read() as session:
        home = situation.home_of(homes.get(session, home_id))
    text = io.StringIO("\ufeff")
    text.seek(1)
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for job in ended_jobs(ctx, home_id):
        times = (
            moment.astimezone(home.zone).isoformat(timespec="seconds")
            for moment in (job.runs[0].start, job.runs[-1].end)
        )
        amounts = (job.energy_kwh, job.energy_cost, job.saving)
        writer.writerow(
            [
                _as_text(job.device.name),
                *times,
                len(job.runs),
                *("" if amount is None else f"{amount:.4f}" for amount in amounts),
                job.currency,
                "confirmed" if job.confirmed else "planned",
                "estimated" if any(run.provisional for run in job.runs) else "known",
                "short" if notice(job) else "done",
            ]
        )
    return text.getvalue()


def _as_text(cell: str) -> str:
    """Keeps a spreadsheet from running a name as a formula, even one that splits cells at semicolons."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", cell)
