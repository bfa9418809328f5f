"""API tokens. Each is stored only as a hash."""

import secrets
from datetime import datetime
from typing import NamedTuple, Self

from pydantic import Field, model_validator
from sqlmodel import col, select

from app.errors import NotFound
from app.messages import _
from app.schema import Model, Name, fault
from app.services.access.passwords import digest
from app.services.context import Context
from app.store import homes
from app.store.tables import TokenRow


class TokenRequest(Model):
    name: Name
    home_id: Name | None = Field(None, description="Without one, it is an owner's token, good for everything.")
    read_only: bool = False
    calendar_only: bool = Field(False, description="It opens the home's calendar, and nothing else.")

    @model_validator(mode="after")
    def _reads_one_home(self) -> Self:
        if (self.read_only or self.calendar_only) and not self.home_id:
            fault("home_id", _("is required for a read-only token"))
        return self


class Token(TokenRequest):
    id: str
    created_at: datetime
    last_used_at: datetime | None


class NewToken(Token):
    secret: str


class Grant(NamedTuple):
    id: str
    home_id: str | None
    read_only: bool
    calendar_only: bool


def create(ctx: Context, request: TokenRequest) -> NewToken:
    secret = f"wa_{secrets.token_urlsafe(32)}"
    with ctx.db.write() as session:
        if request.home_id:
            homes.get(session, request.home_id)
        row = TokenRow(**request.model_dump(), secret_hash=digest(secret), created_at=ctx.clock())
        row.read_only |= row.calendar_only
        session.add(row)
    return NewToken(**_shown(ctx, row).model_dump(), secret=secret)


def use(ctx: Context, secret: str) -> Grant | None:
    """Notes the use in memory only: hubs poll far too often for a write each time."""
    query = "SELECT id, home_id, read_only, calendar_only FROM token WHERE secret_hash = ?"
    row = ctx.db.fetch_one(query, digest(secret))
    if not row:
        return None
    ctx.token_uses[row[0]] = ctx.clock()
    return Grant(*row)


def save_uses(ctx: Context) -> None:
    if uses := [ctx.token_uses.popitem() for _ in range(len(ctx.token_uses))]:
        with ctx.db.write() as session:
            for token_id, moment in uses:
                if row := session.get(TokenRow, token_id):
                    row.last_used_at = moment


def every(ctx: Context) -> list[Token]:
    with ctx.db.read() as session:
        return [_shown(ctx, row) for row in session.exec(select(TokenRow).order_by(col(TokenRow.created_at)))]


def revoke(ctx: Context, token_id: str) -> None:
    with ctx.db.write() as session:
        if not (row := session.get(TokenRow, token_id)):
            raise NotFound(_("There is no such token."))
        session.delete(row)


def _shown(ctx: Context, row: TokenRow) -> Token:
    last_used_at = ctx.token_uses.get(row.id, row.last_used_at)
    return Token.model_validate(row.model_dump(exclude={"secret_hash"}) | {"last_used_at": last_used_at})
