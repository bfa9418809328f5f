"""Every failure leaves as the contract's JSON error under `/api`, and as a page elsewhere."""

import errno
from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException
from starlette.types import Scope

from app.errors import CannotStore, Refusal, Unauthorized
from app.messages import Message, _, verbatim
from app.schema import refusal
from app.web.access import ask_to_sign_in
from app.web.page import Page


def add_error_handlers(app: FastAPI) -> None:
    app.exception_handler(Refusal)(reply_to)

    @app.exception_handler(RequestValidationError)
    def invalid(request: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        # The first part of the path says only whether it was the body or the query.
        found = refusal(first, first["loc"][1:])
        found.field = found.field or first["loc"][0]
        return reply_to(request, found)

    @app.exception_handler(HTTPException)
    def http_error(request: Request, error: HTTPException) -> Response:
        # FastAPI wraps whatever the body reader raises.
        if isinstance(cause := error.__cause__, Refusal):
            return _reply(request, cause.status, cause.code, cause.message, "body")
        code = HTTPStatus(error.status_code).name.lower()
        message = _("There is nothing at this address.") if error.status_code == 404 else verbatim(error.detail)
        return _reply(request, error.status_code, code, message, headers=error.headers)

    @app.exception_handler(Exception)
    def crashed(request: Request, error: Exception) -> Response:
        # A large upload is kept in a temporary file.
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
            return reply_to(request, CannotStore(_("The server's disk is full")))
        return _reply(request, 500, "internal", _("Something went wrong in the server. Its log has the details."))


def reply_to(request: Request, error: Refusal) -> Response:
    if not isinstance(error, Unauthorized):
        return _reply(request, error.status, error.code, error.in_full, error.field)
    if _is_api(request):
        return _reply(request, error.status, error.code, error.in_full, headers={"WWW-Authenticate": "Bearer"})
    return ask_to_sign_in(Page(request))


def own_path(scope: Scope) -> str:
    """Without the prefix."""
    return str(scope["path"].removeprefix(scope.get("root_path", "")))


def _is_api(request: Request) -> bool:
    return own_path(request.scope).startswith("/api/")


def _reply(
    request: Request,
    status: int,
    code: str,
    message: Message,
    field: str | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    if _is_api(request):
        return JSONResponse({"error": {"code": code, "message": str(message), "field": field}}, status, headers)
    return Page(request).render("error.html", status, message=message)
