"""Keeps each home's stored plan up to date.

A change commits first and raises the home's revision; planning follows outside any transaction, and its result
is stored only if the revision still stands. A crash in between leaves a stale plan, which the next look renews.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

from sqlmodel import Session

from app.errors import CannotStore, NotFound
from app.home.words import Words
from app.planner.plan import Plan, Summary, shown
from app.planner.planning import Outcome
from app.planner.situation import Situation
from app.services.connections import events
from app.services.context import Context
from app.services.plans import books, comfort, discounts, meters, open_question, situation
from app.store import homes
from app.store.database import rows_written
from app.store.tables import HomeRow, PlanRow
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
    stored = current(ctx, home_id)
    with ctx.db.read() as session:
        home = situation.home_of(homes.get(session, home_id))
    return shown(Summary.model_validate(stored.document), Words(home, ctx.clock()))


def current_or_last(ctx: Context, home_id: str) -> None:
    """For what only reads. On a full disk, the jobs as they were last stored will do."""
    with suppress(CannotStore):
        current(ctx, home_id)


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
        revision = homes.get(session, home_id).revision
        stored = homes.plan_of_revision(session, home_id, revision)
        return stored if stored and is_fresh(stored, revision, ctx.clock()) else None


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
        stored, ended = _store(session, row, before, outcome), _newly_ended(before, outcome)
        if sum(books.learn(session, before.home, device) for device in ended):
            row.revision += 1
            return None
        return stored


def _newly_ended(before: Situation, outcome: Outcome) -> set[str]:
    """The devices of which there is something to learn."""
    were_open = {job.id for job in before.jobs if job.is_open}
    return {job.device.id for job in outcome.jobs if job.id in were_open and not job.is_open}


def _store(session: Session, row: HomeRow, before: Situation, outcome: Outcome) -> PlanRow:
    comfort.note(session, before)
    discounts.note(session, before, outcome.summary.outlook)
    if outcome.summary.outlook:
        meters.note_planned(session, row.id, outcome.summary.outlook)
    books.save(session, before.home, before.jobs, outcome.jobs, before.now)
    summary = outcome.summary.model_copy(
        update={"question": open_question.keep(session, before, outcome.summary.question)}
    )
    old = session.get(PlanRow, row.id)
    events.announce_plan(session, old.document if old else None, summary, outcome.words)
    curve = before.curve(Horizon.covering(before.now, outcome.valid_until))
    known = zip(curve.prices.tolist(), curve.estimated, strict=True)
    return session.merge(
        PlanRow(
            home_id=row.id,
            revision=row.revision,
            made_at=before.now,
            valid_until=outcome.valid_until,
            document=summary.model_dump(mode="json", exclude_defaults=True),
            prices=[None if estimated else price for price, estimated in known],
        )
    )
