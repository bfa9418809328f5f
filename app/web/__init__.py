"""The pages: thin routes over the use cases. A form posts, acts and redirects; htmx only spares the reload."""

from fastapi import APIRouter, Depends

from app.web import (
    access,
    connect,
    devices,
    history,
    installing,
    jobs,
    lab,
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
for module in (welcome, today, jobs, history, devices, preferences, prices, peaks, uploads, settings, connect, lab):
    router.include_router(module.router, dependencies=[Depends(access.require_login)])
