"""Puts the API and the pages together as one ASGI application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from importlib.metadata import version

from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

from app import api, web
from app.bundle import STATIC
from app.server.background import doing_chores
from app.server.errors import add_error_handlers
from app.server.middleware import BodyLimit, KnownHosts, PathPrefix, SafetyHeaders
from app.services.context import Context
from app.services.searches.searches import Searches
from app.settings import Settings
from app.timing import Clock
from app.web.access import new_setup_code
from app.web.attempts import Attempts


def create_app(settings: Settings, clock: Clock | None = None, *, chores: bool = True) -> FastAPI:
    """Opens and migrates the database. Without `chores`, the app does nothing unless it is called."""
    ctx = Context.open(settings.data, clock or settings.clock())
    searches = Searches(ctx)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with doing_chores(ctx) if chores else nullcontext():
            yield
        searches.close()
        ctx.close()

    app = FastAPI(
        title="Whenabouts",
        summary="Decides when a home's appliances should run.",
        version=version("whenabouts"),
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        telemetry={"tracing": False, "metrics": False, "logs": False, "auto_configure": False},
    )
    app.state.ctx, app.state.searches, app.state.settings = ctx, searches, settings
    app.state.setup_code, app.state.attempts = new_setup_code(), Attempts(ctx.clock)

    @app.get("/healthz", tags=["health"])
    async def health() -> dict[str, str]:
        return {"status": "ok"}

    app.include_router(api.router)
    app.include_router(web.router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=STATIC, packages=[("fastapi_swagger", "resources")]), name="static")
    add_error_handlers(app)
    # From the inside out.
    app.add_middleware(BodyLimit)
    app.add_middleware(KnownHosts, allowed=settings.allowed_hosts)
    app.add_middleware(SafetyHeaders)
    app.add_middleware(ProxyHeadersMiddleware, ["127.0.0.1", "::1", *map(str, settings.trusted_proxies)])
    app.add_middleware(PathPrefix, settings=settings)
    return app
