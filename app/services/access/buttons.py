"""The tokens behind a notification's buttons. Anyone on an open topic can read one, so it is good for very little:
one answer to one question, for a limited time, and only while the connection that sent it exists.
"""

import hmac
from datetime import datetime

from app.errors import Unauthorized
from app.schema import Answer, GivenAnswer, validated
from app.services.context import Context
from app.services.plans import answers
from app.store.tables import ConnectionRow
from app.timing import DAY

GOOD_FOR = DAY


def token_for(connection: ConnectionRow, question_id: str, cost: Answer, now: datetime) -> str:
    claim = f"{connection.id}~{question_id}~{cost}~{int((now + GOOD_FOR).timestamp())}"
    return f"{claim}~{_signature(connection, claim)}"


def press(ctx: Context, token: str) -> None:
    claim, _, signature = token.rpartition("~")
    with ctx.db.read() as session:
        connection = session.get(ConnectionRow, claim.partition("~")[0])
    if not connection or not hmac.compare_digest(signature.encode(), _signature(connection, claim).encode()):
        raise Unauthorized("This is not the token of a notification's button.")
    _, question_id, cost, expires = claim.split("~")
    if ctx.clock().timestamp() > int(expires):
        raise Unauthorized("This notification is too old. Answer on the plan page instead.")
    answers.answer(ctx, connection.home_id, question_id, validated(GivenAnswer, {"cost": cost}).cost)


def _signature(connection: ConnectionRow, claim: str) -> str:
    return hmac.new(connection.secret.encode(), claim.encode(), "sha256").hexdigest()
