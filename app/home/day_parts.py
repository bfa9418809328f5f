"""The parts of the day, as a household thinks of them."""

from datetime import time
from typing import NamedTuple

from app.messages import Message, _
from app.timing import MINUTES_PER_DAY, minute_of_day, minutes_between


class DayPart(NamedTuple):
    name: str
    phrase: Message
    between: tuple[time, time]

    def holds(self, wall: time) -> bool:
        return (minute_of_day(wall) - minute_of_day(self.between[0])) % MINUTES_PER_DAY < minutes_between(*self.between)


NIGHT = DayPart("night", _("at night"), (time(22), time(6)))
DAY_PARTS = (
    DayPart("morning", _("in the morning"), (time(6), time(9))),
    DayPart("daytime", _("during the day"), (time(9), time(17))),
    DayPart("evening", _("in the evening"), (time(17), time(22))),
    NIGHT,
)
