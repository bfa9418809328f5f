"""What all API routes share: the token check, the body reader and the shape of errors."""

import secrets
from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from starlette.datastructures import MutableHeaders

from app.errors import Unauthorized
from app.files import decode, parse_json
from app.planning import access
from app.planning.context import Context
from app.schema import Model
from app.settings import Settings

_bearer = HTTPBearer(auto_error=False, description="A token from the settings page, or WHENABOUTS_API_TOKEN.")


class Error(Model):
    code: str
    message: str
    field: str | None


class ErrorReply(Model):
    error: Error


async def _context(request: Request) -> Context:
    ctx: Context = request.app.state.ctx
    return ctx


Ctx = Annotated[Context, Depends(_context)]


class _JsonRequest(Request):
    async def json(self) -> Any:
        body = await self.body()
        return await run_in_threadpool(lambda: parse_json(decode(body)))


class _GuardedRoute(APIRoute):
    """Checks the token before the body is read, which a dependency would do only after."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            credentials = await _bearer(request)
            await run_in_threadpool(_authorise, request, credentials.credentials if credentials else "")
            # Hubs and curl label bodies carelessly. No cookie is accepted here, so the label guards nothing.
            MutableHeaders(scope=request.scope)["content-type"] = "application/json"
            return await handle(_JsonRequest(request.scope, request.receive))

        return guarded


def _authorise(request: Request, secret: str) -> None:
    settings: Settings = request.app.state.settings
    owners = settings.api_token
    if owners and secrets.compare_digest(access.digest(secret), access.digest(owners.get_secret_value())):
        return
    if not access.find_token(request.app.state.ctx, secret):
        raise Unauthorized("Send a valid token in the header `Authorization: Bearer TOKEN`.")


def api_router(tag: str, prefix: str = "") -> APIRouter:
    refused = {"model": ErrorReply, "description": "Refused. Nothing was changed."}
    return APIRouter(
        prefix=prefix,
        tags=[tag],
        route_class=_GuardedRoute,
        dependencies=[Depends(_bearer)],
        responses={"4XX": refused},
    )
