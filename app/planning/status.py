"""What a hub polls: the stored plan, read against the clock."""

from datetime import datetime

from pydantic import Field

from app.home.plan import Plan, Question
from app.planning import plans
from app.planning.context import Context
from app.schema import Model
from app.store import homes
from app.store.tables import PlanRow
from app.timing import QUARTER, floor_quarter


class DeviceStatus(Model):
    run_now: bool
    next_start: datetime | None = Field(description="Of the run under way, or else of the next one.")
    next_end: datetime | None


class Status(Model):
    devices: dict[str, DeviceStatus]
    price_now: float | None = Field(description="Null where there is only an estimate.")
    question: Question | None


def status(ctx: Context, home_id: str) -> Status:
    """Never waits for a search that is already under way: until it ends, the last plan holds."""
    with ctx.db.read() as session:
        home, stored = homes.get(session, home_id), session.get(PlanRow, home_id)
    if not stored or not (plans.is_fresh(stored, home, ctx.clock()) or ctx.planning_locks[home_id].locked()):
        stored = plans.current(ctx, home_id)
    plan, now = Plan.model_validate(stored.document), ctx.clock()
    slot = (now - floor_quarter(stored.made_at)) // QUARTER
    return Status(
        devices={device["id"]: _device_status(plan, device["id"], now) for device in home.document["devices"]},
        price_now=stored.prices[slot] if 0 <= slot < len(stored.prices) else None,
        question=plan.question,
    )


def _device_status(plan: Plan, device_id: str, now: datetime) -> DeviceStatus:
    for run in plan.runs:
        if run.device == device_id and run.end > now:
            return DeviceStatus(run_now=run.start <= now, next_start=run.start, next_end=run.end)
    return DeviceStatus(run_now=False, next_start=None, next_end=None)
