"""Adds up what the answers about comfort save, as the plans that use them are carried out."""

from sqlmodel import Session

from app.planner.situation import Situation
from app.store.tables import AnswerRow
from app.timing import HOUR

# A plan with stores is renewed every hour. If one lasted much longer, the server was down and told the stores nothing.
FOLLOWED_FOR = 2 * HOUR


def note(session: Session, planned: Situation) -> None:
    """Before a new plan takes the place of `planned.outlook`."""
    if not (outlook := planned.outlook):
        return
    end = min(planned.now, outlook.start + FOLLOWED_FOR)
    for widened in filter(None, (course.widened for course in outlook.courses)):
        for day in widened.days:
            if not (saved := day.saved(widened.counted_until, end)):
                continue
            # An answer that has been changed since starts again from nothing.
            if (answer := session.get(AnswerRow, (planned.home.id, day.key))) and answer.answered_at <= outlook.start:
                answer.saved += saved
