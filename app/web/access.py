"""Who may see the pages: the first password, signing in and out, and the cross-site check."""

import secrets
from contextlib import AbstractContextManager
from ipaddress import ip_address
from urllib.parse import urlsplit

from fastapi import APIRouter, Request, Response

from app.errors import Conflict, Forbidden, Refusal, Unauthorized
from app.messages import _
from app.services.access import passwords
from app.web.attempts import Attempts
from app.web.forms import Form, Posted
from app.web.page import AnyPage, Page

LOGIN_COOKIE = "whenabouts_login"
PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-forwarded-proto", "x-real-ip", "via")

router = APIRouter()


def new_setup_code() -> str:
    letters = "".join(secrets.choice("ABCDEFGHJKMNPQRSTUVWXYZ23456789") for _ in range(12))
    return f"{letters[:4]}-{letters[4:8]}-{letters[8:]}"


async def refuse_cross_site(request: Request) -> None:
    """Browsers say where a request comes from. A client that sends neither header is no browser."""
    if request.method in ("GET", "HEAD"):
        return
    site, origin = request.headers.get("sec-fetch-site"), request.headers.get("origin")
    if (
        site in ("same-origin", "none")
        if site
        else not origin or urlsplit(origin).netloc == request.headers.get("host")
    ):
        return
    raise Forbidden(_("This form was sent from another site, so nothing was changed."))


def require_login(page: AnyPage) -> None:
    if not passwords.is_logged_in(page.ctx, page.request.cookies.get(LOGIN_COOKIE, "")):
        raise Unauthorized(_("Sign in first."))


def ask_to_sign_in(page: Page) -> Response:
    url = page.url("login_page" if passwords.has_owner(page.ctx) else "setup_page")
    # htmx would follow a redirect and swap the form into a corner of the page.
    return Response(None, 401, {"HX-Redirect": url}) if "hx-request" in page.request.headers else page.redirect(url)


def signed_in(page: Page, response: Response) -> Response:
    page.set_cookie(response, LOGIN_COOKIE, passwords.log_in(page.ctx), int(passwords.LOGIN_LASTS.total_seconds()))
    return response


def require_password(page: Page, form: Form, field: str) -> None:
    with _attempt(page):
        if not passwords.is_password(page.ctx, form[field]):
            raise Forbidden(_("That is not the password."), field)


def _attempt(page: Page) -> AbstractContextManager[None]:
    attempts: Attempts = page.request.app.state.attempts
    return attempts.one_from(page.request.client.host if page.request.client else "")


def _is_on_this_machine(page: Page) -> bool:
    """A proxy on this machine, or a stranger's domain pointed at it, must not pass for the owner."""

    def is_loopback(host: str | None) -> bool:
        try:
            return host == "localhost" or ip_address(host or "").is_loopback
        except ValueError:
            return False

    request = page.request
    direct = not page.prefix and not any(header in request.headers for header in PROXY_HEADERS)
    return direct and is_loopback(request.client.host if request.client else None) and is_loopback(request.url.hostname)


@router.get("/setup")
def setup_page(page: AnyPage) -> Response:
    if passwords.has_owner(page.ctx):
        return page.redirect(page.url("start"))
    return page.render("access/setup.html", form=Form(), needs_code=not _is_on_this_machine(page))


@router.post("/setup")
def set_first_password(page: AnyPage, form: Posted) -> Response:
    needs_code = not _is_on_this_machine(page)
    code = passwords.digest(form["code"].strip().upper())
    try:
        # Before the attempt is counted: once there is a password, ending well here must not wipe the count.
        if passwords.has_owner(page.ctx):
            raise Conflict(_("A password has already been set."))
        with _attempt(page):
            if needs_code and not secrets.compare_digest(code, passwords.digest(page.request.app.state.setup_code)):
                raise Forbidden(_("That is not the code that the server printed when it started."), "code")
        passwords.set_password(page.ctx, form["password"], first=True)
    except Refusal as refusal:
        return page.refuse("access/setup.html", form, refusal, needs_code=needs_code)
    return signed_in(page, page.redirect(page.url("start")))


@router.get("/login")
def login_page(page: AnyPage) -> Response:
    if not passwords.has_owner(page.ctx):
        return page.redirect(page.url("setup_page"))
    return page.render("access/login.html", form=Form())


@router.post("/login")
def log_in(page: AnyPage, form: Posted) -> Response:
    try:
        require_password(page, form, "password")
    except Refusal as refusal:
        return page.refuse("access/login.html", form, refusal)
    return signed_in(page, page.redirect(page.url("start")))


@router.post("/logout")
def log_out(page: AnyPage) -> Response:
    passwords.log_out(page.ctx, page.request.cookies.get(LOGIN_COOKIE, ""))
    response = page.redirect(page.url("login_page"))
    page.set_cookie(response, LOGIN_COOKIE, "", 0)
    return response


@router.get("/docs")
def api_docs(page: AnyPage) -> Response:
    return page.render("api_docs.html")
