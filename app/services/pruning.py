"""Throws away what has served its purpose. A home's answers, questions, prices and history are never touched."""

from sqlmodel import col, delete, select

from app.services.context import Context
from app.services.plans import receipts, thinning
from app.store.tables import EventRow, LoginRow, ReceiptRow, SearchQuestionRow, SearchRow
from app.timing import DAY

SEARCHES_KEPT = 90 * DAY
EVENTS_KEPT = 7 * DAY


def prune(ctx: Context) -> None:
    now = ctx.clock()
    in_use = select(SearchQuestionRow.search_id).where(col(SearchQuestionRow.answered_at) >= now - SEARCHES_KEPT)
    with ctx.db.write() as session:
        session.exec(
            delete(SearchRow).where(col(SearchRow.created_at) < now - SEARCHES_KEPT, col(SearchRow.id).not_in(in_use))
        )
        session.exec(delete(EventRow).where(col(EventRow.expires) < now - EVENTS_KEPT))
        session.exec(delete(LoginRow).where(col(LoginRow.expires_at) < now))
        session.exec(delete(ReceiptRow).where(col(ReceiptRow.created_at) < now - receipts.KEPT_FOR))
    thinning.thin(ctx)
