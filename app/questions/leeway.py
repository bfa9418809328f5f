"""Room beyond what the owner has set, such as a later deadline or a cooler night. None of it is used unasked."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal

from app.home.model import Home
from app.messages import Message, _, money

QuestionKind = Literal["hours", "pair", "deadline", "wait", "comfort", "departure"]


@dataclass(frozen=True)
class Leeway(ABC):
    """Its answer is a cost, as a preference's is: what each job or day that uses it must save."""

    kind: ClassVar[QuestionKind]
    device: str

    @property
    @abstractmethod
    def name(self) -> str:
        """Tells it from the device's other questions."""

    @property
    @abstractmethod
    def terms(self) -> tuple[str, ...]:
        """The figures that are agreed to. An answer no longer applies once the owner has changed them."""

    @abstractmethod
    def when(self, home: Home) -> Message:
        """As said of its device: "done by 09:00 at weekends"."""

    @abstractmethod
    def question(self, home: Home) -> Message: ...

    def only_if(self, cost: float) -> Message:
        return _("Only if it saves {amount}", amount=money(cost))

    @property
    def id(self) -> str:
        return f"{self.device}-{self.name}"

    @property
    def about(self) -> tuple[str, ...]:
        return (self.device,)

    @property
    def key(self) -> str:
        return "/".join([self.id, self.device, *self.terms])
