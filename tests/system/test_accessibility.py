"""axe-core on every page that links lead to, and on the states that only a form leads to."""

import re
from importlib.resources import files

from fastapi.routing import iter_route_contexts

from app import web
from tests.samples import FIXTURES, prices
from tests.system.test_browser import demo

AXE = (files("axe_playwright_python") / "axe.min.js").read_text()
FAULTS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter((fault) => ["serious", "critical"].includes(fault.impact))
    .flatMap((fault) => fault.nodes.map((node) => `${fault.id}: ${node.html.slice(0, 150)}`))"""
NOT_PAGES = re.compile(r"\.(csv|js|json|webmanifest)$|/export$")


def faults_of(page):
    page.wait_for_load_state()
    page.evaluate(AXE)
    page.evaluate("document.querySelectorAll('details').forEach((details) => (details.open = true))")
    found = []
    for width in (360, 1280):
        page.set_viewport_size({"width": width, "height": 740})
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"{page.url} is wider than {width}")
        for scheme in ("light", "dark"):
            page.emulate_media(color_scheme=scheme)
            found += [f"{page.url} {width} {scheme} {fault}" for fault in page.evaluate(FAULTS)]
    return found


def test_no_page_has_a_serious_fault(serve, visit):
    server = serve()
    page, faults, seen = visit(server.url), [], set()

    def check():
        faults.extend(faults_of(page))
        seen.add(page.url.removeprefix(server.url[:-1]))

    def press(button):
        with page.expect_navigation():
            page.get_by_role("button", name=button).first.click()
        check()

    check()
    demo(page).locator("#question").wait_for()
    home = re.search("/homes/.*", page.url)[0]
    page.locator(".choices button").last.click()
    page.get_by_role("button", name="Undo").wait_for()
    rule = {"id": "quiet", "device": "dishwasher", "between": ["13:00", "14:00"], "cost": 1}
    server.api.post(f"{home}/preferences", json=rule).raise_for_status()
    server.api.put(f"{home}/prices", json=prices([0.1, 0.3] * 12)).raise_for_status()

    # One page of each kind is enough.
    pending, kinds = [home, "/docs", "/offline", "/nowhere"], set()
    while pending:
        path = pending.pop()
        kind = re.sub(r"(?<=/devices/).*|\?.*", "", path)
        if kind not in kinds and not NOT_PAGES.search(path):
            kinds.add(kind)
            page.goto(path, wait_until="networkidle" if path == "/docs" else "load")
            check()
            pending += page.eval_on_selector_all("a[href^='/']", "links => links.map((a) => a.pathname + a.search)")

    page.goto("/welcome")
    press("with solar")
    whole = re.search("/homes/.*", page.url)[0]
    for path in ("devices/battery", "devices/heating", "devices/hot-water", "devices/car", "peak-tariff?preset=norway"):
        page.goto(f"{whole}/{path}")
        check()

    page.goto(f"/lab{whole}")
    check()

    page.goto(f"{home}/prices")
    page.get_by_label("Price file").set_input_files(FIXTURES / "nordpool.json")
    press("Upload")
    page.goto(f"{home}/settings")
    page.get_by_label("Limit (kW)").fill("plenty")
    press("Save")
    page.goto("/lab")
    press("Start")
    page.goto(f"{home}/settings")
    press("Sign out")

    assert faults == []
    pages = [r for r in iter_route_contexts(web.router.routes) if "GET" in r.methods and not NOT_PAGES.search(r.path)]
    missed = [
        r.path for r in pages if not any(re.fullmatch(re.sub(r"{\w+}", "[^/]+", r.path) + r"(\?.*)?", p) for p in seen)
    ]
    assert missed == ["/"]  # It only redirects.
