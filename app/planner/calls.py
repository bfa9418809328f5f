"""Keeps the record of when a job's device was told to run. That is all that is known of one that never reports."""

from collections.abc import Sequence

from app.jobs.facts import Call, State, made_by
from app.jobs.progress import Progress
from app.jobs.runs import Run
from app.planner.situation import Situation
from app.timing import MINUTE

# How long a start may go unreported before it is tried again. Readings take longer to show a gentle start.
PATIENCE, PATIENCE_WITH_READINGS = 10 * MINUTE, 25 * MINUTE


def calls_for(progress: Progress, runs: Sequence[Run], situation: Situation) -> tuple[Call, ...]:
    """The calls that have been made, and one for each run that is still to come."""
    job, now, record = progress.job, situation.now, situation.record(progress.device.id)
    calls = list(made_by(job.calls, now))
    was_due = any(call.start == now and not call.follows_suit for call in job.calls)
    if progress.state is State.REPORTED and not any(run.holds(now) for run in runs):
        calls.append(Call(start=now, end=now, follows_suit=not was_due))
    # A hub that has reported on this job, or on one that ran while this one waited, will do so again.
    asked = job.facts[0].at if job.facts else now
    before = (o for o in situation.jobs if o.device.id == job.device.id and o.runs and o.runs[-1].end > asked)
    heard = any(each.was_reported for each in (job, *(before if job.origin == "request" else ())))
    is_metered = record.is_metered(now)
    patience = PATIENCE_WITH_READINGS if is_metered else PATIENCE
    for run in runs:
        start = max(run.start, now)
        if run.end <= now:
            continue
        if not (progress.is_on and start == now):
            expects_word = heard or is_metered or record.habits.reports_starts
            calls.append(Call(start=start, end=run.end, word_by=start + patience if expects_word else None))
        elif calls and calls[-1].end == now:
            calls[-1] = calls[-1].model_copy(update={"end": run.end})
        else:
            calls.append(Call(start=now, end=run.end, follows_suit=not was_due))
    return tuple(calls)
