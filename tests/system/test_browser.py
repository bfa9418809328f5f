from playwright.sync_api import expect

from tests.samples import FIXTURES, PASSWORD


def set_password(page):
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Set the password").click()
    return page


def demo(page):
    set_password(page).get_by_role("button", name="Try the demo home").click()
    return page


def test_a_homeowner_goes_from_first_visit_to_a_late_start_and_its_history(serve, visit):
    server = serve()
    page = set_password(visit(server.url))
    page.get_by_role("link", name="Set up my home").click()
    expect(page.get_by_label("Currency")).to_have_value("NOK")
    page.get_by_label("Washing machine").uncheck()
    page.get_by_label("It changes every day").check()
    expect(page.get_by_label("Night begins")).to_be_hidden()
    page.get_by_role("button", name="Make my plan").click()

    page.get_by_label("Price file").set_input_files(FIXTURES / "nordpool.json")
    page.get_by_role("button", name="Upload").click()
    page.get_by_label("NO1").check()
    page.get_by_role("button", name="Use these prices").click()

    runs = page.get_by_role("region", name="What runs when")
    expect(runs).to_contain_text("Best: today at 20:45")
    expect(page.get_by_role("heading", name="the dishwasher running at night")).to_be_visible()
    page.get_by_role("button", name="Fine", exact=True).click()
    expect(runs).to_contain_text("Best: tonight at 03:00")
    page.get_by_role("button", name="It’s loaded").click()
    expect(runs).to_contain_text("Tonight, 03:00–04:15")

    def come_back_at(now):
        nonlocal server
        server.kill()
        server = serve("--port", server.url.split(":")[2].strip("/"), now=now)
        page.reload()

    come_back_at("2026-01-15T03:40:00+01:00")
    page.get_by_role("button", name="It has only just started").click()
    expect(runs).to_contain_text("03:40–04:55")
    come_back_at("2026-01-15T08:00:00+01:00")
    page.get_by_role("link", name="History").click()
    expect(page.get_by_role("listitem").filter(has_text="kWh")).to_contain_text(["03:40–04:55 · 1.5 kWh · saved"])


def test_the_demo_takes_another_amount_undo_and_not_now_without_reloading(serve, visit):
    page = demo(visit(serve().url))
    page.evaluate("window.sameDocument = true")
    question = page.locator("#question")
    first = question.inner_text()

    page.get_by_text("Another amount").click()
    page.get_by_label("Only if it saves").fill("lots")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Should be a number")).to_be_visible()
    page.get_by_label("Only if it saves").fill("0,20")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_text("Remembered: Only if it saves €0.20")).to_be_visible()

    page.get_by_role("button", name="Undo").click()
    expect(question).to_have_text(first)
    page.get_by_role("button", name="Not now").click()
    expect(question).to_be_hidden()
    expect(page.get_by_role("region", name="What runs when")).to_contain_text("Dishwasher")
    assert page.evaluate("window.sameDocument")


def test_the_api_docs_work_offline(serve, visit):
    page = visit(serve().url)
    page.goto("docs")
    expect(page.get_by_text("/api/v1/searches").first).to_be_visible()
