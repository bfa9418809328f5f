import re

import pytest

from tests.api.checks import refused
from tests.conftest import api_of, browser_of
from tests.samples import PASSWORD, asking_home


def test_the_first_visit_sets_the_password_once(app):
    client = browser_of(app)
    assert client.get("/").url.path == "/setup"
    assert client.post("/setup", data={"password": "short"}).status_code == 422
    assert client.post("/setup", data={"password": PASSWORD}).url.path == "/welcome"
    stranger = browser_of(app)
    assert stranger.post("/setup", data={"password": "my own password"}).status_code == 409
    assert stranger.get("/").url.path == "/login"


@pytest.mark.parametrize(
    ("host", "address", "headers"),
    [
        ("localhost", "192.0.2.7", {}),
        ("localhost", "127.0.0.1", {"X-Forwarded-For": "192.0.2.7"}),
        ("whenabouts.local", "127.0.0.1", {}),
    ],
)
def test_from_another_machine_the_first_password_needs_the_code(app, host, address, headers):
    client = browser_of(app, host, address)
    assert app.state.setup_code not in client.get("/setup", headers=headers).text
    for code in ("", "AAAA-AAAA-AAAA"):
        assert client.post("/setup", data={"password": PASSWORD, "code": code}, headers=headers).status_code == 403
    sent = {"password": PASSWORD, "code": app.state.setup_code.lower()}
    assert client.post("/setup", data=sent, headers=headers).url.path == "/welcome"


def test_signing_out_ends_the_login_on_the_server_too(app, web):
    copy = browser_of(app)
    copy.cookies.update(web.cookies)
    web.post("/logout")
    assert copy.get("/").url.path == "/login"
    assert web.post("/login", data={"password": "a wrong guess"}).status_code == 403
    assert web.post("/login", data={"password": PASSWORD}).url.path == "/welcome"


def test_a_login_expires(web, clock):
    clock.advance(days=91)
    assert web.get("/").url.path == "/login"
    assert web.get("/", headers={"HX-Request": "true"}).headers["HX-Redirect"] == "/login"


def test_a_new_password_signs_other_browsers_out(app, web, create):
    other, path = browser_of(app), create(asking_home())
    other.post("/login", data={"password": PASSWORD})
    assert web.post(f"{path}/password", data={"current": "a guess", "password": "something new"}).status_code == 403
    web.post(f"{path}/password", data={"current": PASSWORD, "password": "something new"})
    assert (web.get("/").url.path, other.get("/").url.path) == (path, "/login")


@pytest.mark.parametrize(
    "headers",
    [
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Origin": "http://localhost:81"},
        {"Origin": "null"},
    ],
)
def test_a_form_from_another_site_changes_nothing(web, api, headers):
    assert web.post("/demo", headers=headers).status_code == 403
    assert api.get("/homes").json() == []
    assert web.post("/demo", headers={"Origin": "http://localhost"}).status_code == 200


def test_a_token_is_shown_once_stored_hashed_and_revocable(app, web, api, create):
    path = create(asking_home())
    secret = re.search(r"wa_[\w-]+", web.post(f"{path}/tokens", data={"name": "Hub"}).text)[0]
    assert api_of(app, secret).get(path).status_code == 200
    assert secret not in web.get(f"{path}/tokens").text
    stored = b"".join(file.read_bytes() for file in app.state.settings.data.glob("*.db*"))
    assert b"Hub" in stored
    assert secret.encode() not in stored
    assert PASSWORD.encode() not in stored
    web.post(f"{path}/tokens/{api.get('/tokens').json()[0]['id']}/delete")
    refused(api_of(app, secret).get(path), 401)


def test_the_api_takes_no_cookie_and_reads_no_body_without_a_token(web):
    refused(web.get("/api/v1/homes"), 401)
    refused(web.post("/api/v1/homes", content=b"{"), 401)


@pytest.mark.parametrize("stripped", [True, False])
def test_every_address_respects_the_path_prefix(start, stripped):
    app = start(root_path="/energy/")
    client, outside = browser_of(app), "" if stripped else "/energy"
    assert client.get(f"{outside}/healthz").status_code == 200
    assert client.get(f"{outside}/openapi.json").json()["servers"] == [{"url": "/energy"}]
    client.post(f"{outside}/setup", data={"password": PASSWORD, "code": app.state.setup_code})
    pending, seen = {client.post("/energy/demo").url.path, "/energy/docs"}, set()
    while pending:
        seen.add(path := pending.pop())
        page = client.get(path)
        assert page.status_code == 200, path
        assert page.url.path.startswith("/energy/")
        if "html" in page.headers["content-type"]:
            addresses = re.findall(r'(href|src|action|hx-get|data-schema)="([^"#]+)', page.text)
            assert all(address.startswith("/energy/") for _, address in addresses), path
            pending |= {address for kind, address in addresses if kind != "action"} - seen
    assert len(seen) > 20
