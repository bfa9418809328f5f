"""A home's runs as an iCalendar feed."""

import re
import uuid
from datetime import UTC

from app.home.words import Words
from app.planner.plan import shown_run
from app.services.context import Context
from app.services.homes import homes
from app.services.plans import history, plans
from app.timing import DAY, HOUR

PAST = 14 * DAY


def feed(ctx: Context, home_id: str) -> bytes:
    """A run keeps its id when it moves, so that a calendar moves the event and adds no second one."""
    # Imported here, since it takes 4 MB, and most homes have no calendar.
    from icalendar import Calendar, Event

    stored, home, now = plans.current(ctx, home_id), homes.get(ctx, home_id), ctx.clock()
    words, calendar = Words(home, now), Calendar()
    calendar.add("prodid", "-//Whenabouts//Plan//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _one_line(home.name))
    calendar.add("refresh-interval", HOUR, parameters={"VALUE": "DURATION"})
    for job in history.jobs(ctx, home_id, now - PAST):
        said = words.paying_in(job.currency)
        for number, run in enumerate(shown_run(job, run, said) for run in job.runs):
            event = Event()
            event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, f"whenabouts:{home_id}/{job.id}/{number}")))
            event.add("sequence", stored.revision)
            event.add("summary", _one_line(job.device.name))
            event.add("description", _one_line(f"{said.money(run.energy_cost)}. {run.instruction or ''} {run.why}"))
            event.add("status", "TENTATIVE" if run.provisional or (run.guess and job.is_open) else "CONFIRMED")
            event.add("transp", "TRANSPARENT")
            for name, moment in (("dtstamp", stored.made_at), ("dtstart", run.start), ("dtend", run.end)):
                event.add(name, moment.astimezone(UTC))
            calendar.add_component(event)
    return bytes(calendar.to_ical())


def _one_line(text: str) -> str:
    """The format has no escape for most control characters, and some readers break lines at Unicode's."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip()
