"""The lines of the Answers page."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from app.home.device import Device
from app.home.model import Home
from app.planner.asking.worth import BLIND_AMOUNT
from app.questions.leeway import Leeway
from app.questions.needed import credit_key
from app.questions.topics import Topic
from app.schema import Answer, Cost
from app.services.plans import answers, in_use, savings
from app.services.plans.answers import Remembered
from app.timing import WEEK
from app.web.page import HomePage


@dataclass(frozen=True)
class Line:
    topic: Topic
    answer: Remembered | None
    home: Home
    is_seen_in_use: bool

    @property
    def cost(self) -> Cost:
        if self.answer:
            return self.answer.cost
        return "?" if isinstance(self.topic, Leeway) else 0 if self.is_seen_in_use else self.topic.cost

    @property
    def is_own(self) -> bool:
        return self.topic in (self.home.preferences or ())

    @property
    def is_folded(self) -> bool:
        """A leeway changes nothing until it is answered, so it can stay out of sight."""
        return isinstance(self.topic, Leeway) and not self.answer

    @property
    def costs(self) -> tuple[Answer, ...]:
        """Of its buttons. The amount is the present one, or else so small that it is no second "never"."""
        cost, is_current = self.cost, not self.answer or self.answer.currency == self.home.currency
        amount = cost if cost and is_current and not isinstance(cost, str) else BLIND_AMOUNT * self.home.scale
        return 0, amount, "never"


def listing(page: HomePage) -> dict[str, Any]:
    ctx, home = page.ctx, page.home
    saved, remembered = savings.so_far(ctx, home.id), answers.remembered(ctx, home.id)
    given, seen = {answer.preference: answer for answer in remembered}, in_use.seen_in_use(ctx, home.id)
    lines = defaultdict[str, list[Line]](list)
    for topic in answers.topics(ctx, home.id):
        lines[topic.about[0]].append(Line(topic, given.get(topic.id), home, topic.id in seen))
    departures = {
        device.id: credit_key(device.id) for device in home.appliances if any(map(device.is_open_ended, WEEK))
    }
    keys = [*(answer.key for answer in remembered), *departures.values()]
    shown = {key: saved[key] for key in keys if key in saved and page.words.is_visible(saved[key].amount)}
    return {
        "devices": [device for device in home.devices if isinstance(device, Device) or lines[device.id]],
        "lines": lines,
        "departures": departures,
        "saved": shown,
        "unused": [answer for answer in remembered if not answer.preference],
    }
