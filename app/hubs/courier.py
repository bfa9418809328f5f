"""Sends the outbox's events: signed webhooks and ntfy notifications. A slow receiver ties up one worker, no more."""

import base64
import hmac
import json
import logging
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import datetime
from typing import NamedTuple

from app.hubs.http import Unreachable, call
from app.planner.question import Question
from app.services.access import buttons
from app.services.connections import deliveries
from app.services.connections.deliveries import Delivery
from app.services.connections.receivers import Ntfy, Webhook
from app.services.context import Context

WORKERS = 8

log = logging.getLogger("whenabouts")


class _Post(NamedTuple):
    url: str
    headers: dict[str, str]
    body: bytes


class Courier:
    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._workers = ThreadPoolExecutor(WORKERS, thread_name_prefix="courier")
        self._under_way: set[Future[None]] = set()

    def send_due(self) -> None:
        """Returns at once: the sending goes on in the workers."""
        done, self._under_way = wait(self._under_way, timeout=0)
        for future in done:
            if error := future.exception():
                log.error("An event's delivery could not be recorded.", exc_info=error)
        for delivery in deliveries.claim_due(self._ctx, WORKERS - len(self._under_way)):
            self._under_way.add(self._workers.submit(self._send, delivery))

    def close(self) -> None:
        self._workers.shutdown()

    def _send(self, delivery: Delivery) -> None:
        post = (_notification if delivery.connection.kind == "ntfy" else _webhook)(delivery, self._ctx.clock())
        try:
            call(post.url, {"Content-Type": "application/json", **post.headers}, post.body)
        except Unreachable as failure:
            deliveries.finish(self._ctx, delivery, str(failure))
        else:
            deliveries.finish(self._ctx, delivery, None)


def _webhook(delivery: Delivery, now: datetime) -> _Post:
    """Signed as the Standard Webhooks specification says, so that its libraries can check it."""
    event, connection = delivery
    message = {
        "type": event.kind,
        "timestamp": event.created_at.isoformat(),
        "home": connection.home_id,
        "data": event.data,
    }
    body, sent = json.dumps(message).encode(), str(int(now.timestamp()))
    key = base64.b64decode(connection.secret.removeprefix("whsec_"))
    signature = base64.b64encode(hmac.digest(key, f"{event.id}.{sent}.".encode() + body, "sha256")).decode()
    headers = {"webhook-id": event.id, "webhook-timestamp": sent, "webhook-signature": f"v1,{signature}"}
    return _Post(Webhook.model_validate(connection.document).address, headers, body)


def _notification(delivery: Delivery, now: datetime) -> _Post:
    """As JSON, which keeps the household's text out of headers."""
    event, connection = delivery
    ntfy = Ntfy.model_validate(connection.document)
    own = ntfy.own_address.rstrip("/")
    message: dict[str, object] = {"topic": ntfy.topic, "title": "Whenabouts", "message": event.data["text"]}
    if event.kind == "question.asked":
        question = Question.model_validate(event.data)
        message["message"] = f"{question.text} {question.stake}"
        message["actions"] = [
            {
                "action": "http",
                "label": choice.label,
                "method": "POST",
                "url": f"{own}/api/v1/buttons",
                "headers": {"Authorization": f"Bearer {buttons.token_for(connection, question.id, choice.cost, now)}"},
                "clear": True,
            }
            for choice in question.choices
        ]
    body = json.dumps({**message, "click": f"{own}/homes/{connection.home_id}"}).encode()
    return _Post(ntfy.server, {"Authorization": f"Bearer {ntfy.token}"} if ntfy.token else {}, body)
