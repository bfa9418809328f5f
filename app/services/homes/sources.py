"""A home's price source, and how fetching from it has gone."""

from datetime import datetime, timedelta

from pydantic import Field
from sqlmodel import Session, select

from app.errors import NotFound
from app.messages import Message, _
from app.prices.sources import Source
from app.schema import Model
from app.services.context import Context
from app.store import homes
from app.store.tables import SourceRow
from app.timing import HOUR, MINUTE, back_off

# Another process may take a fetch over after this long.
LEASE = 10 * MINUTE
FIRST_RETRY, LONGEST_RETRY = 2 * MINUTE, 2 * HOUR


class SourceState(Model):
    source: Source = Field(description="Without its token.")
    has_token: bool
    last_success: datetime | None
    failure: str | None = Field(description="The cause, if the last try failed.")
    next_try: datetime


def choose(ctx: Context, home_id: str, source: Source, *, keep_token: bool = False) -> None:
    """With `keep_token`, the stored token stays, but only for the address that it was given for."""
    with ctx.db.write() as session:
        old = session.get(SourceRow, homes.get(session, home_id).id)
        if keep_token and old and not source.token and old.document.get("address") == source.address:
            source = source.model_copy(update={"token": old.document.get("token")})
        document = source.model_dump(mode="json", exclude_none=True)
        session.merge(SourceRow(home_id=home_id, document=document, due=ctx.clock(), last_success=None, failure=None))


def remove(ctx: Context, home_id: str) -> None:
    with ctx.db.write() as session:
        session.delete(_row(session, home_id))


def state(ctx: Context, home_id: str) -> SourceState:
    with ctx.db.read() as session:
        row = _row(session, home_id)
    return SourceState(
        source=Source.model_validate({**row.document, "token": None}),
        has_token="token" in row.document,
        last_success=row.last_success,
        failure=row.failure,
        next_try=row.due,
    )


def due(ctx: Context) -> list[str]:
    with ctx.db.read() as session:
        return list(session.exec(select(SourceRow.home_id).where(SourceRow.due <= ctx.clock())))


def claim(ctx: Context, home_id: str) -> Source | None:
    """The source, if it is due and no other process has taken it."""
    with ctx.db.write() as session:
        row = session.get(SourceRow, home_id)
        if not row or row.due > ctx.clock():
            return None
        row.due = ctx.clock() + LEASE
        return Source.model_validate(row.document)


def succeeded(ctx: Context, home_id: str, next_try: datetime) -> None:
    with ctx.db.write() as session:
        if row := session.get(SourceRow, home_id):
            row.last_success, row.failure, row.failures, row.due = ctx.clock(), None, 0, next_try


def failed(ctx: Context, home_id: str, cause: Message, retry_after: int = 0) -> None:
    with ctx.db.write() as session:
        if row := session.get(SourceRow, home_id):
            pause = max(back_off(FIRST_RETRY, LONGEST_RETRY, row.failures), timedelta(seconds=min(retry_after, 86400)))
            row.failure, row.failures, row.due = str(cause), row.failures + 1, ctx.clock() + pause


def _row(session: Session, home_id: str) -> SourceRow:
    if row := session.get(SourceRow, homes.get(session, home_id).id):
        return row
    raise NotFound(_("This home has no price source."))
