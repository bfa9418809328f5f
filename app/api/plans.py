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
def put_solar(ctx: Ctx, home_id: str, file: RawBody) -> prices.PowerSummary:
    """Send a forecast, such as `{"intervals": [{"start", "end", "kw"}]}`. It replaces the stored one for its times."""
    return prices.upload_solar(ctx, home_id, file)


@router.delete("/solar", status_code=204)
def delete_solar(ctx: Ctx, home_id: str) -> None:
    prices.clear(ctx, home_id, "solar")


@router.put("/load", openapi_extra=ANY_FILE)
def put_load(ctx: Ctx, home_id: str, file: RawBody) -> prices.PowerSummary:
    """Send a forecast of what the house draws without its devices, in the same way as a solar one."""
    return prices.upload_load(ctx, home_id, file)


@router.delete("/load", status_code=204)
def delete_load(ctx: Ctx, home_id: str) -> None:
    prices.clear(ctx, home_id, "load")


@router.put("/outdoor", openapi_extra=ANY_FILE)
def put_outdoor(ctx: Ctx, home_id: str, file: RawBody) -> prices.OutdoorSummary:
    """Send a forecast, such as `{"intervals": [{"start", "end", "temperature_c"}]}`."""
    return prices.upload_outdoor(ctx, home_id, file)


@router.delete("/outdoor", status_code=204)
def delete_outdoor(ctx: Ctx, home_id: str) -> None:
    prices.clear(ctx, home_id, "outdoor")


@router.put("/export-prices", openapi_extra=ANY_FILE)
def put_export_prices(
    ctx: Ctx, home_id: str, file: RawBody, options: Annotated[ReadOptions, Query()]
) -> prices.Summary:
    """Send any price file. These are what a kWh of export earns: no fee or tax is applied to them."""
    return prices.upload_export_prices(ctx, home_id, file, options)


@router.delete("/export-prices", status_code=204)
def delete_export_prices(ctx: Ctx, home_id: str) -> None:
    prices.clear(ctx, home_id, "export_prices")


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
