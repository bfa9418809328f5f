"""The page that stays open: by keyboard, left alone, and without a connection."""

import re

from playwright.sync_api import expect

from tests.system.test_browser import demo


def test_a_question_is_answered_by_keyboard_and_focus_goes_to_the_outcome(serve, visit):
    page = demo(visit(serve().url))
    page.locator("#question").wait_for()
    for _ in range(20):
        page.keyboard.press("Tab")
        if page.locator(":focus").inner_text() == "Fine":
            break
    page.keyboard.press("Enter")
    expect(page.locator(":focus")).to_contain_text("Remembered: Fine")
    page.keyboard.press("Tab")
    expect(page.locator(":focus")).to_have_text("Undo")


def test_it_refreshes_by_itself_and_keeps_what_is_being_typed(serve, visit):
    server = serve()
    page = visit(server.url)
    page.clock.install()
    demo(page)
    page.get_by_text("Change", exact=True).first.click()
    page.get_by_label("Done by").first.fill("05:45")
    home = re.search("/homes/.*", page.url)[0]
    first = server.api.get(f"{home}/question").json()
    server.api.post(f"{home}/questions/{first['id']}/defer")
    server.api.post(f"{home}/questions/invite")
    second = server.api.get(f"{home}/question").json()

    page.clock.fast_forward(20_000)
    expect(page.locator("#question")).to_have_text(second["text"])
    expect(page.locator("input:focus")).to_have_value("05:45")
    page.get_by_role("button", name="Fine", exact=True).click()
    expect(page.get_by_text("Remembered: Fine")).to_be_visible()
    assert [answer["preference"] for answer in server.api.get(f"{home}/answers").json()] == [second["preference"]]


def test_it_says_when_the_connection_is_lost_and_recovers(serve, visit):
    page = demo(visit(serve().url))
    page.locator("#question").wait_for()
    page.context.set_offline(True)
    page.get_by_role("button", name="Fine", exact=True).click()
    expect(page.get_by_text("No connection")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_text("No connection")).to_be_hidden()


def test_it_can_be_installed_and_then_opens_without_the_server(serve, visit):
    server = serve()
    page = demo(visit(server.url))
    page.locator("#question").wait_for()
    page.evaluate("navigator.serviceWorker.ready")
    faults = page.context.new_cdp_session(page).send("Page.getInstallabilityErrors")["installabilityErrors"]
    assert [fault for fault in faults if fault["errorId"] != "in-incognito"] == []
    server.kill()
    page.goto(server.url)
    expect(page.get_by_role("heading", name="Can’t reach Whenabouts")).to_be_visible()


def test_times_and_money_follow_the_browsers_locale(serve, visit):
    page = demo(visit(serve().url, locale="en-US", timezone_id="America/Chicago"))
    expect(page.get_by_role("region", name="What runs when")).to_contain_text(re.compile(r"\d:\d\d\s[AP]M"))
    page = visit(page.url.split("homes")[0], locale="de-DE", timezone_id="Europe/Berlin")
    page.context.add_cookies([c for c in page.context.browser.contexts[-2].cookies() if "login" in c["name"]])
    page.goto("new-home")
    expect(page.get_by_label("At night (per kWh)")).to_have_value("0,18")
    page.get_by_role("button", name="Make my plan").click()
    expect(page.get_by_role("region", name="What runs when")).to_contain_text(re.compile(r"\d,\d\d\s€"))
