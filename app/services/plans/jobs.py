"""Requests, one-off changes and reports."""

from collections.abc import Callable

from app.errors import NotFound
from app.home.editing import find
from app.jobs.model import Job
from app.planner.changes import Changes
from app.services.context import Context
from app.services.plans import plans, situation
from app.store.tables import JobRow


def act(ctx: Context, home_id: str, device_id: str, action: Callable[[Changes], list[Job]]) -> None:
    plans.current(ctx, home_id)
    with plans.changing(ctx, home_id) as (session, row):
        known = situation.load(session, row, ctx.clock())
        for job in action(Changes(known, find(known.home.devices, device_id, "device"))):
            plans.store_job(session, home_id, job)


def restore(ctx: Context, home_id: str, device_id: str) -> None:
    """Takes back a skip, a one-off change or a request, unless the job has started."""
    with plans.changing(ctx, home_id) as (session, row):
        known = situation.load(session, row, ctx.clock())
        job = Changes(known, find(known.home.devices, device_id, "device")).job
        if job and job.touched and not job.has_started(known.now):
            session.delete(session.get_one(JobRow, (home_id, job.id)))


def say_whether_it_ran(ctx: Context, home_id: str, job_id: str, *, ran: bool) -> None:
    with plans.changing(ctx, home_id) as (session, _):
        row = session.get(JobRow, (home_id, job_id))
        if not row or not (job := Job.model_validate(row.document)).has_ended(ctx.clock()):
            raise NotFound("No such job has run.")
        plans.store_job(
            session, home_id, job.but(confirmed=True) if ran else job.but(runs=(), skipped=True, touched=True)
        )
