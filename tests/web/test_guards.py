"""Limits and checks that hold for every request."""

import pytest

from app.files import MAX_BYTES
from app.web.attempts import IN_ALL, PER_ADDRESS
from app.web.page import templates
from tests.api.checks import refused
from tests.conftest import browser_of
from tests.samples import PASSWORD, asking_home


@pytest.mark.parametrize("host", ["192.0.2.7:8000", "[::1]:80", "pi", "PI.local.", "a.home.arpa", "power.example.org"])
def test_addresses_private_names_and_listed_names_are_served(start, host):
    client = browser_of(start(allowed_hosts="*.Example.org, other.example"))
    assert client.get("/healthz", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize("host", ["example.org", "127.0.0.1.example.org", "pi.local.example", "pi/x", "a@pi", ""])
def test_any_other_name_is_refused_with_the_setting_that_allows_it(api, web, host):
    assert "WHENABOUTS_ALLOWED_HOSTS" in refused(api.get("/homes", headers={"Host": host}), 400)
    assert "WHENABOUTS_ALLOWED_HOSTS" in web.get("/", headers={"Host": host}).text


@pytest.mark.parametrize(
    ("address", "sent", "prefix"),
    [("192.0.2.2", "/ingress/a-1", "/ingress/a-1"), ("192.0.2.9", "/ingress", ""), ("192.0.2.2", "//example.org", "")],
)
def test_an_ingress_path_counts_only_from_a_listed_proxy(start, address, sent, prefix):
    client = browser_of(start(trusted_proxies="192.0.2.0/30"), address=address)
    reply = client.get("/", headers={"X-Ingress-Path": sent}, follow_redirects=False)
    assert reply.headers["location"] == f"{prefix}/setup"


@pytest.mark.parametrize(("address", "secure"), [("192.0.2.2", True), ("192.0.2.9", False)])
def test_the_login_cookie_is_kept_from_scripts_other_sites_and_plain_http(start, web, address, secure):
    client = browser_of(start(trusted_proxies="192.0.2.2"), address=address)
    headers = {"X-Forwarded-Proto": "https"}
    cookie = client.post("/login", data={"password": PASSWORD}, headers=headers, follow_redirects=False)
    flags = set(cookie.headers["set-cookie"].split("; "))
    assert flags >= {"HttpOnly", "SameSite=lax"}
    assert ("Secure" in flags) == secure


def sign_in(app, address, password):
    return browser_of(app, address=address).post("/login", data={"password": password}).status_code


def test_guessing_shuts_one_address_out_for_a_while(app, web, clock):
    assert {sign_in(app, "192.0.2.1", "a guess") for _ in range(PER_ADDRESS)} == {403}
    browser_of(app, address="192.0.2.1").post("/setup", data={"code": app.state.setup_code})
    assert [sign_in(app, address, PASSWORD) for address in ("192.0.2.1", "192.0.2.2")] == [429, 200]
    clock.advance(minutes=10)
    assert sign_in(app, "192.0.2.1", PASSWORD) == 200


def test_many_addresses_together_are_limited_too(app):
    replies = [browser_of(app, address=f"192.0.2.{n}").post("/setup", data={"code": "A"}) for n in range(IN_ALL + 1)]
    assert [reply.status_code for reply in replies[-2:]] == [403, 429]


def test_a_body_past_the_limit_is_refused_whether_or_not_it_says_its_length(api, web, create):
    path = f"{create(asking_home())}/prices"
    assert "64 MB" in refused(api.put(path, headers={"Content-Length": str(MAX_BYTES + 1)}), 413)
    assert "64 MB" in refused(api.post("/homes", content=(b" " * 2**20 for _ in range(65))), 413, "body")
    assert web.post("/login", data={"password": "x" * 100_000}).status_code == 413


def test_keeping_hours_on_one_line_leaves_a_name_as_text():
    html = templates.from_string("{{ text | unbroken }}").render(text="<b> (22:00–<i>)")
    assert html == '&lt;b&gt; <span class="whole">(22:00–&lt;i&gt;)</span>'
