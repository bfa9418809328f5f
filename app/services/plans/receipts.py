"""Idempotency keys: a call that comes again with the same key is not carried out again."""

import hashlib
from datetime import datetime
from typing import Annotated

from pydantic import StringConstraints
from sqlmodel import Session

from app.errors import Conflict
from app.schema import Model
from app.store.tables import ReceiptRow
from app.timing import DAY

KEPT_FOR = 7 * DAY

Key = Annotated[str, StringConstraints(strip_whitespace=True, max_length=255)]


def is_a_retry(session: Session, home_id: str, key: str | None, call: str, body: Model, now: datetime) -> bool:
    """The receipt is written in the call's own transaction, so a call that was refused leaves none."""
    if not key:
        return False
    fingerprint = hashlib.sha256(body.model_dump_json().encode()).hexdigest()
    if not (receipt := session.get(ReceiptRow, (home_id, call, key))):
        session.add(ReceiptRow(home_id=home_id, call=call, key=key, fingerprint=fingerprint, created_at=now))
    elif receipt.fingerprint != fingerprint:
        raise Conflict("has been used for this call before, with another body", "Idempotency-Key")
    return receipt is not None
