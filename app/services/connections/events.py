"""What happens in a home, written to the outbox in the transaction that makes it so. That is why each is sent once."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple, Self

from sqlmodel import Session

from app.home.words import Words
from app.jobs.model import Job
from app.jobs.runs import Run
from app.planner.outlook import Mode
from app.planner.plan import Notice, Plan, Summary, shown, shown_run
from app.services.connections.receivers import EventKind
from app.services.context import Context
from app.services.plans.orders import Order, Orders
from app.services.plans.situation import home_of
from app.store import homes, outbox
from app.store.tables import ConnectionRow, Document, EventRow, PlanRow
from app.timing import DAY, EARLIEST, LATEST, MINUTE, QUARTER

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

    if not old or outline(old) != outline(new) or _stores_differ(old, new):
        announce(session, connections, "plan.changed", new.model_dump(mode="json", exclude={"slots"}), new.made_at)
    if new.question and not (old and old.question and old.question.id == new.question.id):
        announce(session, connections, "question.asked", new.question.model_dump(mode="json"), new.made_at)


def _stores_differ(old: Plan, new: Plan) -> bool:
    """By more than an hour of the next twelve. Each hourly plan moves a phase by a little, and sees further."""
    moments = [new.made_at + slot * QUARTER for slot in range(4 * 12)]

    def modes(plan: Plan) -> dict[str, set[tuple[datetime, Mode]]]:
        return {
            store.device: {(at, p.mode) for p in store.phases for at in moments if p.start <= at < p.end}
            for store in plan.stores
        }

    before, after = modes(old), modes(new)
    return before.keys() != after.keys() or any(len(after[device] - before[device]) > 4 for device in after)


def announce_notice(session: Session, home_id: str, notice: Notice, now: datetime) -> None:
    kind: EventKind = "job.missed" if notice.kind == "missed" else "job.short"
    announce(session, outbox.connections(session, home_id), kind, notice.model_dump(mode="json"), now)


class _Moment(NamedTuple):
    """What a home's plan says at one time."""

    words: Words
    running: dict[str, tuple[Job, Run]]
    orders: dict[str, Order]

    @classmethod
    def of(cls, session: Session, stored: PlanRow, now: datetime) -> Self:
        summary = Summary.model_validate(stored.document)
        words = Words(home_of(homes.get(session, stored.home_id)), now)
        jobs = (job for job in summary.jobs if job.is_open)
        running = {job.device.id: (job, run) for job in jobs for run in job.runs if run.holds(now)}
        return cls(words, running, Orders.of(summary, words.home).now(words))

    def is_news_to(self, connection: ConnectionRow) -> bool:
        return sorted(self.running) != connection.announced or self.orders_for(connection) != (connection.orders or {})

    def orders_for(self, connection: ConnectionRow) -> Document:
        """Those that it was sent stand, as long as they set the same and have not run out."""
        documents = {}
        for device, order in self.orders.items():
            sent = (connection.orders or {}).get(device)
            old = Order.model_validate(sent) if sent else None
            stands = old and old.setting == order.setting and self.words.now < (old.until or LATEST)
            documents[device] = sent if stands else order.model_dump(mode="json")
        return documents


def announce_runs(ctx: Context) -> None:
    """Tells each webhook of the devices that have started, stopped or got a new order since it was last told."""
    with ctx.db.read() as session:
        now, hooks = ctx.clock(), outbox.webhooks_with_plans(session)
        changed = [hook.id for hook, plan in hooks if _Moment.of(session, plan, now).is_news_to(hook)]
    for connection_id in changed:
        with ctx.db.write() as session:
            connection = session.get(ConnectionRow, connection_id)
            if connection and (plan := session.get(PlanRow, connection.home_id)):
                moment = _Moment.of(session, plan, ctx.clock())
                # A charge is told its power before it is told to start.
                _announce_orders(session, connection, moment)
                _announce_changes(session, connection, moment)


def _announce_orders(session: Session, connection: ConnectionRow, moment: _Moment) -> None:
    sent, orders, now = connection.orders or {}, moment.orders_for(connection), moment.words.now
    changed = {device for device in sent | orders if sent.get(device) != orders.get(device)}
    for event in outbox.waiting(session, connection.id, "order.changed"):
        if event.data["device"] in changed:
            event.expires = min(event.expires, now)
    for device, order in moment.orders.items():
        if device in changed:
            announce(session, [connection], "order.changed", {"device": device, **orders[device]}, now, order.until)
    connection.orders = orders


def _announce_changes(session: Session, connection: ConnectionRow, moment: _Moment) -> None:
    words, running, now = moment.words, moment.running, moment.words.now
    for device in connection.announced:
        if device not in running:
            announce(session, [connection], "run.stopped", {"device": device}, now)
    for device, (job, run) in running.items():
        if device not in connection.announced:
            # Delivered after the run's end, it would switch the device on at the wrong time.
            data = shown_run(job, run, words).model_dump(mode="json")
            announce(session, [connection], "run.started", data, now, expires=run.end)
    connection.announced = sorted(running)
