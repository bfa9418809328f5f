"""Fetches prices from the sources that owners have picked."""

from collections.abc import Iterator
from urllib.parse import urlsplit

from app.errors import Refusal
from app.files import decode, parse_json
from app.home.price_files import read_for_home
from app.hubs.http import Unreachable, call
from app.messages import _
from app.prices.sources import Source
from app.services.context import Context
from app.services.homes import homes, prices, sources

MAX_PAGES = 20


def fetch_due(ctx: Context) -> None:
    for home_id in sources.due(ctx):
        fetch(ctx, home_id)


def fetch(ctx: Context, home_id: str) -> None:
    """Each reply is stored as it comes, so today's prices are kept even if tomorrow's fail."""
    if not (source := sources.claim(ctx, home_id)):
        return
    try:
        home, ends = homes.get(ctx, home_id), []
        for url in source.requests(ctx.clock(), home.currency):
            for body in _pages(source, url):
                ends.append(prices.store(ctx, home_id, read_for_home(home, body, source.read_options)).end)
        if not ends or max(ends) <= ctx.clock():
            raise Unreachable(_("The source has no prices for now or later. Is the area right?"))
    except Unreachable as failure:
        sources.failed(ctx, home_id, failure.cause, failure.retry_after)
    except Refusal as refusal:
        sources.failed(ctx, home_id, refusal.in_full)
    else:
        sources.succeeded(ctx, home_id, source.next_look(ctx.clock(), max(ends)))


def _pages(source: Source, url: str) -> Iterator[bytes]:
    """Nothing for a day that is not published yet, which each service says in its own way."""
    for _page in range(MAX_PAGES):
        reply = call(url, source.headers, accept=(404,) if source.service == "energy-charts" else ())
        if reply.status in (204, 404):
            return
        if source.service == "address":
            yield reply.body
            return
        match parse_json(decode(reply.body)):
            case {"data": []} | {"results": []} | {"multiAreaEntries": []} | {"unix_seconds": [] | None}:
                return
            case {"next": str(following)}:
                if urlsplit(following)[:2] != urlsplit(url)[:2]:
                    raise Unreachable(_("The reply's next page is on another host, and was not fetched."))
                yield reply.body
                url = following
            case _:
                yield reply.body
                return
    raise Unreachable(_("The reply has more than {limit} pages.", limit=MAX_PAGES))
