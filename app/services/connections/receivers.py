"""The things that a home can be connected to, as its owner describes them."""

import base64
import secrets
from typing import Annotated, Literal

from pydantic import Field, StringConstraints, TypeAdapter

from app.schema import Model, Secret, WebAddress, Whole

EventKind = Literal[
    "plan.changed", "run.started", "run.stopped", "order.changed", "question.asked", "job.missed", "job.short"
]
Entity = Annotated[
    str, StringConstraints(strip_whitespace=True, to_lower=True, max_length=255, pattern=r"^[a-z0-9_]+\.[a-z0-9_]+$")
]
Text = Annotated[str, StringConstraints(max_length=255)]


def new_signing_secret() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()


class Webhook(Model):
    kind: Literal["webhook"] = "webhook"
    address: WebAddress


class Ntfy(Model):
    kind: Literal["ntfy"] = "ntfy"
    server: WebAddress
    topic: Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^[A-Za-z0-9_-]{1,64}$")]
    token: Secret | None = Field(None, description="For a protected topic.")
    own_address: WebAddress = Field(description="Where the phone reaches Whenabouts.")


class Mqtt(Model):
    kind: Literal["mqtt"] = "mqtt"
    host: Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^[A-Za-z0-9_.:-]{1,253}$")]
    port: Whole = Field(1883, ge=1, le=65535)
    tls: bool = False
    username: Text | None = None
    password: Text | None = None
    discovery_prefix: Annotated[str, StringConstraints(max_length=100, pattern=r"^[\w-]+(/[\w-]+)*$")] = "homeassistant"


class HomeAssistant(Model):
    """What its package is made from. Whenabouts never calls it."""

    kind: Literal["home-assistant"] = "home-assistant"
    own_address: WebAddress = Field(description="Where Home Assistant reaches Whenabouts.")
    switches: dict[Text, Entity] = Field({}, description="The entity that switches each device, by device id.")
    price_sensor: Entity | None = None
    notifier: Entity | None = Field(None, description="Such as notify.mobile_app_phone.")


Receiver = Webhook | Ntfy | Mqtt | HomeAssistant
RECEIVER = TypeAdapter[Receiver](Annotated[Receiver, Field(discriminator="kind")])
PRIVATE = ("token", "password")
