"""Keeps what a battery took off the price of each quarter hour, so that a job that has run can be costed again."""

from dataclasses import replace
from itertools import groupby

from sqlmodel import Session

from app.planner.outlook import Outlook
from app.planner.situation import Situation
from app.store.series import discounts


def note(session: Session, planned: Situation, outlook: Outlook | None) -> None:
    """Each plan rewrites those from its first quarter hour on, so a past one keeps the last plan's view."""
    home = planned.home
    if not outlook or not home.has_a_battery:
        if planned.discounts and planned.discounts[-1].end > planned.now.timestamp():
            discounts.end_at(session, home.id, int(planned.now.timestamp()))
        return
    amounts = replace(planned, outlook=outlook).discount(outlook.horizon).round(9)
    start, merged = int(outlook.horizon.start.timestamp()), []
    for amount, slots in groupby(amounts.tolist()):
        end = start + 900 * len(list(slots))
        merged.append((start, end, amount))
        start = end
    discounts.merge(session, home.id, merged)
