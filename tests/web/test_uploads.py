import html
import re

from tests.api.checks import refused
from tests.samples import cycle, home

VAGUE = "Time;Price\n" + "\n".join(f"02/01/2026 {hour}:00;{20 + hour},5" for hour in range(24))


def test_the_page_asks_about_each_doubt_with_a_preview_and_stores_nothing_until_the_last(web, api, create, clock):
    clock.advance(days=-12)
    path = create(home(cycle()))
    page = web.post(f"{path}/prices", data={"pasted": VAGUE})
    for field, choice, preview in (
        ("unit", "cents", "€0.205 to €0.435"),
        ("date_order", "dmy", "1 Feb 2026"),
        ("timezone", "UTC", "2 Jan 2026"),
    ):
        assert preview in page.text
        assert api.get(f"{path}/status").json()["price_now"] is None
        hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="(.*?)"', html.unescape(page.text)))
        page = web.post(f"{path}/prices", data=hidden | {field: choice})
    assert "Read 24 prices" in page.text
    assert api.get(f"{path}/status").json()["price_now"] == 0.325


def test_the_api_names_the_option_and_a_bad_row_changes_nothing(api, create, clock):
    clock.advance(days=-12)
    path = create(home(cycle()))
    assert "dmy or mdy" in refused(api.put(f"{path}/prices?unit=cents", content=VAGUE), 422, "date_order")
    refused(
        api.put(f"{path}/prices?unit=cents&date_order=dmy", content=VAGUE + "\n03/01/2026 0:00;dear"), 422, "line 26"
    )
    assert api.get(f"{path}/status").json()["price_now"] is None


def test_fees_are_entered_by_hour_and_weekday(web, api, create):
    path = create(home(cycle()))
    band = {"bands.0.between.0": "06:00", "bands.0.between.1": "22:00", "bands.0.days": "wed", "bands.0.price": "0,10"}
    web.post(f"{path}/fees", data={"vat_percent": "25", **band})
    api.put(f"{path}/prices", content="Time,EUR/MWh\n2026-01-14 12:00,100\n2026-01-14 13:00,100")
    assert api.get(f"{path}/status").json()["price_now"] == 0.25
