"""Outgoing HTTP, with limits on time and size. An address may hold a secret, so no message repeats one."""

import time
from collections.abc import Mapping
from importlib.metadata import version
from typing import NamedTuple

from app.messages import Message, _

TIMEOUT_SECONDS = 15.0
MAX_REPLY = 16 * 1024 * 1024


class Unreachable(Exception):  # noqa: N818
    """`retry_after` is the pause in seconds that the other side asked for."""

    def __init__(self, cause: Message, retry_after: int = 0) -> None:
        super().__init__(cause)
        self.cause = cause
        self.retry_after = retry_after


class Reply(NamedTuple):
    status: int
    body: bytes


def call(url: str, headers: Mapping[str, str], body: bytes | None = None, *, accept: tuple[int, ...] = ()) -> Reply:
    """GET, or with a body POST. Any status but 2xx and those in `accept` is a failure. Only a GET is redirected."""
    import httpx2  # Only a server that has something to call pays for the import.

    deadline = time.monotonic() + TIMEOUT_SECONDS
    # Uncompressed, so that the size limit holds before anything is unpacked.
    sent = {"User-Agent": f"Whenabouts/{version('whenabouts')}", "Accept-Encoding": "identity", **headers}
    try:
        with (
            httpx2.Client(timeout=TIMEOUT_SECONDS, follow_redirects=body is None, max_redirects=3) as client,
            client.stream("GET" if body is None else "POST", url, headers=sent, content=body) as response,
        ):
            if not response.is_success and response.status_code not in accept:
                pause = response.headers.get("retry-after", "")
                status = f"{response.status_code} {response.reason_phrase[:60]}"
                cause = _("The server answered {status}.", status=status)
                raise Unreachable(cause, int(pause[:6]) if pause.isascii() and pause.isdecimal() else 0)
            received = bytearray()
            for chunk in response.iter_bytes():
                received += chunk
                if len(received) > MAX_REPLY:
                    raise Unreachable(_("The reply is larger than the limit of {limit} MB.", limit=MAX_REPLY // 2**20))
                if time.monotonic() > deadline:
                    raise httpx2.ReadTimeout("")
            return Reply(response.status_code, bytes(received))
    except httpx2.TimeoutException:
        cause = _("There was no full answer within {limit} seconds.", limit=format(TIMEOUT_SECONDS, "g"))
        raise Unreachable(cause) from None
    except httpx2.ConnectError as error:
        raise Unreachable(_("No connection could be made: {cause}", cause=str(error))) from None
    except (httpx2.HTTPError, httpx2.InvalidURL, UnicodeError) as error:
        raise Unreachable(_("The exchange failed ({cause}).", cause=type(error).__name__)) from None
