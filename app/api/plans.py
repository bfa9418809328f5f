from typing import Annotated

from fastapi import Query
from fastapi.concurrency import run_in_threadpool

from app.api.routing import Ctx, RawBody, api_router
from app.planner.plan import Plan
from app.prices.draft import ReadOptions
from app.services.homes import prices
from app.services.plans import plans, status

router = api_router("prices and plans", "/homes/{home_id}")

ANY_FILE = {"requestBody": {"required": True, "content": {"*/*": {"schema": {"type": "string", "format": "binary"}}}}}


@router.put("/prices", openapi_extra=ANY_FILE)
def put_prices(ctx: Ctx, home_id: str, file: RawBody, options: Annotated[ReadOptions, Query()]) -> prices.Summary:
    """Send a price file as it is. Its prices replace stored ones for the same times, and the rest are kept."""
    return prices.upload(ctx, home_id, file, options)


@router.delete("/prices", status_code=204)
def delete_prices(ctx: Ctx, home_id: str) -> None:
    prices.clear(ctx, home_id)


@router.put("/solar", openapi_extra=ANY_FILE)
def put_solar(ctx: Ctx, home_id: str, file: RawBody) -> prices.SolarSummary:
    """Send a forecast, such as `{"intervals": [{"start", "end", "kw"}]}`. It replaces the stored one for its times."""
    return prices.upload_solar(ctx, home_id, file)


@router.delete("/solar", status_code=204)
def delete_solar(ctx: Ctx, home_id: str) -> None:
    prices.clear(ctx, home_id, "solar")


@router.post("/plan")
def make_plan(ctx: Ctx, home_id: str) -> Plan:
    return plans.plan_now(ctx, home_id)


@router.get("/plan")
def get_plan(ctx: Ctx, home_id: str) -> Plan:
    return plans.current_plan(ctx, home_id)


@router.get("/status")
async def get_status(ctx: Ctx, home_id: str) -> status.Status:
    """Flat and precomputed, for hubs to poll."""
    return status.ready_status(ctx, home_id) or await run_in_threadpool(status.status, ctx, home_id)
