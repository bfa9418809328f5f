"""Takes events out of the outbox, one at a time for each connection, and records how sending went."""

from datetime import datetime, timedelta
from typing import NamedTuple

from sqlmodel import Session

from app.services.context import Context
from app.services.plans.situation import home_of
from app.store import homes, outbox, questions
from app.store.tables import ConnectionRow, EventRow
from app.timing import MINUTE, back_off, local_day, midnight

# Another process, or this one after a crash, may send an event again after this long.
LEASE = MINUTE
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=5), 15 * MINUTE
# Someone who has just replied may be answering on the page, and needs no notification of the next question.
PAUSE_AFTER_REPLY = 2 * MINUTE


class Delivery(NamedTuple):
    event: EventRow
    connection: ConnectionRow


def claim_due(ctx: Context, most: int) -> list[Delivery]:
    with ctx.db.read() as session:
        if not most or not outbox.due(session, ctx.clock()):
            return []
    claimed = []
    with ctx.db.write() as session:
        now = ctx.clock()
        for event in sorted(outbox.due(session, now), key=lambda event: event.attempts)[:most]:
            connection = session.get_one(ConnectionRow, event.connection_id)
            start = _when_to_notify(session, event, connection, now) if connection.kind == "ntfy" else now
            if not start or start >= event.expires:
                event.state = "dropped"
            elif start > now:
                event.due = start
            else:
                event.due, event.attempts = now + LEASE, event.attempts + 1
                claimed.append(Delivery(event, connection))
    return claimed


def _when_to_notify(session: Session, event: EventRow, connection: ConnectionRow, now: datetime) -> datetime | None:
    """A phone is told nothing in quiet hours, and of a question only if it is still open and within the day's limit."""
    home, question = home_of(homes.get(session, connection.home_id)), questions.open_one(session, connection.home_id)
    if event.kind != "question.asked":
        return home.after_quiet_hours(now)
    sent_today = outbox.questions_sent_since(session, connection.id, midnight(local_day(now, home.zone), home.zone))
    if not question or question.id != event.data["id"] or sent_today >= home.questions_per_day:
        return None
    replies = questions.replied_since(session, home.id, now - PAUSE_AFTER_REPLY)
    return home.after_quiet_hours(max([now, *(q.replied_at + PAUSE_AFTER_REPLY for q in replies if q.replied_at)]))


def finish(ctx: Context, delivery: Delivery, failure: str | None) -> None:
    with ctx.db.write() as session:
        event, now = session.get(EventRow, delivery.event.number), ctx.clock()
        if not event:
            return
        connection = session.get_one(ConnectionRow, event.connection_id)
        connection.failure = failure
        if failure:
            event.due = now + back_off(FIRST_RETRY, LONGEST_RETRY, event.attempts - 1)
        else:
            event.state, event.due, connection.last_success = "sent", now, now
