"""A home's connections. It may have several webhooks, and one of each other kind."""

from datetime import datetime

from pydantic import Field
from sqlmodel import Session, col, select

from app.errors import Conflict, NotFound
from app.messages import _
from app.schema import Model
from app.services.connections import events
from app.services.connections.receivers import PRIVATE, RECEIVER, Receiver, Webhook, new_signing_secret
from app.services.context import Context
from app.services.plans import plans
from app.store import homes, outbox
from app.store.tables import ConnectionRow

MAX_CONNECTIONS = 20


class Connection(Model):
    id: str
    receiver: Receiver = Field(description="Without its token or password.")
    secret: str | None = Field(description="What a webhook's events are signed with.")
    last_success: datetime | None
    failure: str | None


def save(ctx: Context, home_id: str, receiver: Receiver, *, keep_private: bool = False) -> Connection:
    """Saving the same webhook again changes nothing. `keep_private` keeps a stored password for the same server."""
    question = plans.current_plan(ctx, home_id).question
    with ctx.db.write() as session:
        existing = outbox.connections(session, homes.get(session, home_id).id)
        document = receiver.model_dump(mode="json", exclude_none=True)
        same = (
            row for row in existing if row.kind == receiver.kind and (row.kind != "webhook" or row.document == document)
        )
        if not (row := next(same, None)):
            if len(existing) >= MAX_CONNECTIONS:
                raise Conflict(f"A home can have {MAX_CONNECTIONS} connections at most.")
            row = ConnectionRow(home_id=home_id, kind=receiver.kind, document=document, secret=new_signing_secret())
            session.add(row)
            session.flush()
            if question:
                events.announce(session, [row], "question.asked", question.model_dump(mode="json"), ctx.clock())
        if keep_private and all(row.document.get(name) == document.get(name) for name in ("server", "host")):
            document = {name: row.document[name] for name in PRIVATE if name in row.document} | document
        row.document, row.failure = document, None
        return _shown(row)


def every(ctx: Context, home_id: str) -> list[Connection]:
    with ctx.db.read() as session:
        return [_shown(row) for row in outbox.connections(session, homes.get(session, home_id).id)]


def of_kind(ctx: Context, kind: str) -> list[ConnectionRow]:
    """In all homes."""
    with ctx.db.read() as session:
        return list(session.exec(select(ConnectionRow).where(col(ConnectionRow.kind) == kind)))


def remove(ctx: Context, home_id: str, connection_id: str) -> None:
    with ctx.db.write() as session:
        session.delete(_row(session, home_id, connection_id))


def note(ctx: Context, connection_id: str, failure: str | None, announced: list[str]) -> None:
    """Records how a connection is doing, and which topics its broker retains."""
    with ctx.db.write() as session:
        if row := session.get(ConnectionRow, connection_id):
            row.failure, row.last_success = failure, row.last_success if failure else ctx.clock()
            row.announced = announced


def _row(session: Session, home_id: str, connection_id: str) -> ConnectionRow:
    row = session.get(ConnectionRow, connection_id)
    if not row or row.home_id != home_id:
        raise NotFound(_("This home has no such connection."))
    return row


def _shown(row: ConnectionRow) -> Connection:
    receiver = RECEIVER.validate_python({name: value for name, value in row.document.items() if name not in PRIVATE})
    secret = row.secret if isinstance(receiver, Webhook) else None
    return Connection(id=row.id, receiver=receiver, secret=secret, last_success=row.last_success, failure=row.failure)
