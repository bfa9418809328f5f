"""What happens to every request and reply."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from ipaddress import ip_address

from fastapi import Request
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.errors import Misdirected, TooLarge
from app.files import MAX_BYTES
from app.messages import _
from app.server.errors import own_path, reply_to
from app.settings import PREFIX_PATTERN, Settings

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "manifest-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'self'"
)
# Nobody can register these, so no stranger can point one at this server.
PRIVATE_NAMES = ("*.local", "*.localhost", "*.localdomain", "*.lan", "*.home", "*.home.arpa", "*.internal")
READ_BEFORE_SIGN_IN = ("/login", "/setup", "/api/v1/buttons")
SMALL_BODY = 64 * 1024


@dataclass
class PathPrefix:
    """Serves the app under a prefix, whether or not the proxy in front strips it."""

    app: ASGIApp
    settings: Settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and (prefix := self._ingress_path(scope) or self.settings.root_path):
            path = scope["path"]
            inner = path.removeprefix(prefix) if f"{path}/".startswith(f"{prefix}/") else path
            scope.update(root_path=prefix, path=prefix + (inner or "/"))
        await self.app(scope, receive, send)

    def _ingress_path(self, scope: Scope) -> str:
        """Home Assistant's ingress names its prefix in each request."""
        if not self.settings.trusted_proxies or not scope["client"]:
            return ""
        path, peer = Headers(scope=scope).get("x-ingress-path", ""), ip_address(scope["client"][0])
        is_trusted = any(peer in network for network in self.settings.trusted_proxies)
        return path.rstrip("/") if is_trusted and re.fullmatch(PREFIX_PATTERN, path) else ""


@dataclass
class KnownHosts:
    """Refuses a public name that the owner has not listed, which is how a DNS rebinding attack arrives."""

    app: ASGIApp
    allowed: Sequence[str]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or self._is_known(host := Headers(scope=scope).get("host", "localhost")):
            await self.app(scope, receive, send)
            return
        message = _(
            "This server does not answer to the name {host}. If it is yours, add it to WHENABOUTS_ALLOWED_HOSTS.",
            host=host,
        )
        await reply_to(Request(scope), Misdirected(message))(scope, receive, send)

    def _is_known(self, host: str) -> bool:
        if not (parts := re.fullmatch(r"(\[[0-9a-f:.]+\]|[a-z0-9_.-]+?)\.?(:[0-9]{1,5})?", host.lower())):
            return False
        name = parts[1]
        is_an_address = name.startswith("[") or re.fullmatch(r"[0-9.]+", name) is not None
        return is_an_address or "." not in name or any(fnmatchcase(name, p) for p in (*PRIVATE_NAMES, *self.allowed))


@dataclass
class BodyLimit:
    """Starlette's own limit answers in plain text, and not with the API's error."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def counting() -> Message:
            nonlocal received
            self._check(scope, int(Headers(scope=scope).get("content-length", 0)))
            message = await receive()
            received += len(message.get("body", b""))
            self._check(scope, received)
            return message

        await self.app(scope, counting if scope["type"] == "http" else receive, send)

    @staticmethod
    def _check(scope: Scope, size: int) -> None:
        path = own_path(scope)
        if path in READ_BEFORE_SIGN_IN and size > SMALL_BODY:
            raise TooLarge(_("The request is larger than the limit of {limit} kB.", limit=SMALL_BODY // 2**10))
        # A form may carry its file as base64.
        if size > MAX_BYTES * (1 if path.startswith("/api/") else 1.5):
            raise TooLarge(_("The request is larger than the limit of {limit} MB.", limit=MAX_BYTES // 2**20))


@dataclass
class SafetyHeaders:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers["Content-Security-Policy"] = POLICY
                headers["X-Content-Type-Options"] = "nosniff"
                headers["Referrer-Policy"] = "same-origin"
                # Static files carry an ETag and are checked against it; nothing else is kept at all.
                headers.setdefault("Cache-Control", "no-cache" if "etag" in headers else "no-store")
            await send(message)

        await self.app(scope, receive, with_headers)
