"""Answering a home's questions, and what it remembers."""

import math
from datetime import datetime
from typing import Literal

from pydantic import Field
from sqlmodel import Session

from app.errors import Conflict, NotFound
from app.home.editing import find
from app.home.model import Home, Preference
from app.home.words import Words
from app.messages import _
from app.questions import wording
from app.questions.needed import Needed
from app.questions.topics import Topic, all_topics
from app.schema import Answer, Model, as_answer, as_number
from app.services.context import Context
from app.services.plans import departures, plans, savings
from app.services.plans.desk import desk
from app.services.plans.situation import home_of
from app.store import homes, questions
from app.store.tables import AnswerRow, QuestionRow
from app.timing import MINUTE

UNDO_OFFERED_FOR = 10 * MINUTE
INVITATION_LASTS = 10 * MINUTE


class Remembered(Model):
    key: str
    preference: str | None = Field(description="Null if the home no longer has what was asked about.")
    subject: str
    cost: Answer
    currency: str
    answered_at: datetime
    saved: float = Field(description="So far, in the home's currency.")


class Asked(Model):
    id: str
    text: str
    bother: float
    state: Literal["open", "answered", "deferred", "withdrawn", "corrected"]
    cost: Answer | None
    reply: str | None = Field(description="The answer, in words.")
    currency: str
    asked_at: datetime
    replied_at: datetime | None


def answer(ctx: Context, home_id: str, question_id: str, cost: Answer) -> None:
    """A question that was put off or withdrawn can still be answered: a phone may show it long after."""
    number = as_number(cost)
    if needed := _about_a_departure(ctx, home_id, question_id):
        with desk(ctx, home_id) as at_desk:
            departures.answer(at_desk, questions.get(at_desk.session, home_id, question_id), needed, number)
        return
    with plans.changing(ctx, home_id) as (session, row):
        question, home = questions.get(session, home_id, question_id), home_of(row)
        remembered = session.get(AnswerRow, (home_id, question.key))
        # A question about an answer that was given before asks whether that still holds.
        if remembered and remembered.answered_at == question.earlier_at:
            remembered = None
        given = question.cost if question.state == "answered" else remembered and remembered.cost
        if given is not None:
            if given != number:
                raise Conflict(_("that question already has a different answer"), "question_id")
            return
        preference = next((p for p in _topics(session, home) if p.key == question.key), None)
        if not preference:
            raise Conflict(_("the home has changed, and that question no longer applies"), "question_id")
        question.state, question.cost, question.replied_at = "answered", number, ctx.clock()
        question.reply = wording.answer(cost, preference)
        # The button may be from before the currency was changed.
        _remember(session, home.model_copy(update={"currency": question.currency}), preference, number, ctx.clock())


def defer(ctx: Context, home_id: str, question_id: str) -> None:
    """The reply "not now": no answer is stored, and the question stays away for a while."""
    with plans.changing(ctx, home_id) as (session, row):
        question = questions.get(session, home_id, question_id)
        if question.state in ("open", "withdrawn"):
            question.state, question.replied_at, row.curious_until = "deferred", ctx.clock(), None


def invite(ctx: Context, home_id: str) -> None:
    """For a few minutes, questions are no bother: any that could improve the plan is asked."""
    with plans.changing(ctx, home_id) as (_session, row):
        row.curious_until = ctx.clock() + INVITATION_LASTS


def correct(ctx: Context, home_id: str, preference_id: str) -> None:
    """The tap on "not at this time": a guess becomes "never", and can be undone like an answer."""
    with plans.changing(ctx, home_id) as (session, row):
        home, now = home_of(row), ctx.clock()
        preference = find(_topics(session, home), preference_id, "preference")
        if session.get(AnswerRow, (home_id, preference.key)):
            return
        _remember(session, home, preference, math.inf, now)
        text, currency = wording.question(preference, home), home.currency
        question = QuestionRow(
            home_id=home_id, key=preference.key, text=text, bother=0, currency=currency, asked_at=now
        )
        question.state, question.cost, question.replied_at = "corrected", math.inf, now
        session.add(question)


