"""`/api/v1`: thin JSON routes over the use cases."""

from fastapi import APIRouter

from app.api import answers, homes, jobs, plans, searches, tokens

router = APIRouter(prefix="/api/v1")
for module in (searches, homes, plans, answers, jobs, tokens):
    router.include_router(module.router)
