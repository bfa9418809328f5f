"""What a household wishes for a device's next job, and what it or its hub reports."""

from collections.abc import Callable
from datetime import datetime
from typing import Literal, Self

from pydantic import Field

from app.errors import NotFound, Refusal
from app.files import decode, parse_json
from app.jobs.facts import Event, Fact
from app.jobs.life import reviewed
from app.jobs.wishes import Wish, Wishes
from app.messages import _
from app.schema import Model, validated
from app.services.context import Context
from app.services.plans import departures, receipts, situation
from app.services.plans.desk import desk
from app.store.tables import JobRow
from app.timing import DAY, MINUTE, Instant

Action = Literal["request", "change", "run-now", "skip", "restore"]
Sighting = Literal["started", "stopped", "finished"]

# A hub's clock may be this far ahead of ours.
CLOCK_SKEW = 10 * MINUTE
OLDEST_REPORT = 30 * DAY


class Report(Model):
    at: Instant | None = Field(None, description="When it happened, if that was not just now.")

    @classmethod
    def read(cls, body: bytes) -> Self:
        """Hubs send whatever their trigger held, so all but `at` is ignored."""
        try:
            sent = parse_json(decode(body))
        except Refusal:
            sent = None
        return validated(cls, {"at": sent.get("at")} if isinstance(sent, dict) else {})


def wish(ctx: Context, home_id: str, device_id: str, action: Action, wish: Wish, key: str | None = None) -> None:
    with desk(ctx, home_id) as at_desk:
        device = at_desk.device(device_id)
        if receipts.is_a_retry(at_desk.session, home_id, key, f"{device_id}/{action}", wish, at_desk.now):
            return
        before = at_desk.jobs(device_id)
        wishes = Wishes(device, at_desk.known.home, at_desk.now, list(before), bool(key))
        actions: dict[Action, Callable[[], None]] = {
            "request": lambda: wishes.request(wish),
            "change": lambda: wishes.change(wish),
            "run-now": wishes.run_now,
            "skip": wishes.skip,
            "restore": wishes.restore,
        }
        actions[action]()
        at_desk.save(before, wishes.jobs)
        departures.follow_wish(at_desk, device_id, wishes.jobs)


def report(
    ctx: Context,
    home_id: str,
    device_id: str,
    what: Sighting,
    sent: Report,
    key: str | None = None,
    *,
    by_person: bool = False,
) -> None:
    with desk(ctx, home_id) as at_desk:
        at_desk.device(device_id)
        at = not_ahead(sent.at, at_desk.now, "at")
        if at < at_desk.now - OLDEST_REPORT:
            raise Refusal(_("should be within the last {days} days", days=OLDEST_REPORT.days), "at")
        if not receipts.is_a_retry(at_desk.session, home_id, key, f"{device_id}/{what}", sent, at_desk.now):
            with at_desk.files(device_id, at) as files:
                files.file([Fact(event=Event(what), at=at, by_person=by_person)])


def say_whether_it_ran(ctx: Context, home_id: str, job_id: str, *, ran: bool) -> None:
    with desk(ctx, home_id) as at_desk:
        row = at_desk.session.get(JobRow, (home_id, job_id))
        if not row or (job := situation.job_of(row)).is_open:
            raise NotFound(_("No such job has run."))
        fact = Fact(event=Event.VOUCHED if ran else Event.DENIED, at=at_desk.now)
        at_desk.save([job], [reviewed(job.after(fact), at_desk.now)])
        at_desk.learn(job.device.id)


def not_ahead(moment: datetime | None, now: datetime, field: str) -> datetime:
    if moment and moment > now + CLOCK_SKEW:
        raise Refusal(_("is in the future; check the clock and the time zone of what sent it"), field)
    return min(moment or now, now)
