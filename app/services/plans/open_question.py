"""Keeps a home's open question in step with its plan."""

from sqlmodel import Session

from app.planner.question import Ask
from app.planner.situation import Situation
from app.store import questions
from app.store.tables import AnswerRow, Document, QuestionRow


def keep(session: Session, before: Situation, question: Ask | None) -> Ask | None:
    """Makes `question` the home's open one. It keeps its id for as long as plans keep asking it."""
    home, row = before.home, questions.open_one(session, before.home.id)
    if row and (row.key != (question and question.key) or row.currency != home.currency):
        row.state, row.withdrawn_at = "withdrawn", before.now
        session.flush()
        row = None
    if not question:
        return None
    asked: Document = {"text": question.text, "bother": question.bother, "currency": home.currency}
    if doubted := session.get(AnswerRow, (home.id, question.key)):
        asked |= {"earlier_cost": doubted.cost, "earlier_at": doubted.answered_at}
    row = row or QuestionRow(home_id=home.id, key=question.key, asked_at=before.now, **asked)
    session.add(row.sqlmodel_update(asked))
    return question.model_copy(update={"id": row.id})
