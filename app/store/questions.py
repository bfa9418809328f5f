"""Queries on what homes and searches were asked, and what they answered."""

from collections.abc import Sequence
from datetime import datetime

from sqlmodel import Session, col, func, select

from app.errors import NotFound
from app.store.tables import AnswerRow, QuestionRow, SearchQuestionRow


def get(session: Session, home_id: str, question_id: str) -> QuestionRow:
    row = session.get(QuestionRow, question_id)
    if not row or row.home_id != home_id:
        raise NotFound("this home was never asked that question", "question_id")
    return row


def open_one(session: Session, home_id: str) -> QuestionRow | None:
    return session.exec(select(QuestionRow).where(QuestionRow.home_id == home_id, QuestionRow.state == "open")).first()


def every(session: Session, home_id: str) -> Sequence[QuestionRow]:
    query = select(QuestionRow).where(QuestionRow.home_id == home_id)
    return session.exec(query.order_by(col(QuestionRow.asked_at), QuestionRow.id)).all()


def replied_since(session: Session, home_id: str, since: datetime) -> Sequence[QuestionRow]:
    query = select(QuestionRow).where(QuestionRow.home_id == home_id, col(QuestionRow.replied_at) >= since)
    return session.exec(query.order_by(col(QuestionRow.replied_at), col(QuestionRow.asked_at))).all()


def closed_since(session: Session, home_id: str, since: datetime) -> Sequence[QuestionRow]:
    """Replied to, or taken back."""
    at = func.coalesce(QuestionRow.replied_at, QuestionRow.withdrawn_at)
    query = select(QuestionRow).where(QuestionRow.home_id == home_id, at >= since)
    return session.exec(query.order_by(at, col(QuestionRow.asked_at))).all()


def answers(session: Session, home_id: str) -> Sequence[AnswerRow]:
    return session.exec(select(AnswerRow).where(AnswerRow.home_id == home_id).order_by(AnswerRow.key)).all()


def of_search(session: Session, search_id: str) -> Sequence[SearchQuestionRow]:
    query = select(SearchQuestionRow).where(SearchQuestionRow.search_id == search_id)
    return session.exec(query.order_by(col(SearchQuestionRow.number))).all()
