"""Answers that the household keeps going against. It is asked once whether such an answer still holds."""

from collections.abc import Sequence
from datetime import datetime

import solver
from app.home.model import Home
from app.jobs.overruling import TIMES
from app.messages import Message, Value, _, money, the
from app.planner.asking.openings import Opening
from app.planner.asking.worth import Worth
from app.planner.question import Ask
from app.planner.situation import Situation
from app.questions import wording
from app.questions.beliefs import REUSE_DAYS
from app.questions.leeway import Leeway
from app.questions.patience import Memory
from app.questions.topics import Topic
from app.timing import DAY, EARLIEST, MINUTE

# In euros: the bother of stepping in once.
STEPPING_IN = 0.1
# The odds that a doubted answer is changed.
CHANGED, KEPT = 3, 1
LATELY = 56 * DAY


def doubt_openings(situation: Situation) -> list[Opening]:
    memory, beliefs, found = situation.memory, situation.beliefs, dict[str, Opening]()
    for device_id, record in situation.records.items():
        for key, overruled in record.overruled.items():
            since = max(memory.answered_at.get(key, EARLIEST), situation.now - LATELY)
            lately = [at for at in overruled if at > since]
            if len(lately) < TIMES or key not in memory.answers or _was_doubted(key, overruled, memory):
                continue
            # One habit may go against two answers.
            if any(reply.key in record.overruled and reply.at > lately[TIMES - 1] for reply in memory.replies):
                continue
            topics: list[Topic] = [*beliefs.preferences, *beliefs.leeways]
            topic = next((each for each in topics if each.key == key), None)
            if topic and beliefs.patience.may_ask(key):
                found[key] = _opening(situation, topic, device_id, lately)
    return list(found.values())


def _was_doubted(key: str, overruled: Sequence[datetime], memory: Memory) -> bool:
    """Either after the answer was given, or in the question that it was given to."""
    given = memory.answered_at.get(key, EARLIEST)
    replies = [reply.at for reply in memory.replies if reply.key == key and reply.at > given - MINUTE]
    return any(at > given or overruled[TIMES - 1] < at for at in replies)


def _opening(situation: Situation, topic: Topic, device_id: str, overruled: Sequence[datetime]) -> Opening:
    """A changed answer spares the household each time that it would step in again, at the rate at which it has."""
    home, cost = situation.home, situation.memory.answers[topic.key]
    bother, spared = situation.beliefs.patience.bother(), STEPPING_IN * home.scale
    days = max((situation.now - overruled[-TIMES]) / DAY, TIMES)

    def ask(gain: float) -> Ask:
        stake = _("If the plan suits you better, you won’t have to step in. We ask this only once.")
        worth = Worth(tuple(job.credits.get(topic.key, 0) for job in situation.jobs), a_day=1)
        amount = cost if 0 < cost < solver.FORBIDDEN else worth.dividing(home)
        asked = Ask.about(topic, home, stake=stake, gain=gain, monthly=0, bother=bother, amount=amount)
        text = _question(topic, home, device_id, cost, len(overruled))
        return asked.model_copy(update={"text": text, "device": device_id, "monthly": None})

    prior = solver.Discrete((0, spared), (CHANGED, KEPT))
    return Opening(topic.id, wording.subject(topic, home), spared, prior, bother, REUSE_DAYS * TIMES / days, ask)


def _question(topic: Topic, home: Home, device_id: str, cost: float, count: int) -> Message:
    device, when = the(home.name_of(device_id)), wording.when(topic, home, device_id)
    said: dict[str, Value] = {"device": device, "when": when, "count": count}
    if isinstance(topic, Leeway):
        return _("You have started {device} yourself {count} times lately. Is this still fine: {when}?", **said)
    if cost == solver.FORBIDDEN:
        return _(
            "You said never, but you have run {device} {when} yourself {count} times lately. May we plan it then too?",
            **said,
        )
    if cost:
        return _(
            "You have started {device} yourself {count} times lately. "
            "Should running {when} still have to save {amount}?",
            amount=money(cost),
            **said,
        )
    return _("You have started {device} yourself {count} times lately. Is it still fine for it to run {when}?", **said)
