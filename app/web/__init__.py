"""The pages: thin routes over the use cases. A form posts, acts and redirects; htmx only spares the reload."""

from fastapi import APIRouter, Depends

from app.web import (
    access,
    connect,
    demos,
    devices,
    export_prices,
    forecasts,
    history,
    installing,
    jobs,
    lab,
    levels,
    peaks,
    preferences,
    prices,
    settings,
    today,
    uploads,
    welcome,
)

router = APIRouter(dependencies=[Depends(access.refuse_cross_site)])
router.include_router(access.router)
router.include_router(installing.router)
for module in (
    *(welcome, demos, today, jobs, levels, history, devices, preferences),
    *(prices, uploads, peaks, export_prices, forecasts, settings, connect, lab),
):
    router.include_router(module.router, dependencies=[Depends(access.require_login)])
