"""The real nginx, with the configuration that the manual gives."""

import re
import subprocess
from contextlib import suppress

import httpx2
import pytest
from playwright.sync_api import expect

from tests.manual import examples
from tests.samples import PASSWORD, TOKEN
from tests.system.conftest import program
from tests.system.servers import eventually, free_port

FRAME = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
http {
  access_log off; client_body_temp_path b; proxy_temp_path p;
  fastcgi_temp_path f; uwsgi_temp_path u; scgi_temp_path s;
  server { listen 127.0.0.1:%d; %s }
}
"""


@pytest.fixture
def proxied(serve, tmp_path):
    server, port = serve("--root-path", "/whenabouts"), free_port()
    (location,) = examples("running.md", "nginx")
    (tmp_path / "nginx.conf").write_text(FRAME % (port, location.replace(":8000", f":{server.api.base_url.port}")))
    url = f"http://127.0.0.1:{port}/whenabouts/"

    def is_up():
        with suppress(httpx2.ConnectError):
            return server.api.get(f"{url}healthz").status_code == 200

    with subprocess.Popen([program("nginx"), "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            eventually(is_up)
            yield server, url
        finally:
            nginx.kill()


def test_pages_and_api_work_behind_nginx_under_a_prefix(proxied, visit):
    server, url = proxied
    page = visit(url)
    page.get_by_label("Setup code").fill(re.search(r"setup code (\S+)", server.log.read_text())[1])
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Set the password").click()
    page.get_by_role("button", name="Try the demo home").click()
    page.get_by_role("button", name="Fine", exact=True).click()
    expect(page.get_by_text("Remembered: Fine")).to_be_visible()
    assert {cookie["path"].rstrip("/") for cookie in page.context.cookies()} == {"/whenabouts"}
    assert server.api.get(page.url.replace("/homes", "/api/v1/homes") + "/status").json()["devices"]
    assert TOKEN not in server.log.read_text()

    # nginx now answers with an error page of its own.
    server.kill()
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("No connection")).to_be_visible()
    expect(page.get_by_role("region", name="What runs when")).to_be_visible()
