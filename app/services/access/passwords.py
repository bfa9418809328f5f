"""The owner's password and browser logins. Secrets are stored only as hashes."""

import hashlib
import secrets
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError
from sqlmodel import Session, col, delete

from app.errors import Conflict, Refusal
from app.messages import _
from app.services.context import Context
from app.store.tables import LoginRow, OwnerRow
from app.timing import DAY

MIN_PASSWORD = 8
MAX_PASSWORD = 1024
LOGIN_LASTS = 90 * DAY


@cache
def _hasher() -> PasswordHasher:
    # OWASP's minimum for Argon2id: 19 MiB, which a small board can spare.
    return PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def digest(secret: str) -> str:
    """A fast hash is enough for secrets that are long and random."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def has_owner(ctx: Context) -> bool:
    with ctx.db.read() as session:
        return _owner(session) is not None


def set_password(ctx: Context, password: str, *, first: bool = False) -> None:
    """Signs every browser out."""
    if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
        raise Refusal(
            _("should have from {least} to {most} characters", least=MIN_PASSWORD, most=MAX_PASSWORD), "password"
        )
    hashed = _hasher().hash(password)
    with ctx.db.write() as session:
        if first and _owner(session):
            raise Conflict(_("A password has already been set."))
        session.merge(OwnerRow(password_hash=hashed))
        session.exec(delete(LoginRow))


def is_password(ctx: Context, password: str) -> bool:
    with ctx.db.read() as session:
        owner = _owner(session)
    try:
        return owner is not None and _hasher().verify(owner.password_hash, password)
    except VerifyMismatchError:
        return False


def log_in(ctx: Context) -> str:
    """Returns the secret for the browser's cookie."""
    secret = secrets.token_urlsafe(32)
    with ctx.db.write() as session:
        session.add(LoginRow(secret_hash=digest(secret), expires_at=ctx.clock() + LOGIN_LASTS))
    return secret


def is_logged_in(ctx: Context, secret: str) -> bool:
    with ctx.db.read() as session:
        login = session.get(LoginRow, digest(secret))
        return login is not None and ctx.clock() < login.expires_at


def log_out(ctx: Context, secret: str) -> None:
    with ctx.db.write() as session:
        session.exec(delete(LoginRow).where(col(LoginRow.secret_hash) == digest(secret)))


def _owner(session: Session) -> OwnerRow | None:
    return session.get(OwnerRow, 1)
