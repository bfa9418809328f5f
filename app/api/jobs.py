from typing import Annotated

from fastapi import Body, Header, Response

from app.api.routing import Ctx, RawBody, api_router
from app.jobs.wishes import Wish
from app.planner.plan import Plan
from app.services.context import Context
from app.services.homes import devices
from app.services.plans import history, jobs, plans, readings, receipts
from app.services.plans.jobs import Report

router = api_router("jobs", "/homes/{home_id}")

Key = Annotated[
    receipts.Key | None,
    Header(alias="Idempotency-Key", description="For a week, the same call with the same key changes nothing."),
]
REPORT = {"requestBody": {"content": {"application/json": {"schema": Report.model_json_schema()}}}}


def _wish(ctx: Context, home_id: str, device_id: str, action: jobs.Action, key: Key, wish: Wish | None = None) -> Plan:
    jobs.wish(ctx, home_id, device_id, action, wish or Wish(), key)
    return plans.current_plan(ctx, home_id)


def _report(ctx: Context, home_id: str, device_id: str, what: jobs.Sighting, key: Key, body: bytes) -> Plan:
    jobs.report(ctx, home_id, device_id, what, Report.read(body), key)
    return plans.current_plan(ctx, home_id)


@router.post("/devices/{device_id}/request")
def request_job(
    ctx: Ctx, home_id: str, device_id: str, wish: Annotated[Wish | None, Body()] = None, key: Key = None
) -> Plan:
    """The device is loaded or plugged in. If it can't finish in time, it starts at once and says when it will.

    With no key, the same request within an hour is a retry, as long as its job is still open.
    """
    return _wish(ctx, home_id, device_id, "request", key, wish)


@router.post("/devices/{device_id}/change")
def change_job(ctx: Ctx, home_id: str, device_id: str, wish: Wish, key: Key = None) -> Plan:
    """Changes the device's next job, and no later one."""
    return _wish(ctx, home_id, device_id, "change", key, wish)


@router.post("/devices/{device_id}/run-now")
def run_job_now(ctx: Ctx, home_id: str, device_id: str, key: Key = None) -> Plan:
    """At once, or as soon as the power limit allows."""
    return _wish(ctx, home_id, device_id, "run-now", key)


@router.post("/devices/{device_id}/skip")
def skip_job(ctx: Ctx, home_id: str, device_id: str, key: Key = None) -> Plan:
    return _wish(ctx, home_id, device_id, "skip", key)


@router.post("/devices/{device_id}/restore")
def restore_job(ctx: Ctx, home_id: str, device_id: str, key: Key = None) -> Plan:
    """Takes back a request, a change or a skip."""
    return _wish(ctx, home_id, device_id, "restore", key)


@router.post("/devices/{device_id}/started", openapi_extra=REPORT)
def report_start(ctx: Ctx, home_id: str, device_id: str, sent: RawBody, key: Key = None) -> Plan:
    """It is drawing power. If that is not as planned, the plan is made to fit."""
    return _report(ctx, home_id, device_id, "started", key, sent)


@router.post("/devices/{device_id}/stopped", openapi_extra=REPORT)
def report_stop(ctx: Ctx, home_id: str, device_id: str, sent: RawBody, key: Key = None) -> Plan:
    """It is not drawing power, and the job isn't done. What is left is planned again."""
    return _report(ctx, home_id, device_id, "stopped", key, sent)


@router.post("/devices/{device_id}/finished", openapi_extra=REPORT)
def report_finish(ctx: Ctx, home_id: str, device_id: str, sent: RawBody, key: Key = None) -> Plan:
    """The whole job is done. For a charge, that cancels its remaining runs."""
    return _report(ctx, home_id, device_id, "finished", key, sent)


@router.post("/readings")
def add_readings(ctx: Ctx, home_id: str, sent: readings.Readings) -> readings.Taken:
    """In any order, and weeks old if need be. The runs that they show correct the plan and the history."""
    return readings.take(ctx, home_id, sent)


@router.get("/devices/{device_id}/habits")
def get_habits(ctx: Ctx, home_id: str, device_id: str) -> devices.Learned:
    """What its jobs and readings have taught us."""
    return devices.habits_of(ctx, home_id, device_id)


@router.get("/habits")
def get_habits_of_house(ctx: Ctx, home_id: str) -> devices.HouseHabits:
    """What the readings of the house as a whole have taught us."""
    return devices.habits_of_house(ctx, home_id)


@router.get("/history")
def get_history(ctx: Ctx, home_id: str, by: history.Grouping = "week") -> list[history.Period]:
    return history.periods(ctx, home_id, by)


@router.get("/history.csv", response_class=Response, responses={200: {"content": {"text/csv": {}}}})
def get_history_csv(ctx: Ctx, home_id: str) -> Response:
    return Response(history.as_csv(ctx, home_id), media_type="text/csv")
