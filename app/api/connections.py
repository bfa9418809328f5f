from fastapi import Response

from app.api.routing import Ctx, api_router
from app.hubs.fetching import fetch
from app.hubs.home_assistant import new_package
from app.prices.sources import Source
from app.services.connections import connections
from app.services.connections.connections import Connection
from app.services.connections.receivers import HomeAssistant, Mqtt, Ntfy, Webhook
from app.services.homes import sources

# These make the server contact other machines, so a hub's token must not be enough.
router = api_router("connections", "/homes/{home_id}", owner_only=True)


@router.put("/price-source")
def put_price_source(ctx: Ctx, home_id: str, source: Source) -> sources.SourceState:
    """Fetches at once, and from then on whenever new prices are due."""
    sources.choose(ctx, home_id, source)
    fetch(ctx, home_id)
    return sources.state(ctx, home_id)


@router.get("/price-source")
def get_price_source(ctx: Ctx, home_id: str) -> sources.SourceState:
    return sources.state(ctx, home_id)


@router.delete("/price-source", status_code=204)
def delete_price_source(ctx: Ctx, home_id: str) -> None:
    sources.remove(ctx, home_id)


@router.get("/connections")
def list_connections(ctx: Ctx, home_id: str) -> list[Connection]:
    return connections.every(ctx, home_id)


@router.post("/connections/webhooks")
def add_webhook(ctx: Ctx, home_id: str, webhook: Webhook) -> Connection:
    return connections.save(ctx, home_id, webhook)


@router.put("/connections/ntfy")
def put_ntfy(ctx: Ctx, home_id: str, ntfy: Ntfy) -> Connection:
    return connections.save(ctx, home_id, ntfy)


@router.put("/connections/mqtt")
def put_mqtt(ctx: Ctx, home_id: str, mqtt: Mqtt) -> Connection:
    return connections.save(ctx, home_id, mqtt)


@router.post(
    "/connections/home-assistant", response_class=Response, responses={200: {"content": {"application/yaml": {}}}}
)
def make_home_assistant_package(ctx: Ctx, home_id: str, setup: HomeAssistant) -> Response:
    """Each package holds a new token. Older ones work until they are revoked."""
    return Response(new_package(ctx, home_id, setup), media_type="application/yaml")


@router.delete("/connections/{connection_id}", status_code=204)
def delete_connection(ctx: Ctx, home_id: str, connection_id: str) -> None:
    connections.remove(ctx, home_id, connection_id)
