"""The product, as a simulated home meets it: over HTTP, on a real database, with a clock that the test moves."""

from contextlib import ExitStack
from datetime import timedelta

from fastapi.testclient import TestClient

from app.home.words import Words
from app.hubs import discovery
from app.server import create_app
from app.services import pruning
from app.services.homes import homes
from app.services.plans import status
from app.settings import Settings
from tests.samples import PASSWORD, TOKEN


class Server:
    def __init__(self, folder, now, home):
        self.folder, self.now, self.behind = folder, now, timedelta()
        self._running, self._cookies = ExitStack(), None
        self.restart()
        self._client.post("/setup", data={"password": PASSWORD}, follow_redirects=False)
        self._cookies = self._client.cookies
        self.home_id = self._send("POST", "/api/v1/homes", json=home).json()["id"]
        token = {"name": "Calendar", "home_id": self.home_id, "read_only": True}
        self._calendar_token = self._send("POST", "/api/v1/tokens", json=token).json()["secret"]

    def clock(self):
        return self.now - self.behind

    def restart(self):
        self.close()
        app = create_app(Settings(data=self.folder, api_token=TOKEN), self.clock, chores=False)
        client = TestClient(app, "http://localhost", client=("127.0.0.1", 1), cookies=self._cookies)
        self._client, self.ctx = self._running.enter_context(client), app.state.ctx
        pruning.prune(self.ctx)

    def close(self):
        self._running.close()

    def call(self, method, path, body=None, key=None, may_refuse=()):
        return self._send(method, f"/api/v1/homes/{self.home_id}{path}", key, may_refuse, json=body)

    def get(self, path):
        return self.call("GET", path).json()

    def calendar(self):
        return self.call("GET", f"/calendar.ics?token={self._calendar_token}").text

    def page(self, path):
        return self._client.get(f"/homes/{self.home_id}{path}", follow_redirects=False)

    def mqtt(self):
        """What a broker would be sent, by topic."""
        home, topics = homes.get(self.ctx, self.home_id), discovery.Topics(self.home_id, "homeassistant")
        return discovery.messages(topics, home, status.status(self.ctx, self.home_id), Words(home, self.clock()))

    @property
    def plans_again_at(self):
        """When the server's own timer would next go off. Knowing it spares the test a poll each minute."""
        return self.ctx.snapshots[self.home_id].stored.valid_until

    def _send(self, method, url, key=None, may_refuse=(), **body):
        headers = {"Authorization": f"Bearer {TOKEN}", **({"Idempotency-Key": key} if key else {})}
        response = self._client.request(method, url, headers=headers, **body)
        assert response.is_success or response.status_code in may_refuse, f"{method} {url}: {response.text}"
        return response
