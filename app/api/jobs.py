from collections.abc import Callable
from typing import Annotated

from fastapi import Body, Response

from app.api.routing import Ctx, api_router
from app.jobs.model import Job, Plan
from app.planner.changes import Changes, Wish
from app.services.context import Context
from app.services.plans import history, jobs, plans

router = api_router("jobs", "/homes/{home_id}")


def _plan_after(ctx: Context, home_id: str, device_id: str, action: Callable[[Changes], list[Job]]) -> Plan:
    jobs.act(ctx, home_id, device_id, action)
    return plans.current_plan(ctx, home_id)


@router.post("/devices/{device_id}/request")
def request_job(ctx: Ctx, home_id: str, device_id: str, wish: Annotated[Wish | None, Body()] = None) -> Plan:
    """The device is loaded or plugged in. If it can't finish in time, it starts at once and says when it will."""
    return _plan_after(ctx, home_id, device_id, lambda changes: changes.request(wish or Wish()))


@router.post("/devices/{device_id}/change")
def change_job(ctx: Ctx, home_id: str, device_id: str, wish: Wish) -> Plan:
    """Changes the device's next job, and no later one."""
    return _plan_after(ctx, home_id, device_id, lambda changes: changes.change(wish))


@router.post("/devices/{device_id}/run-now")
def run_job_now(ctx: Ctx, home_id: str, device_id: str) -> Plan:
    """At once, or as soon as the power limit allows."""
    return _plan_after(ctx, home_id, device_id, Changes.run_now)


@router.post("/devices/{device_id}/skip")
def skip_job(ctx: Ctx, home_id: str, device_id: str) -> Plan:
    return _plan_after(ctx, home_id, device_id, Changes.skip)


@router.post("/devices/{device_id}/restore")
def restore_job(ctx: Ctx, home_id: str, device_id: str) -> Plan:
    """Takes back a request, a change or a skip."""
    jobs.restore(ctx, home_id, device_id)
    return plans.current_plan(ctx, home_id)


@router.post("/devices/{device_id}/started")
def report_start(ctx: Ctx, home_id: str, device_id: str) -> Plan:
    """Confirms the run. If it is not the planned one, the plan is made to fit the facts."""
    return _plan_after(ctx, home_id, device_id, Changes.started)


@router.post("/devices/{device_id}/finished")
def report_finish(ctx: Ctx, home_id: str, device_id: str) -> Plan:
    """The whole job is done. For a charge, that cancels its remaining runs."""
    return _plan_after(ctx, home_id, device_id, Changes.finished)


@router.get("/history")
def get_history(ctx: Ctx, home_id: str, by: history.Grouping = "week") -> list[history.Period]:
    return history.periods(ctx, home_id, by)


@router.get("/history.csv", response_class=Response, responses={200: {"content": {"text/csv": {}}}})
def get_history_csv(ctx: Ctx, home_id: str) -> Response:
    return Response(history.as_csv(ctx, home_id), media_type="text/csv")
