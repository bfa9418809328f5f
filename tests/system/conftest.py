import os
import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.system.servers import Server


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or unavailable(f"{name} is not installed")


@pytest.fixture
def serve(tmp_path):
    """Starts a real server process on this test's database."""
    with ExitStack() as stack:
        yield lambda *flags, **options: stack.enter_context(Server(tmp_path, *flags, **options))


@pytest.fixture(scope="module")
def browser():
    installed = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=installed, args=["--disable-quic"])
        except Error as error:
            unavailable(f"Chromium did not start: {error}")
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a phone-sized page. A script error, a blocked resource or a request to another site fails the test."""
    faults, contexts = [], []

    def visit(url, **options):
        settings = {"viewport": {"width": 360, "height": 740}, "locale": "en-GB", "timezone_id": "Europe/Oslo"}
        contexts.append(browser.new_context(base_url=url, **settings | options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith((url, "data:")) or faults.append(request.url))
        page.goto(url)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []
