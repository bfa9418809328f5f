from app.api.routing import Ctx, api_router
from app.planning import access

router = api_router("tokens", "/tokens")


@router.get("")
def list_tokens(ctx: Ctx) -> list[access.Token]:
    return access.tokens(ctx)


@router.post("", status_code=201)
def create_token(ctx: Ctx, request: access.TokenRequest) -> access.NewToken:
    """The secret is shown this once."""
    return access.create_token(ctx, request)


@router.delete("/{token_id}", status_code=204)
def revoke_token(ctx: Ctx, token_id: str) -> None:
    access.revoke_token(ctx, token_id)
