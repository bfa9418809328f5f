"""What ran, what it cost and saved, and what was asked."""

import csv
import io
import re
from datetime import date, datetime
from typing import Literal

from pydantic import Field

from app.jobs.model import Job
from app.schema import Model
from app.services.context import Context
from app.services.plans import situation
from app.store import homes, questions
from app.timing import DAY, EARLIEST, local_day, midnight

Grouping = Literal["week", "month"]
PERIODS = 12


class Period(Model):
    """A saving is confirmed if a hub or a person said that the job ran, and otherwise only planned."""

    start: date = Field(description="A Monday, or the first of a month.")
    jobs: int
    energy_kwh: float
    energy_cost: float
    confirmed_saving: float
    planned_saving: float
    questions: int


def jobs(ctx: Context, home_id: str, since: datetime) -> list[Job]:
    """Those that have runs, past or planned, in the order of their starts."""
    with ctx.db.read() as session:
        found = situation.jobs_since(session, homes.get(session, home_id).id, since)
    return sorted((job for job in found if job.runs), key=lambda job: job.runs[0].start)


def ended_jobs(ctx: Context, home_id: str, since: datetime = EARLIEST) -> list[Job]:
    now = ctx.clock()
    return [job for job in jobs(ctx, home_id, since) if job.has_ended(now)]


def periods(ctx: Context, home_id: str, by: Grouping) -> list[Period]:
    """The last twelve, oldest first, from the first in which anything happened."""

    def start_of(day: date) -> date:
        return day - day.weekday() * DAY if by == "week" else day.replace(day=1)

    with ctx.db.read() as session:
        zone = situation.home_of(homes.get(session, home_id)).zone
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
    return [_period(start, ran.get(start, []), asked.count(start)) for start in starts if start >= first]


def _period(start: date, jobs: list[Job], asked: int) -> Period:
    return Period(
        start=start,
        jobs=len(jobs),
        energy_kwh=round(sum(run.energy_kwh for job in jobs for run in job.runs), 6),
        energy_cost=round(sum(job.energy_cost for job in jobs), 6),
        confirmed_saving=round(sum(job.saving or 0 for job in jobs if job.confirmed), 6),
        planned_saving=round(sum(job.saving or 0 for job in jobs if not job.confirmed), 6),
        questions=asked,
    )


def as_csv(ctx: Context, home_id: str) -> str:
    """One row for each job. The byte-order mark makes Excel read it as UTF-8."""
    with ctx.db.read() as session:
        home = situation.home_of(homes.get(session, home_id))
    text = io.StringIO("\ufeff")
    text.seek(1)
    writer = csv.writer(text)
    writer.writerow(
        ["device", "start", "end", "runs", "energy_kwh", "energy_cost", "saving", "currency", "status", "prices"]
    )
    for job in ended_jobs(ctx, home_id):
        times = (
            moment.astimezone(home.zone).isoformat(timespec="seconds")
            for moment in (job.runs[0].start, job.runs[-1].end)
        )
        amounts = (sum(run.energy_kwh for run in job.runs), job.energy_cost, job.saving)
        writer.writerow(
            [
                _as_text(job.name),
                *times,
                len(job.runs),
                *("" if amount is None else f"{amount:.4f}" for amount in amounts),
                home.currency,
                "confirmed" if job.confirmed else "planned",
                "estimated" if any(run.provisional for run in job.runs) else "known",
            ]
        )
    return text.getvalue()


def _as_text(cell: str) -> str:
    """Keeps a spreadsheet from running a name as a formula, even one that splits cells at semicolons."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", cell)
