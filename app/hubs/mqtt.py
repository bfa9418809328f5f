"""Keeps a connection to each home's broker: publishes what has changed, and carries out what is pressed."""

import logging
from contextlib import suppress
from queue import Full, Queue
from typing import Any

from filelock import FileLock, Timeout
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from app.errors import NotFound
from app.home.words import Words
from app.hubs.commands import SUBJECTS, carry_out
from app.hubs.discovery import Topics, messages
from app.services.connections import connections
from app.services.connections.receivers import Mqtt
from app.services.context import Context
from app.services.homes import homes
from app.services.plans.status import status
from app.store.tables import ConnectionRow

MOST_WAITING = 10_000

log = logging.getLogger("whenabouts")


class Bridges:
    """Of several server processes on one database, only the one that holds the lock talks to brokers."""

    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._lock = FileLock(ctx.db.path.with_name("mqtt.lock"), blocking=False, thread_local=False)
        self._bridges: dict[str, _Bridge] = {}

    def tend(self) -> None:
        wanted = {row.id: row for row in connections.of_kind(self._ctx, "mqtt")}
        try:
            if wanted and not self._lock.is_locked:
                self._lock.acquire()
        except Timeout:
            return
        for key, bridge in list(self._bridges.items()):
            if key not in wanted or wanted[key].document != bridge.document:
                self._bridges.pop(key).close(for_good=key not in wanted)
        for key, row in wanted.items():
            if key not in self._bridges:
                self._bridges[key] = _Bridge(self._ctx, row)
            try:
                self._bridges[key].tend()
            except NotFound:  # The home was deleted a moment ago.
                continue
            except Exception:
                log.exception("A home's MQTT connection failed, and will be tried again. The others go on.")

    def close(self) -> None:
        for bridge in self._bridges.values():
            bridge.close(for_good=False)
        self._lock.release(force=True)


class _Bridge:
    """paho's thread reconnects by itself, and only leaves notes here. All else happens in `tend`."""

    def __init__(self, ctx: Context, row: ConnectionRow) -> None:
        self.document = row.document
        self._ctx, self._id, self._home_id = ctx, row.id, row.home_id
        broker = Mqtt.model_validate(row.document)
        self._topics = Topics(row.home_id, broker.discovery_prefix)
        # What the broker retains from us. Blank where a topic is known from before a restart.
        self._retained = dict.fromkeys(row.announced, "")
        self._inbox: Queue[MQTTMessage] = Queue(MOST_WAITING)
        self._must_republish = False
        self._failure: str | None = None
        self._noted: tuple[str | None, list[str]] | None = None

        self._client = client = Client(CallbackAPIVersion.VERSION2, client_id=f"whenabouts-{row.id}")
        if broker.username:
            client.username_pw_set(broker.username, broker.password)
        if broker.tls:
            client.tls_set()
        client.will_set(self._topics.availability, "offline", qos=1, retain=True)
        client.on_connect, client.on_message = self._connected, self._received
        client.on_connect_fail = lambda *_: setattr(self, "_failure", "The broker can't be reached.")
        client.reconnect_delay_set(1, 30)
        client.connect_async(broker.host, broker.port)
        client.loop_start()

    def _connected(self, client: Client, _data: Any, _flags: Any, reason: ReasonCode, _properties: Any) -> None:
        self._failure = f"The broker refused the connection: {reason}." if reason.is_failure else None
        if not reason.is_failure:
            topics = self._topics
            of_devices = [topics.of_device("+", subject) for subject in SUBJECTS]
            client.subscribe([(topic, 1) for topic in (topics.birth, topics.answer, topics.readings, *of_devices)])
            self._must_republish = True

    def _received(self, _client: Client, _data: Any, message: MQTTMessage) -> None:
        if message.topic == self._topics.birth:
            self._must_republish |= message.payload == b"online"
        elif not message.retain:  # A retained press would be repeated at every reconnection.
            with suppress(Full):
                self._inbox.put_nowait(message)

    def tend(self) -> None:
        if waiting := [self._inbox.get_nowait() for _ in range(self._inbox.qsize())]:
            carry_out(self._ctx, self._topics, [(message.topic, bytes(message.payload)) for message in waiting])
        if self._client.is_connected():
            self._publish()
        elif not self._failure:
            return
        if (state := (self._failure, sorted(self._retained))) != self._noted:
            connections.note(self._ctx, self._id, *state)
            self._noted = state

    def _publish(self) -> None:
        ctx, again = self._ctx, self._must_republish
        self._must_republish = False
        home = homes.get(ctx, self._home_id)
        wanted = messages(self._topics, home, status(ctx, home.id), Words(home, ctx.clock()))
        wanted[self._topics.availability] = "online"
        # An empty message removes what the broker retains, and with it the entities.
        for topic, payload in (dict.fromkeys(self._retained, "") | wanted).items():
            if again or not payload or payload != self._retained.get(topic):
                self._client.publish(topic, payload, qos=1, retain=True)
        self._retained = wanted

    def close(self, *, for_good: bool) -> None:
        """A clean goodbye sends no last will, so it says the same itself."""
        farewell = dict.fromkeys(self._retained, "") if for_good else {self._topics.availability: "offline"}
        if farewell and self._client.is_connected():
            sent = [self._client.publish(topic, payload, qos=1, retain=True) for topic, payload in farewell.items()]
            with suppress(RuntimeError):
                sent[-1].wait_for_publish(2)
        self._client.disconnect()
        self._client.loop_stop()
