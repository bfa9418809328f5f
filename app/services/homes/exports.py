"""A home with its answers as one file, to take to another server. It holds no secret."""

from typing import Literal, Self

from pydantic import Field, model_validator

from app.home.model import Home
from app.messages import verbatim
from app.money import Currency
from app.schema import Answer, Model, as_number, require_distinct
from app.services.context import Context
from app.services.homes import homes
from app.services.plans import answers
from app.services.plans.situation import home_of
from app.store.tables import AnswerRow
from app.timing import Instant


class ExportedAnswer(Model):
    key: str = Field(min_length=1, max_length=2000)
    subject: str = Field(max_length=2000)
    cost: Answer
    currency: Currency | None = Field(None, description="Of the cost, if that is not the home's.")
    answered_at: Instant


class Export(Model):
    version: Literal[1]
    home: Home
    answers: list[ExportedAnswer]

    @model_validator(mode="after")
    def _one_answer_each(self) -> Self:
        require_distinct((answer.key for answer in self.answers), "answers.{}.key", "is answered twice")
        return self


def export_home(ctx: Context, home_id: str) -> Export:
    home = homes.get(ctx, home_id)
    remembered = [
        answer.model_dump(exclude={"preference", "saved", *["currency"] * (answer.currency == home.currency)})
        for answer in answers.remembered(ctx, home_id)
    ]
    return Export.model_validate({"version": 1, "home": home, "answers": remembered})


def import_home(ctx: Context, export: Export) -> Home:
    """Always as a new home, so that nothing is overwritten."""
    row = homes.new_row(ctx, export.home)
    with ctx.db.write() as session:
        session.add(row)
        session.flush()
        for answer in export.answers:
            session.add(
                AnswerRow(
                    home_id=row.id,
                    key=answer.key,
                    subject=verbatim(answer.subject),
                    cost=as_number(answer.cost),
                    currency=answer.currency or export.home.currency,
                    answered_at=answer.answered_at,
                )
            )
    return home_of(row)
