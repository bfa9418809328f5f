from app.api.routing import Ctx, api_router
from app.services.access import tokens

router = api_router("tokens", "/tokens", owner_only=True)


@router.get("")
def list_tokens(ctx: Ctx) -> list[tokens.Token]:
    return tokens.every(ctx)


@router.post("", status_code=201)
def create_token(ctx: Ctx, request: tokens.TokenRequest) -> tokens.NewToken:
    """The secret is shown this once."""
    return tokens.create(ctx, request)


@router.delete("/{token_id}", status_code=204)
def revoke_token(ctx: Ctx, token_id: str) -> None:
    tokens.revoke(ctx, token_id)
