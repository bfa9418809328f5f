"""What all API routes share: the token check, the body reader and the shape of errors."""

import secrets
from collections.abc import Callable, Coroutine
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from starlette.datastructures import MutableHeaders

from app.errors import Forbidden, Unauthorized
from app.files import decode, parse_json
from app.schema import Model
from app.services.access import tokens
from app.services.access.passwords import digest
from app.services.context import Context
from app.settings import Settings

bearer = HTTPBearer(auto_error=False, description="A token from the Connect page, or WHENABOUTS_API_TOKEN.")


class Error(Model):
    code: str
    message: str
    field: str | None


class ErrorReply(Model):
    error: Error


REFUSED: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": ErrorReply, "description": "Refused. Nothing was changed."}
}


async def _context(request: Request) -> Context:
    ctx: Context = request.app.state.ctx
    return ctx


Ctx = Annotated[Context, Depends(_context)]


async def _raw_body(request: Request) -> bytes:
    return await request.body()


RawBody = Annotated[bytes, Depends(_raw_body)]


class _JsonRequest(Request):
    async def json(self) -> Any:
        body = await self.body()
        return await run_in_threadpool(lambda: parse_json(decode(body)))


class _HomeRoute(APIRoute):
    """Open to the owner, and to the tokens of the home in its path.

    The token is checked before the body is read, which a dependency would do only after.
    """

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            credentials = await bearer(request)
            self._authorise(request, credentials.credentials if credentials else "")
            # Hubs and curl label bodies carelessly. No cookie is accepted here, so the label guards nothing.
            MutableHeaders(scope=request.scope)["content-type"] = "application/json"
            return await handle(_JsonRequest(request.scope, request.receive))

        return guarded

    def _home_of(self, request: Request) -> str | None:
        return request.path_params.get("home_id")

    def _authorise(self, request: Request, secret: str) -> None:
        """On the event loop: it reads one row, and in WAL mode a reader never waits."""
        settings: Settings = request.app.state.settings
        if settings.api_token and secrets.compare_digest(digest(secret), digest(settings.api_token.get_secret_value())):
            return
        if not (grant := tokens.use(request.app.state.ctx, secret)):
            raise Unauthorized("Send a valid token in the header `Authorization: Bearer TOKEN`.")
        if grant.calendar_only:
            raise Forbidden("This token opens only the calendar.")
        if grant.home_id and grant.home_id != self._home_of(request):
            raise Forbidden("This token is for one home, and can't be used here.")
        if grant.read_only and request.method != "GET":
            raise Forbidden("This token is read-only.")


class _OwnerRoute(_HomeRoute):
    def _home_of(self, request: Request) -> None:
        return None


def api_router(tag: str, prefix: str = "", *, owner_only: bool = False) -> APIRouter:
    route_class = _OwnerRoute if owner_only else _HomeRoute
    return APIRouter(
        prefix=prefix, tags=[tag], route_class=route_class, dependencies=[Depends(bearer)], responses=REFUSED
    )
