"""How a preference, its question and its answers are put."""

from app.home.day_parts import DAY_PARTS
from app.home.model import Home
from app.messages import Message, _, clock, money, the, weekdays
from app.questions.leeway import Leeway
from app.questions.topics import Topic
from app.schema import Answer
from app.timing import WEEK


def when(preference: Topic, home: Home, device_id: str | None = None) -> Message:
    """The preference as said of one device: "at night (22:00–06:00)", "at the same time as the dryer"."""
    if isinstance(preference, Leeway):
        return preference.when(home)
    if not preference.between:
        one, other = preference.about
        return _("at the same time as {other}", other=the(home.name_of(one if other == device_id else other)))
    start, end = map(clock, preference.between)
    hours = _("between {start} and {end}", start=start, end=end)
    for part in DAY_PARTS:
        if part.between == preference.between:
            hours = _("{part} ({start}–{end})", part=part.phrase, start=start, end=end)
    return hours if preference.on_days == WEEK else _("{hours} {days}", hours=hours, days=weekdays(preference.on_days))


def subject(preference: Topic, home: Home) -> Message:
    return _("{name} {when}", name=home.name_of(preference.about[0]), when=when(preference, home))


def question(preference: Topic, home: Home) -> Message:
    if isinstance(preference, Leeway):
        return preference.question(home)
    device = the(home.name_of(preference.about[0]))
    return _("Would you mind {device} running {when}?", device=device, when=when(preference, home))


def answer(cost: Answer, topic: Topic | None = None) -> Message:
    if cost == "never":
        return _("Never")
    if cost and isinstance(topic, Leeway):
        return topic.only_if(cost)
    return _("Only if it saves {amount}", amount=money(cost)) if cost else _("Fine")
