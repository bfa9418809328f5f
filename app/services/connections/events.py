"""What happens in a home, written to the outbox in the transaction that makes it so. That is why each is sent once."""

from collections.abc import Iterable
from datetime import datetime

from sqlmodel import Session

from app.jobs.model import Plan, Run
from app.services.connections.receivers import EventKind
from app.services.context import Context
from app.store import outbox
from app.store.tables import ConnectionRow, Document, EventRow, PlanRow
from app.timing import DAY

GIVE_UP_AFTER = DAY


def announce(
    session: Session,
    connections: Iterable[ConnectionRow],
    kind: EventKind,
    data: Document,
    now: datetime,
    expires: datetime | None = None,
) -> None:
    for connection in connections:
        if connection.kind == "webhook" or (connection.kind == "ntfy" and kind == "question.asked"):
            expiry = expires or now + GIVE_UP_AFTER
            session.add(
                EventRow(connection_id=connection.id, kind=kind, data=data, created_at=now, due=now, expires=expiry)
            )


def announce_plan(session: Session, home_id: str, old: Plan | None, new: Plan) -> None:
    if not (connections := outbox.connections(session, home_id)):
        return

    def outline(plan: Plan) -> tuple[object, ...]:
        runs = {(run.device, run.start, run.end) for run in plan.runs if run.end > new.made_at}
        return runs, {unplanned.device for unplanned in plan.unplanned}

    if not old or outline(old) != outline(new):
        announce(session, connections, "plan.changed", new.model_dump(mode="json"), new.made_at)
    if new.question and not (old and old.question and old.question.id == new.question.id):
        announce(session, connections, "question.asked", new.question.model_dump(mode="json"), new.made_at)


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


def _announce_changes(session: Session, connection: ConnectionRow, running: dict[str, Run], now: datetime) -> None:
    for device in connection.announced:
        if device not in running:
            announce(session, [connection], "run.stopped", {"device": device}, now)
    for device, run in running.items():
        if device not in connection.announced:
            # Delivered after the run's end, it would switch the device on at the wrong time.
            announce(session, [connection], "run.started", run.model_dump(mode="json"), now, expires=run.end)
    connection.announced = sorted(running)


def _running(stored: PlanRow, now: datetime) -> dict[str, Run]:
    return {run.device: run for run in Plan.model_validate(stored.document).runs if run.start <= now < run.end}