def undo(ctx: Context, home_id: str, question_id: str) -> None:
    """Takes back an answer or a "not now", and opens the question again."""
    with desk(ctx, home_id) as at_desk:
        question = questions.get(session := at_desk.session, home_id, question_id)
        if not question.replied_at:
            return
        if needed := Needed.in_key(question.key):
            departures.undo(at_desk, question, needed)
        remembered = session.get(AnswerRow, (home_id, question.key))
        if remembered and remembered.cost == question.cost:
            if question.earlier_cost is None or not question.earlier_at:
                session.delete(remembered)
            else:
                remembered.cost, remembered.answered_at = question.earlier_cost, question.earlier_at
        if following := questions.open_one(session, home_id):
            following.state = "withdrawn"
            session.flush()
        question.state, question.cost, question.reply = "open", None, None
        question.replied_at, question.withdrawn_at, at_desk.calls_for_a_plan = None, None, True


def remember(ctx: Context, home_id: str, preference_id: str, cost: Answer) -> None:
    """Sets or changes an answer without being asked."""
    with plans.changing(ctx, home_id) as (session, row):
        home = home_of(row)
        _remember(
            session, home, find(_topics(session, home), preference_id, "preference"), as_number(cost), ctx.clock()
        )


def forget(ctx: Context, home_id: str, key_or_preference_id: str) -> None:
    with plans.changing(ctx, home_id) as (session, row):
        keys = {preference.id: preference.key for preference in _topics(session, home_of(row))}
        stored = session.get(AnswerRow, (home_id, keys.get(key_or_preference_id, key_or_preference_id)))
        if not stored:
            raise NotFound(_("This home remembers no such answer."))
        session.delete(stored)


def remembered(ctx: Context, home_id: str) -> list[Remembered]:
    with ctx.db.read() as session:
        words, saved = _words(ctx, session, home_id), savings.saved(session, home_id)
        ids = {preference.key: preference.id for preference in _topics(session, words.home)}
        return [
            Remembered(
                key=row.key,
                preference=ids.get(row.key),
                subject=words.say(row.subject),
                currency=row.currency,
                cost=as_answer(row.cost),
                answered_at=row.answered_at,
                saved=saved.get(row.key, 0),
            )
            for row in questions.answers(session, home_id)
        ]


def asked(ctx: Context, home_id: str) -> list[Asked]:
    with ctx.db.read() as session:
        words = _words(ctx, session, home_id)
        return [_asked(row, words) for row in questions.every(session, home_id)]


def last_reply(ctx: Context, home_id: str) -> Asked | None:
    """The reply that the page offers to undo, unless its answer has since been forgotten or changed."""
    with ctx.db.read() as session:
        recent = questions.replied_since(session, home_id, ctx.clock() - UNDO_OFFERED_FOR)
        if not recent:
            return None
        answer = session.get(AnswerRow, (home_id, recent[-1].key))
        still_holds = recent[-1].cost == (answer and answer.cost) or Needed.in_key(recent[-1].key)
        return _asked(recent[-1], _words(ctx, session, home_id)) if still_holds else None


def preferences(ctx: Context, home_id: str) -> list[Preference]:
    return [topic for topic in topics(ctx, home_id) if isinstance(topic, Preference)]


def topics(ctx: Context, home_id: str) -> list[Topic]:
    with ctx.db.read() as session:
        return _topics(session, home_of(homes.get(session, home_id)))


def _about_a_departure(ctx: Context, home_id: str, question_id: str) -> Needed | None:
    with ctx.db.read() as session:
        return Needed.in_key(questions.get(session, homes.get(session, home_id).id, question_id).key)


def _topics(session: Session, home: Home) -> list[Topic]:
    return all_topics(home, {answer.key for answer in questions.answers(session, home.id)})


def _words(ctx: Context, session: Session, home_id: str) -> Words:
    return Words(home_of(homes.get(session, home_id)), ctx.clock())


def _asked(row: QuestionRow, words: Words) -> Asked:
    fields = row.model_dump(include=set(Asked.model_fields)) | {"text": words.say(row.text)}
    cost = None if row.cost is None else as_answer(row.cost)
    reply = None if cost is None else words.paying_in(row.currency).say(row.reply or wording.answer(cost))
    return Asked.model_validate({**fields, "cost": cost, "reply": reply})


def _remember(session: Session, home: Home, preference: Topic, cost: float, now: datetime) -> None:
    key, subject = preference.key, wording.subject(preference, home)
    row = AnswerRow(home_id=home.id, key=key, subject=subject, cost=cost, currency=home.currency, answered_at=now)
    if old := session.get(AnswerRow, (home.id, key)):
        row.saved, row.saved_since = old.saved, old.saved_since or old.answered_at
    session.merge(row)
