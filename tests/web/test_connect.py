import re

import pytest
import yaml

from tests.conftest import api_of
from tests.samples import cycle, home


def test_the_package_is_made_from_the_form_which_then_shows_the_hubs_last_call(app, web, create):
    path = create(home(cycle("a.b"), cycle("dryer")))
    assert 'value="switch.dryer"' in web.get(f"{path}/connect/home-assistant").text
    sent = {"own_address": "http://localhost", "switches.0": "not an entity", "download": "yes"}
    assert 'name="switches.0" aria-describedby' in web.post(f"{path}/connect/home-assistant", data=sent).text
    package = web.post(f"{path}/connect/home-assistant", data=sent | {"switches.0": "switch.plug"}).text
    assert [automation["alias"] for automation in yaml.safe_load(package)["automation"]] == ["Whenabouts: switch A.B"]

    assert "No hub has called yet" in web.get(f"{path}/connect").text
    api_of(app, re.search(r"wa_[\w-]+", package)[0]).get(f"{path}/status")
    assert "A hub last called today at 12:00" in web.get(f"{path}/connect").text
    assert 'value="switch.plug"' in web.get(f"{path}/connect/home-assistant").text


@pytest.mark.parametrize(
    ("kind", "sent"),
    [
        ("mqtt", {"host": "127.0.0.1", "username": "me", "password": "private"}),
        ("ntfy", {"server": "http://127.0.0.1:1", "topic": "t", "own_address": "http://localhost", "token": "private"}),
        ("webhook", {"address": "http://127.0.0.1:1"}),
    ],
)
def test_a_connection_is_saved_once_shown_without_its_password_and_removed(web, api, create, kind, sent):
    path = create(home())
    assert web.post(f"{path}/connect/{kind}", data={}).status_code == 422
    pages = [web.post(f"{path}/connect/{kind}", data=sent).text for _ in range(2)]
    (connection,) = api.get(f"{path}/connections").json()
    assert "private" not in pages[1] + str(connection)
    web.post(f"{path}/connections/{connection['id']}/delete")
    assert api.get(f"{path}/connections").json() == []
