"""What a hub polls: the stored plan, read against the clock."""

from contextlib import nullcontext, suppress
from datetime import datetime
from typing import NamedTuple

from pydantic import Field

from app.errors import CannotStore
from app.home.model import Home
from app.home.words import Words
from app.planner.plan import Plan, Question, Summary, shown
from app.schema import Model
from app.services.context import Context
from app.services.plans import plans
from app.services.plans.situation import home_of
from app.store import homes
from app.store.tables import PlanRow
from app.timing import QUARTER, floor_quarter


class DeviceStatus(Model):
    run_now: bool
    next_start: datetime | None = Field(description="Of the run under way, or else of the next one.")
    next_end: datetime | None
    note: str | None = Field(
        description="Why it is not planned, what to do with its delay button, or that its last job was missed or short."
    )


class Status(Model):
    """Every key is always there."""

    devices: dict[str, DeviceStatus]
    price_now: float | None = Field(description="All-in. Null where there is only an estimate.")
    question: Question | None
    quiet: bool = Field(description="It is the home's quiet hours: no notification should be sent.")
    currency: str
    energy_cost: float
    saving: float | None
    provisional: bool


class Snapshot(NamedTuple):
    """A stored plan, worded. `stored` is without its document, which would only take up memory."""

    home: Home
    plan: Plan
    stored: PlanRow


def ready_status(ctx: Context, home_id: str) -> Status | None:
    """Without planning or parsing, if the plan in memory still holds. So it does while a search for the next is on."""
    snapshot, now = ctx.snapshots.get(home_id), ctx.clock()
    query = "SELECT home.revision, plan.revision FROM home JOIN plan ON plan.home_id = home.id WHERE home.id = ?"
    if not isinstance(snapshot, Snapshot) or not (revisions := ctx.db.fetch_one(query, home_id)):
        return None
    is_fresh = plans.is_fresh(snapshot.stored, revisions[0], now)
    if revisions[1] == snapshot.stored.revision and (is_fresh or ctx.planning_locks[home_id].locked()):
        return _status(snapshot, now)
    return None


def status(ctx: Context, home_id: str) -> Status:
    """Never waits for a search that is already under way: until it ends, the last plan holds."""
    if ready := ready_status(ctx, home_id):
        return ready
    with ctx.db.read() as session:
        row, stored = homes.get(session, home_id), session.get(PlanRow, home_id)
    if not stored or not (plans.is_fresh(stored, row.revision, ctx.clock()) or ctx.planning_locks[home_id].locked()):
        # On a full disk the last plan holds too, or a device that is on would never be told to stop.
        with suppress(CannotStore) if stored else nullcontext():
            plans.current(ctx, home_id)
        with ctx.db.read() as session:
            row, stored = homes.get(session, home_id), session.get_one(PlanRow, home_id)
    home = home_of(row)
    plan = shown(Summary.model_validate(stored.document), Words(home, ctx.clock()))
    stored.document = {}
    snapshot = ctx.snapshots[home_id] = Snapshot(home, plan, stored)
    return _status(snapshot, ctx.clock())


def _status(snapshot: Snapshot, now: datetime) -> Status:
    home, plan, stored = snapshot
    upcoming = {run.device: run for run in reversed(plan.runs) if run.end > now}
    reasons = {unplanned.device: unplanned.reason for unplanned in plan.unplanned}
    notices = {notice.device: notice.text for notice in plan.notices}
    devices = {}
    for device in home.devices:
        run = upcoming.get(device.id)
        devices[device.id] = DeviceStatus(
            run_now=run is not None and run.start <= now,
            next_start=run.start if run else None,
            next_end=run.end if run else None,
            note=reasons.get(device.id) or (run and run.instruction) or notices.get(device.id),
        )
    slot = (now - floor_quarter(stored.made_at)) // QUARTER
    return Status(
        devices=devices,
        price_now=stored.prices[slot] if 0 <= slot < len(stored.prices) else None,
        question=plan.question,
        quiet=home.after_quiet_hours(now) > now,
        currency=plan.currency,
        energy_cost=round(plan.energy_cost, 4),
        saving=None if plan.saving is None else round(plan.saving, 4),
        provisional=plan.provisional,
    )
