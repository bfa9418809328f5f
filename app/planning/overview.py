"""Everything that the plan page shows."""

from dataclasses import dataclass

from app.home.beliefs import Beliefs
from app.home.plan import Job, Plan
from app.planning import answers, plans, situation
from app.planning.context import Context
from app.prices.curve import Curve
from app.store import homes
from app.timing import DAY, HOUR, Horizon


@dataclass(frozen=True)
class Overview:
    plan: Plan
    jobs: list[Job]
    curve: Curve
    beliefs: Beliefs
    last_reply: answers.Asked | None


def overview(ctx: Context, home_id: str) -> Overview:
    plan, now = plans.current_plan(ctx, home_id), ctx.clock()
    with ctx.db.read() as session:
        known = situation.load(session, homes.get(session, home_id), now)
    jobs = [job for job in known.earlier if job.runs and not job.has_ended(now)]
    start = min([now - HOUR, *(run.start for run in plan.runs)])
    end = max([start + DAY, *(run.end + HOUR for run in plan.runs)])
    jobs.sort(key=lambda job: job.runs[0].start)
    curve = known.curve(Horizon.covering(start, end))
    return Overview(plan, jobs, curve, Beliefs(known.home, known.memory, now), answers.last_reply(ctx, home_id))
