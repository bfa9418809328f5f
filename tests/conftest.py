from contextlib import ExitStack
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient

from app.server import create_app
from app.settings import Settings
from tests.samples import PASSWORD, TOKEN, at

pytest_plugins = ["tests.house", "tests.driving", "tests.remote"]


class Clock:
    def __init__(self):
        self.now, self.tick = at("12:00"), timedelta()

    def __call__(self):
        self.now += self.tick
        return self.now

    def advance(self, **length):
        self.now += timedelta(**length)


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def start(tmp_path, clock):
    """Starts the app on this test's database. Calling it again is a restart."""
    with ExitStack() as at_the_end, ExitStack() as running:

        def start(**settings):
            running.close()
            app = create_app(Settings(data=tmp_path / "data", api_token=TOKEN, **settings), clock, chores=False)
            running.enter_context(TestClient(app, "http://localhost", client=("127.0.0.1", 1)))
            # A client from before a restart opens the database again if it is used.
            at_the_end.callback(app.state.ctx.close)
            return app

        yield start


@pytest.fixture
def app(start):
    return start()


def api_of(app, token=TOKEN):
    return TestClient(app, "http://localhost/api/v1", headers={"Authorization": f"Bearer {token}"})


def browser_of(app, host="localhost", address="127.0.0.1"):
    return TestClient(app, f"http://{host}", client=(address, 1))


@pytest.fixture
def api(app):
    return api_of(app)


@pytest.fixture
def web(app):
    """A client that is signed in to the pages."""
    client = browser_of(app)
    assert client.post("/setup", data={"password": PASSWORD}).url.path == "/welcome"
    return client


@pytest.fixture
def create(api):
    """Creates a home, and returns its path, which is the same for pages and API."""

    def create(home):
        created = api.post("/homes", json=home)
        assert created.status_code == 201, created.text
        return f"/homes/{created.json()['id']}"

    return create
