"""The two routes whose callers can't hold an ordinary token: calendars, and a notification's buttons."""

from typing import Annotated

from fastapi import APIRouter, Depends, Response
from fastapi.security import APIKeyQuery, HTTPAuthorizationCredentials

from app.api.routing import REFUSED, Ctx, bearer
from app.errors import Forbidden, Unauthorized
from app.hubs.calendar import feed
from app.services.access import buttons, tokens

router = APIRouter(tags=["phones and calendars"], responses=REFUSED)

InAddress = Annotated[str | None, Depends(APIKeyQuery(name="token", auto_error=False))]


@router.get(
    "/homes/{home_id}/calendar.ics", response_class=Response, responses={200: {"content": {"text/calendar": {}}}}
)
def get_calendar(ctx: Ctx, home_id: str, token: InAddress) -> Response:
    """Calendars send no headers. An address gets passed around, so give it a token that is `calendar_only`.

    Any read-only token of the home works too.
    """
    if not (grant := tokens.use(ctx, token or "")):
        raise Unauthorized("Add a read-only token to the address, as `?token=TOKEN`.")
    if grant.home_id != home_id or not grant.read_only:
        raise Forbidden("A calendar needs a read-only token of its own home.")
    return Response(feed(ctx, home_id), media_type="text/calendar")


@router.post("/buttons", status_code=204)
def press_button(ctx: Ctx, token: Annotated[HTTPAuthorizationCredentials | None, Depends(bearer)]) -> None:
    """The token comes with a notification, and holds the answer."""
    buttons.press(ctx, token.credentials if token else "")
