"""Walks every route."""

import re

import pytest
from fastapi.routing import iter_route_contexts

from tests.conftest import api_of, browser_of
from tests.samples import asking_home

PUBLIC = {
    "/healthz",
    "/openapi.json",
    "/docs",
    "/setup",
    "/login",
    "/logout",
    "/static",
    "/manifest.webmanifest",
    "/offline",
    "/service-worker.js",
}
OWNERS_ALONE = re.compile(r"connections|price-source|export$")


def routes(app, api):
    found = [
        (method, route.path)
        for route in iter_route_contexts(app.routes)
        for method in getattr(route, "methods", None) or ()
    ]
    return [(method, path) for method, path in found if path.startswith("/api/") == api and path not in PUBLIC]


def address(path, home_id):
    return "http://localhost" + re.sub(r"{\w+}", "dryer", path.replace("{home_id}", home_id))


@pytest.fixture
def ids(create):
    return [create(asking_home())[7:] for _ in range(2)]


def token(api, **fields):
    return api.post("/tokens", json={"name": "Hub", **fields}).json()["secret"]


def test_every_api_route_needs_a_token(app, web, ids):
    walked = routes(app, api=True)
    assert len(walked) > 50
    for client in (web, api_of(app, "wa_wrong")):
        assert {
            route for route in walked if client.request(route[0], address(route[1], ids[0])).status_code != 401
        } == set()


def test_every_page_needs_a_login_and_no_token_will_do(app, web, ids):
    walked = routes(app, api=False)
    assert len(walked) > 60
    for client in (browser_of(app), api_of(app)):
        for method, path in walked:
            assert (
                client.request(method, address(path, ids[0]), follow_redirects=False).headers.get("location")
                == "/login"
            ), path


def test_every_form_refuses_another_site(app, web, ids):
    for path in {path for method, path in routes(app, api=False) if method == "POST"} | {"/setup", "/login", "/logout"}:
        assert web.post(address(path, ids[0]), headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403, path


def test_a_token_of_one_home_can_do_nothing_anywhere_else(app, api, ids):
    hub = api_of(app, token(api, home_id=ids[0]))
    for method, path in routes(app, api=True):
        assert hub.request(method, address(path, ids[1])).status_code in (401, 403), path


@pytest.mark.parametrize("read_only", [True, False])
def test_a_token_does_in_its_own_home_only_what_it_was_made_for(app, api, ids, read_only):
    hub = api_of(app, token(api, home_id=ids[0], read_only=read_only))
    for method, path in routes(app, api=True):
        if "{home_id}" in path and "calendar" not in path:
            is_owners = OWNERS_ALONE.search(path) or (method, path) == ("DELETE", "/api/v1/homes/{home_id}")
            refused = hub.request(method, address(path, ids[0])).status_code == 403
            assert refused == bool(is_owners or (read_only and method != "GET")), (method, path)


def test_a_homes_tokens_go_with_it(app, api, ids):
    token(api, home_id=ids[0])
    api.delete(f"/homes/{ids[0]}")
    assert api.get("/tokens").json() == []
