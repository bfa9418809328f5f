"""What a hub polls: the stored plan, read against the clock."""

from contextlib import nullcontext, suppress
from datetime import datetime
from typing import NamedTuple

from pydantic import Field

from app.errors import CannotStore
from app.home.device import Device
from app.home.model import Home
from app.home.words import Words
from app.planner.plan import Plan, Summary, shown
from app.planner.question import Question
from app.schema import Model
from app.services.context import Context
from app.services.plans import plans
from app.services.plans.orders import SWITCHED_ON, Order, Orders
from app.services.plans.situation import home_of
from app.store import homes
from app.store.tables import PlanRow
from app.timing import QUARTER, floor_quarter


class DeviceStatus(Order):
    run_now: bool = Field(description="For a store: it is told to `charge`, `heat` or `keep`.")
    next_start: datetime | None = Field(description="Of the run under way, or else of the next one.")
    next_end: datetime | None
    note: str | None = Field(
        description="Why it is not planned, what to do with its delay button, or that its last job was missed or "
        "short. For a store: why its range can't be held, or what had to be guessed."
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
    """A stored plan, worded. `stored` has no document and `plan` no slots, which would only take up memory."""

    home: Home
    plan: Plan
    orders: Orders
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
    summary = Summary.model_validate(stored.document)
    plan = shown(summary, Words(home, ctx.clock())).model_copy(update={"slots": []})
    stored.document = {}
    snapshot = ctx.snapshots[home_id] = Snapshot(home, plan, Orders.of(summary, home), stored)
    return _status(snapshot, ctx.clock())


def _status(snapshot: Snapshot, now: datetime) -> Status:
    home, plan, orders, stored = snapshot
    upcoming = {run.device: run for run in reversed(plan.runs) if run.end > now}
    reasons = {unplanned.device: unplanned.reason for unplanned in plan.unplanned}
    notices = {notice.device: notice.text for notice in plan.notices}
    notes, told = {store.device: store.note for store in plan.stores}, orders.now(Words(home, now))
    devices = {}
    for device in home.devices:
        order = told.get(device.id)
        if isinstance(device, Device):
            run = upcoming.get(device.id)
            span, is_on = run and (run.start, run.end), run is not None and run.start <= now
            note = reasons.get(device.id) or (run and run.instruction) or notices.get(device.id)
        else:
            span, is_on = orders.switched_on(device, now), told[device.id].mode in SWITCHED_ON
            note = notes.get(device.id)
        start, end = span or (None, None)
        devices[device.id] = DeviceStatus(run_now=is_on, next_start=start, next_end=end, note=note, **dict(order or ()))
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
