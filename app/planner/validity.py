"""How long a plan holds if nobody says anything."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from app.jobs.facts import Event, State
from app.jobs.life import over_at
from app.jobs.model import Job
from app.planner.question import Ask
from app.planner.situation import Situation
from app.timing import DAY, HOUR, MINUTE, local_day, midnight


def valid_until(jobs: Sequence[Job], situation: Situation, question: Ask | None) -> datetime:
    now, zone = situation.now, situation.home.zone
    moments = [midnight(local_day(now, zone) + DAY, zone), situation.beliefs.patience.next_change()]
    moments += [job.closes for job in jobs if job.state in (State.SKIPPED, State.UNPLUGGED)]
    moments += [moment for job in jobs if job.is_open for moment in _turning_points(job, situation)]
    if situation.home.stores or situation.home.peak_tariff or (question and question.kind == "departure"):
        # So that the plan keeps looking two days ahead, and no button names a time that is too near.
        moments.append(now.replace(minute=0, second=0, microsecond=0) + HOUR)
    return min(moment for moment in moments if moment and moment > now)


def _turning_points(job: Job, situation: Situation) -> Iterator[datetime]:
    """The moments at which an open job may pass into a state that calls for another plan."""
    record = situation.record(job.device.id)
    yield job.closes
    yield from (run.end for run in job.runs[-1:])
    for call in job.calls:
        if call.word_by and (call.start >= situation.now or job.state is State.CALLED):
            yield min(call.word_by, call.end)
    if record.unplugged_at or job.is_open_ended(job.device):
        yield job.opens
    if record.full_since:
        yield from (run.start for run in job.runs[:1])
    if job.state is State.METERED and (measured := job.last(Event.MEASURED)) and measured.draw:
        yield over_at(measured.draw, job)
        # If it is running over, it must not be off for an instant.
        yield from (run.end - MINUTE for run in job.runs)
