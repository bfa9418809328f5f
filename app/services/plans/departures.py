"""When a car is needed: the replies to that question, and the stays that teach us not to ask it."""

import math
from collections.abc import Callable
from datetime import datetime

from app.errors import Conflict, Refusal
from app.jobs.facts import Event
from app.jobs.model import Job
from app.jobs.stays import Stay, merged, stays_in
from app.jobs.windows import DAYS_AHEAD
from app.jobs.wishes import Wishes
from app.messages import _
from app.questions import needed
from app.questions.needed import Needed
from app.services.plans import books, levels
from app.services.plans.desk import Desk
from app.store import questions
from app.store.readings import Series
from app.store.tables import QuestionRow
from app.timing import DAY, HOUR

# A stay that began longer ago than this is left as it was recorded.
LOOK_BACK = 14 * DAY


def answer(at_desk: Desk, question: QuestionRow, asked: Needed, hours: float) -> None:
    """A reply that comes after the car is full, or has left, changes no plan. It still shows that someone replies."""
    if question.state == "answered":
        if question.cost != hours:
            raise Conflict(_("that question already has a different answer"), "question_id")
        return
    if not (device := at_desk.known.home.device(asked.device)) or device.finish_by != "?":
        raise Conflict(_("the home has changed, and that question no longer applies"), "question_id")
    if 24 * DAYS_AHEAD < hours < math.inf:
        raise Refusal(_("should be the cost of one of the question’s choices"), "cost")
    at, job = asked.time_of(hours), _job_in(at_desk, asked)
    if job and job.is_spoken_for:
        raise Conflict(_("another time has been given since"), "question_id")
    _close(at_desk, question, hours, at)
    if job:
        _change(at_desk, asked.device, lambda wishes: wishes.tell(at if at and at > at_desk.now else None))


def undo(at_desk: Desk, question: QuestionRow, asked: Needed) -> None:
    """A time that was given since stays."""
    job = _job_in(at_desk, asked) if question.cost is not None else None
    if job and (not job.has_its_own_deadline or job.closes == asked.time_of(question.cost or 0)):
        _change(at_desk, asked.device, Wishes.take_back_what_was_told)


def follow_wish(at_desk: Desk, device_id: str, jobs: list[Job]) -> None:
    """A time that is given in another way answers the open question too, and "run now" says "sooner"."""
    question = questions.open_one(at_desk.session, at_desk.row.id)
    asked = question and Needed.in_key(question.key)
    job = next((job for job in jobs if job.is_open), None)
    if job and question and asked and asked.device == device_id:
        at = None if job.is_open_ended(job.device) else job.closes
        if at or job.last(Event.TOLD, Event.HURRIED):
            _close(at_desk, question, asked.cost_of(at), at)
    if job and job.device.finish_by == "?":
        _learn_from_word(at_desk, job)


def follow_plug(at_desk: Desk, series: Series, first: int) -> None:
    """Readings from `first` on have come in."""
    changes = levels.crossings(at_desk, series, first - int(LOOK_BACK.total_seconds()), 0.5)
    if not (stays := stays_in(changes)):
        return
    jobs, known = (
        at_desk.jobs(series.device, stays[0].arrived),
        books.record(at_desk.session, series.home_id, series.device).stays,
    )
    at_desk.note(series.device, stays=merged(known, [stay._replace(kwh=_need_in(stay, jobs)) for stay in stays]))


def _need_in(stay: Stay, jobs: list[Job]) -> float | None:
    return next((job.needed_kwh for job in jobs if stay.arrived - HOUR <= job.ready < stay.left), None)


def _learn_from_word(at_desk: Desk, job: Job) -> None:
    """Where nothing reports that a car leaves, it is taken to leave when it was said to be needed."""
    record = books.record(at_desk.session, at_desk.row.id, job.device.id)
    if record.plugged_in_at or record.unplugged_at:
        return
    others = [stay for stay in record.stays if stay.arrived != job.ready]
    if not job.is_open_ended(job.device):
        others.append(Stay(job.ready, job.closes, job.needed_kwh))
    elif job.last(Event.TOLD):
        others.append(Stay(job.ready, job.ready + job.device.needing(job.needed_kwh).length, job.needed_kwh))
    at_desk.note(job.device.id, stays=merged((), others))


def _job_in(at_desk: Desk, asked: Needed) -> Job | None:
    """The open one of the stay that was asked about."""
    jobs = at_desk.jobs(asked.device) if at_desk.known.home.device(asked.device) else []
    return next((job for job in jobs if job.is_open and Needed.of(asked.device, job.ready) == asked), None)


def _close(at_desk: Desk, question: QuestionRow, hours: float, at: datetime | None) -> None:
    question.state, question.cost, question.replied_at = "answered", hours, at_desk.now
    question.reply, at_desk.calls_for_a_plan = needed.answer(at), True


def _change(at_desk: Desk, device_id: str, change: Callable[[Wishes], None]) -> None:
    before = at_desk.jobs(device_id)
    change(wishes := Wishes(at_desk.device(device_id), at_desk.known.home, at_desk.now, list(before)))
    at_desk.save(before, wishes.jobs)
    for job in wishes.jobs:
        if job.is_open and job not in before:
            _learn_from_word(at_desk, job)
