"""What happens in a home, written to the outbox in the transaction that makes it so. That is why each is sent once."""

from collections.abc import Iterable
from datetime import datetime

from sqlmodel import Session

from app.home.words import Words
from app.jobs.model import Job
from app.jobs.runs import Run
from app.planner.plan import Notice, Plan, Summary, shown, shown_run
from app.services.connections.receivers import EventKind
from app.services.context import Context
from app.services.plans.situation import home_of
from app.store import homes, outbox
from app.store.tables import ConnectionRow, Document, EventRow, PlanRow
from app.timing import DAY, EARLIEST, MINUTE

GIVE_UP_AFTER = DAY
FOR_PEOPLE = ("question.asked", "job.missed", "job.short")


def announce(
    session: Session,
    connections: Iterable[ConnectionRow],
    kind: EventKind,
    data: Document,
    now: datetime,
    expires: datetime | None = None,
) -> None:
    for connection in connections:
        if connection.kind == "webhook" or (connection.kind == "ntfy" and kind in FOR_PEOPLE):
            expiry = expires or now + GIVE_UP_AFTER
            session.add(
                EventRow(connection_id=connection.id, kind=kind, data=data, created_at=now, due=now, expires=expiry)
            )


def announce_plan(session: Session, stored: Document | None, summary: Summary, words: Words) -> None:
    if not (connections := outbox.connections(session, words.home.id)):
        return
    old, new = shown(Summary.model_validate(stored), words) if stored else None, shown(summary, words)

    def outline(plan: Plan) -> tuple[object, ...]:
        """To the minute, since each reading moves the end of a run by a little."""
        ahead = (run for run in plan.runs if run.end > new.made_at)
        runs = {(run.device, (run.start - EARLIEST) // MINUTE, (run.end - EARLIEST) // MINUTE) for run in ahead}
        return runs, {unplanned.device for unplanned in plan.unplanned}

    if not old or outline(old) != outline(new):
        announce(session, connections, "plan.changed", new.model_dump(mode="json"), new.made_at)
    if new.question and not (old and old.question and old.question.id == new.question.id):
        announce(session, connections, "question.asked", new.question.model_dump(mode="json"), new.made_at)


def announce_notice(session: Session, home_id: str, notice: Notice, now: datetime) -> None:
    kind: EventKind = "job.missed" if notice.kind == "missed" else "job.short"
    announce(session, outbox.connections(session, home_id), kind, notice.model_dump(mode="json"), now)


def announce_runs(ctx: Context) -> None:
    """Tells each webhook of the devices that have started or stopped since it was last told."""
    with ctx.db.read() as session:
        now = ctx.clock()
        changed = [
            c.id for c, plan in outbox.webhooks_with_plans(session) if sorted(_running(plan, now)) != c.announced
        ]
    for connection_id in changed:
        with ctx.db.write() as session:
            connection = session.get(ConnectionRow, connection_id)
            if connection and (plan := session.get(PlanRow, connection.home_id)):
                _announce_changes(session, connection, _running(plan, now := ctx.clock()), now)


def _announce_changes(
    session: Session, connection: ConnectionRow, running: dict[str, tuple[Job, Run]], now: datetime
) -> None:
    for device in connection.announced:
        if device not in running:
            announce(session, [connection], "run.stopped", {"device": device}, now)
    words = Words(home_of(homes.get(session, connection.home_id)), now)
    for device, (job, run) in running.items():
        if device not in connection.announced:
            # Delivered after the run's end, it would switch the device on at the wrong time.
            announce(
                session,
                [connection],
                "run.started",
                shown_run(job, run, words).model_dump(mode="json"),
                now,
                expires=run.end,
            )
    connection.announced = sorted(running)


def _running(stored: PlanRow, now: datetime) -> dict[str, tuple[Job, Run]]:
    jobs = (job for job in Summary.model_validate(stored.document).jobs if job.is_open)
    return {job.device.id: (job, run) for job in jobs for run in job.runs if run.holds(now)}
