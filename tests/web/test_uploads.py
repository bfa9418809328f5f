import html
import re

import pytest

from tests.api.checks import refused
from tests.samples import cycle, home
from tests.web.filling import Forms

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


def test_export_prices_are_asked_about_in_the_same_way_and_leave_the_bought_ones_alone(web, api, create):
    path = create(home(cycle()))
    table = "Time;Price\n2026-01-14T12:00Z;5,5\n2026-01-14T13:00Z;6,5"
    page = web.post(f"{path}/export-prices/file", files={"file": table.encode()})
    inputs = Forms(page.text).inputs[f"{path}/export-prices/file"]
    assert "Read 2 prices" in web.post(f"{path}/export-prices/file", data=inputs | {"unit": "cents"}).text
    assert "They end today at 14:00" in web.get(f"{path}/export-prices").text
    assert api.get(f"{path}/status").json()["price_now"] is None
    assert "They end" not in web.post(f"{path}/export-prices/delete").text


@pytest.mark.parametrize(("kind", "heading"), [("solar", "kW"), ("load", "kW"), ("outdoor", "°C")])
def test_a_forecast_is_refused_at_its_own_input_then_stored_and_removed(web, create, kind, heading):
    address = f"{create(home(cycle()))}/forecasts/{kind}"
    table = f"Time,{heading}\n2026-01-14 12:00,1\n2026-01-14 13:00,2\n2026-01-14 14:00,"
    page = web.post(address, files={"file": f"{table}-500".encode()})
    assert (page.status_code, Forms(page.text).marked) == (422, [f"{kind}-file"])
    assert "Line 4" in page.text
    assert "ends today at 15:00" in web.post(address, files={"file": f"{table}3".encode()}).text
    assert "ends today" not in web.post(f"{address}/delete").text
