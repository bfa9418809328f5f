"""`/api/v1`: thin JSON routes over the use cases."""

from fastapi import APIRouter

from app.api import answers, connections, feeds, homes, jobs, plans, searches, tokens

router = APIRouter(prefix="/api/v1")
# Routes are tried in order, and `status` is called most.
for module in (plans, answers, jobs, homes, searches, connections, feeds, tokens):
    router.include_router(module.router)
router.include_router(homes.owners_router)
