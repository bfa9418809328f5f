"""A "?" that no job's variable holds is a variable of its own: things stay as they are, or an answer opens them up."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

import solver
from app.messages import Message, _, money
from app.planner.asking.worth import Worth
from app.planner.question import Ask
from app.questions import wording
from app.questions.beliefs import REUSE_DAYS, TYPICAL_COSTS, Beliefs
from app.questions.leeway import Leeway
from app.questions.topics import Topic


@dataclass(frozen=True)
class Opening:
    """Its second value saves `saving` and pays an unknown cost. `bother` is spread over the `uses` of the answer."""

    id: str
    title: Message
    saving: float
    prior: solver.Discrete
    bother: float
    uses: float
    ask: Callable[[float], Ask]

    @classmethod
    def of(cls, topic: Topic, worth: Worth, beliefs: Beliefs, stake: Message | None = None) -> Self:
        home, bother = beliefs.home, beliefs.patience.bother()
        stake = stake or _("That would save about {monthly} a month.", monthly=money(worth.monthly, rough=True))

        def ask(gain: float) -> Ask:
            amount = worth.dividing(home)
            return Ask.about(topic, home, stake=stake, gain=gain, monthly=worth.monthly, bother=bother, amount=amount)

        prior = solver.Discrete(tuple(cost * home.scale for cost in TYPICAL_COSTS), (1,) * len(TYPICAL_COSTS))
        uses = max(REUSE_DAYS * worth.a_day, 1)
        return cls(topic.id, wording.subject(topic, home), worth.mean, prior, bother, uses, ask)

    @property
    def gain(self) -> float:
        """What asking is expected to bring in all."""
        return self.prior.shortfall(self.saving) * self.uses

    def table(self, variable: int) -> solver.Table:
        # Its caution keeps it from being used unasked.
        unknown = solver.Unknown(self.id, self.bother / self.uses, self.prior, caution=2 * self.saving)
        return solver.Table((variable,), np.array([self.saving, 0]), (unknown,), np.array([solver.KNOWN, 0]))


def unasked(beliefs: Beliefs) -> list[Leeway]:
    """The leeways that could be asked about now."""
    return [
        leeway
        for leeway in beliefs.leeways
        if leeway.key not in beliefs.memory.answers and beliefs.patience.may_ask(leeway.key)
    ]
