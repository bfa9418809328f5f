"""What a phone needs to keep the app on its home screen. None of it is private: browsers fetch it with no cookie."""

from fastapi import APIRouter, Response
from fastapi.responses import FileResponse, JSONResponse

from app.bundle import STATIC
from app.web.page import AnyPage

router = APIRouter()


@router.get("/manifest.webmanifest")
def manifest(page: AnyPage) -> Response:
    icons = [
        {"src": page.url("static", path=f"icon-{size}.png"), "sizes": f"{size}x{size}", "purpose": "any maskable"}
        for size in (192, 512)
    ]
    places = {"start_url": page.url("start"), "scope": page.url("start")}
    looks = {"display": "standalone", "background_color": "#f6f4ef", "theme_color": "#f6f4ef", "icons": icons}
    return JSONResponse({"name": "Whenabouts", **places, **looks}, media_type="application/manifest+json")


@router.get("/service-worker.js")
def service_worker() -> Response:
    """A worker looks after only the folder that it is served from."""
    return FileResponse(STATIC / "service-worker.js")


@router.get("/offline")
def offline(page: AnyPage) -> Response:
    return page.render("offline.html")
