"""A question: as it is stored, and as it is shown."""

from datetime import datetime
from typing import Self

from pydantic import Field

from app.home.model import Home
from app.home.words import Words
from app.messages import Message
from app.questions import wording
from app.questions.beliefs import TYPICAL_COSTS
from app.questions.leeway import Leeway, QuestionKind
from app.questions.topics import Topic
from app.schema import Answer, Model


class Button(Model):
    label: Message
    cost: Answer
    at: datetime | None = None


class Ask(Model):
    """A question, before it is worded. `gain` is what asking is expected to bring in all.

    The defaults are for a plan that an earlier version stored.
    """

    id: str
    kind: QuestionKind = "hours"
    preference: str
    key: str = ""
    device: str = ""
    text: Message
    stake: Message
    gain: float = 0
    monthly: float | None = None
    bother: float
    buttons: tuple[Button, ...] = ()

    @classmethod
    def about(
        cls, topic: Topic, home: Home, *, stake: Message, gain: float, monthly: float, bother: float, amount: float
    ) -> Self:
        """`amount` is for the middle button."""
        return cls(
            id=topic.id,
            kind=topic.kind if isinstance(topic, Leeway) else "hours" if topic.between else "pair",
            preference=topic.id,
            key=topic.key,
            device=topic.about[0],
            text=wording.question(topic, home),
            stake=stake,
            gain=round(gain, 6),
            monthly=round(monthly, 6),
            bother=bother,
            buttons=buttons(amount, topic),
        )


class Choice(Model):
    label: str
    cost: Answer = Field(description="Send it back as the answer. For a departure, it is the hours from plugging in.")
    at: datetime | None = Field(None, description="For a departure: the time by which the car will then be charged.")


class Question(Model):
    id: str
    kind: QuestionKind = "hours"
    preference: str
    device: str = ""
    text: str
    stake: str = Field(description="What the answer could save, in a sentence.")
    gain: float = Field(0, description="What asking is expected to bring, whatever the answer turns out to be.")
    monthly: float | None = Field(None, description="What the first choice would save in a month, if it lasts.")
    bother: float
    choices: list[Choice]


def buttons(amount: float, topic: Topic | None = None) -> tuple[Button, ...]:
    """Three, because a phone notification has room for three."""
    costs: tuple[Answer, ...] = (0, amount, "never")
    return tuple(Button(label=wording.answer(cost, topic), cost=cost) for cost in costs)


def shown_question(ask: Ask, words: Words) -> Question:
    said = {"text": words.say(ask.text), "stake": words.say(ask.stake), "choices": choices(words, ask.buttons)}
    return Question.model_validate({name: value for name, value in ask if name in Question.model_fields} | said)


def choices(words: Words, offered: tuple[Button, ...] = ()) -> list[Choice]:
    """Without a question, they are the typical ones."""
    offered = offered or buttons(TYPICAL_COSTS[1] * words.home.scale)
    return [Choice(label=words.say(button.label), cost=button.cost, at=button.at) for button in offered]
