"""Everything that the plan page shows."""

from dataclasses import dataclass

from app.home.device import Device
from app.jobs.model import Job, Plan
from app.planner.agenda import next_jobs
from app.planner.energy_prices import Supply
from app.questions.beliefs import Beliefs
from app.services.context import Context
from app.services.plans import answers, plans, situation
from app.store import homes
from app.timing import DAY, HOUR, Horizon

LONGEST_TIMELINE = 2 * DAY


@dataclass(frozen=True)
class Overview:
    """`jobs` are in the order in which they start. `idle` devices have none."""

    plan: Plan
    jobs: list[Job]
    idle: list[Device]
    supply: Supply
    beliefs: Beliefs
    last_reply: answers.Asked | None


def overview(ctx: Context, home_id: str) -> Overview:
    plan = plans.current_plan(ctx, home_id)
    with ctx.db.read() as session:
        known = situation.load(session, homes.get(session, home_id), now := ctx.clock())
    stored = {job.id: job for job in known.earlier}
    jobs = [stored.get(job.id, job) for job in next_jobs(known.beliefs, known.earlier)]
    jobs.sort(key=lambda job: (not job.runs, job.runs[0].start if job.runs else job.opens))
    idle = [device for device in known.home.devices if all(job.device != device.id for job in jobs)]
    start = min([now - HOUR, *(run.start for run in plan.runs)])
    end = max([start + DAY, *(run.end + HOUR for run in plan.runs if run.start < now + LONGEST_TIMELINE)])
    supply = known.supply(Horizon.covering(start, end))
    return Overview(plan, jobs, idle, supply, known.beliefs, answers.last_reply(ctx, home_id))
