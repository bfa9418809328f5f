"""Keeps each home's stored plan up to date.

A change commits first and raises the home's revision; planning follows outside any transaction, and its result
is stored only if the revision still stands. A crash in between leaves a stale plan, which the next look renews.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from sqlmodel import Session

from app.errors import NotFound
from app.jobs.model import Job, Plan, Question
from app.planner.planning import Outcome, Situation
from app.questions.supplied import all_preferences
from app.services.connections import events
from app.services.context import Context
from app.services.plans import situation
from app.store import homes, questions
from app.store.database import rows_written
from app.store.tables import HomeRow, JobRow, PlanRow, QuestionRow
from app.timing import Horizon, ceil_quarter


@contextmanager
def changing(ctx: Context, home_id: str) -> Iterator[tuple[Session, HomeRow]]:
    """A transaction that may change what a home's plan depends on. If it does, the home is planned again."""
    with ctx.db.write() as session:
        row, before = homes.get(session, home_id), rows_written(session)
        yield session, row
        if rows_written(session) != before:
            row.revision += 1
    current(ctx, home_id)


def plan_now(ctx: Context, home_id: str) -> Plan:
    with changing(ctx, home_id) as (_, row):
        row.revision += 1
    return current_plan(ctx, home_id)


def current_plan(ctx: Context, home_id: str) -> Plan:
    return Plan.model_validate(current(ctx, home_id).document)


def current(ctx: Context, home_id: str) -> PlanRow:
    stored = _fresh(ctx, home_id)
    while not stored:
        with ctx.planning_locks[home_id]:
            stored = _fresh(ctx, home_id) or _try_to_plan(ctx, home_id)
    return stored


def renew_stale(ctx: Context) -> None:
    """Plans every home whose job has ended or whose day has turned. One that fails does not stop the others."""
    with ctx.db.read() as session:
        stale = homes.with_stale_plans(session, ctx.clock())
    failures = []
    for home_id in stale:
        try:
            current(ctx, home_id)
        except NotFound:
            continue
        except Exception as failure:
            failures.append(failure)
    if failures:
        raise ExceptionGroup("Some homes could not be planned.", failures)


def is_fresh(stored: PlanRow, revision: int, now: datetime) -> bool:
    return stored.revision == revision and stored.made_at <= now < stored.valid_until


def _fresh(ctx: Context, home_id: str) -> PlanRow | None:
    with ctx.db.read() as session:
        home, stored = homes.get(session, home_id), session.get(PlanRow, home_id)
        return stored if stored and is_fresh(stored, home.revision, ctx.clock()) else None


def _try_to_plan(ctx: Context, home_id: str) -> PlanRow | None:
    with ctx.db.read() as session:
        row = homes.get(session, home_id)
        revision, before = row.revision, situation.load(session, row, ctx.clock())
    outcome = ctx.workers.plan(before)
    with ctx.db.write() as session:
        row = homes.get(session, home_id)
        # If a quarter hour began meanwhile, a hub may have started a run that this plan would move.
        if row.revision != revision or ceil_quarter(ctx.clock()) != ceil_quarter(before.now):
            return None
        row.revision += 1
        return _store(session, row, before, outcome)


def _store(session: Session, row: HomeRow, before: Situation, outcome: Outcome) -> PlanRow:
    _store_jobs(session, row.id, before, outcome.jobs)
    plan = outcome.plan.model_copy(update={"question": _open(session, before, outcome.plan.question)})
    old = session.get(PlanRow, row.id)
    events.announce_plan(session, row.id, Plan.model_validate(old.document) if old else None, plan)
    curve = before.curve(Horizon.covering(before.now, outcome.valid_until))
    known = zip(curve.prices.tolist(), curve.estimated, strict=True)
    return session.merge(
        PlanRow(
            home_id=row.id,
            revision=row.revision,
            made_at=before.now,
            valid_until=outcome.valid_until,
            document=plan.model_dump(mode="json"),
            prices=[None if estimated else price for price, estimated in known],
        )
    )


def _store_jobs(session: Session, home_id: str, before: Situation, jobs: list[Job]) -> None:
    planned = {job.id for job in jobs}
    for job in before.earlier:
        if job.id not in planned and not job.is_committed(before.now) and not job.touched:
            session.delete(session.get_one(JobRow, (home_id, job.id)))
    for job in jobs:
        if job not in before.earlier:
            store_job(session, home_id, job)


def store_job(session: Session, home_id: str, job: Job) -> None:
    closes = max([job.closes, *(run.end for run in job.runs)])
    session.merge(
        JobRow(home_id=home_id, id=job.id, closes=closes, document=job.model_dump(mode="json", exclude_defaults=True))
    )


def _open(session: Session, before: Situation, question: Question | None) -> Question | None:
    """Makes `question` the home's open one. It keeps its id for as long as plans keep asking it."""
    home = before.home
    key = question and next(p.key for p in all_preferences(home) if p.id == question.preference)
    row = questions.open_one(session, home.id)
    if row and row.key != key:
        row.state, row = "withdrawn", None
        session.flush()
    if not question or not key:
        return None
    row = row or QuestionRow(home_id=home.id, key=key, text=question.text, bother=question.bother, asked_at=before.now)
    row.text, row.bother = question.text, question.bother
    session.add(row)
    return question.model_copy(update={"id": row.id})
