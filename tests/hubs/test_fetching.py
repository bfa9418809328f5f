"""Against local stand-ins for the services."""

import json
import re
import threading

import pytest

from app.hubs import http
from app.hubs.fetching import fetch_due
from tests.api.checks import refused
from tests.samples import FIXTURES, at, cycle, home, prices
from tests.system.servers import free_port

NORDPOOL = (FIXTURES / "nordpool.json").read_text()


@pytest.fixture
def source(api, create, remote):
    def source(service, area=None, currency="EUR", **fields):
        source.path = create(home(cycle(), currency=currency))
        chosen = api.put(
            f"{source.path}/price-source", json={"service": service, "area": area, "address": remote.url, **fields}
        )
        assert chosen.status_code == 200, chosen.text
        return chosen.json()

    source.state = lambda: api.get(f"{source.path}/price-source").json()
    source.price = lambda: api.get(f"{source.path}/status").json()["price_now"]
    return source


def test_nothing_is_fetched_until_a_source_is_picked_or_after_it_is_removed(app, api, source, remote, clock):
    fetch_due(app.state.ctx)
    source("address")
    api.delete(f"{source.path}/price-source")
    clock.advance(days=1)
    fetch_due(app.state.ctx)
    assert len(remote.requests) == 1


def test_nord_pool_is_asked_by_the_day_until_tomorrow_is_published(app, source, remote, clock):
    def day(request):
        if request.query["date"] > "2026-01-14" and clock.now < at("12:45"):
            return 204, b""
        file = (
            NORDPOOL
            if request.query["date"] == "2026-01-14"
            else NORDPOOL.replace("01-14", "01-15").replace("01-13", "01-14")
        )
        return 200, re.sub(r', "NO4": \d+', "", file).encode()

    remote.reply = day
    assert (source("nordpool", "no1", "NOK")["failure"], source.price()) == (None, 0.7)
    assert remote.requests[1].query == {
        "date": "2026-01-15",
        "market": "DayAhead",
        "deliveryArea": "NO1",
        "currency": "NOK",
    }
    for _ in range(12):
        clock.advance(minutes=15)
        fetch_due(app.state.ctx)
    assert (len(remote.requests), source.state()["next_try"]) == (6, "2026-01-15T12:00:00Z")


def test_awattar_is_given_an_end_so_that_a_long_day_is_whole(source, remote, clock):
    clock.now = at("2026-10-25T08:00")

    def hours(request):
        starts = range(int(request.query["start"]), int(request.query["end"]), 3_600_000)
        return 200, {
            "data": [{"start_timestamp": t, "end_timestamp": t + 3_600_000, "marketprice": 80} for t in starts]
        }

    remote.reply = hours
    assert (source("awattar", "AT")["failure"], source.price()) == (None, 0.08)
    assert int(remote.requests[0].query["end"]) - int(remote.requests[0].query["start"]) == 49 * 3_600_000


def rates(hour, following):
    return {
        "next": following,
        "results": [
            {
                "valid_from": at(f"{hour}:00").isoformat(),
                "valid_to": at(f"{hour + 1}:00").isoformat(),
                "value_inc_vat": hour,
            }
        ],
    }


def test_octopus_is_paged_but_only_on_its_own_host(source, remote):
    remote.reply = lambda request: (
        200,
        rates(12, None) if request.query.get("page") else rates(13, f"{remote.url}/x?page=2"),
    )
    assert (source("octopus", "E-1R-AGILE-24-10-01-C", "GBP")["failure"], source.price()) == (None, 0.12)
    assert (
        remote.requests[0].path
        == "/v1/products/AGILE-24-10-01/electricity-tariffs/E-1R-AGILE-24-10-01-C/standard-unit-rates/"
    )
    remote.reply = lambda _: (200, rates(13, f"http://127.0.0.1:{free_port()}/"))
    assert "another host" in source("octopus", "E-1R-AGILE-24-10-01-C", "GBP")["failure"]
    remote.reply = lambda _: (200, rates(13, remote.url))
    assert "more than 20 pages" in source("octopus", "E-1R-AGILE-24-10-01-C", "GBP")["failure"]


def test_energy_charts_says_404_for_no_data(source, remote):
    remote.reply = lambda _: (404, b"no content available")
    assert "no prices" in source("energy-charts", "IT-North")["failure"]
    assert remote.requests[0].query == {"bzn": "IT-North", "start": "2026-01-14", "end": "2026-01-15"}
    noon = int(at("12:00").timestamp())
    remote.reply = lambda _: (200, {"unix_seconds": [noon, noon + 900], "price": [50, 60], "unit": "EUR / MWh"})
    assert (source("energy-charts", "de-lu")["failure"], source.price()) == (None, 0.05)


def test_an_address_gets_its_token_which_is_never_shown_again(source, remote, web):
    remote.reply = lambda _: (200, prices([9.5] * 24))
    state = source("address", token="hub-secret", unit="cents")
    assert (remote.requests[0].headers["Authorization"], source.price()) == ("Bearer hub-secret", 0.095)
    assert "hub-secret" not in json.dumps(state) + web.get(f"{source.path}/price-source").text
    for address, token in ((remote.url, "Bearer hub-secret"), (f"{remote.url}/other", None)):
        assert (
            "Last fetched"
            in web.post(f"{source.path}/price-source", data={"service": "address", "address": address}).text
        )
        assert remote.requests[-1].headers["Authorization"] == token


def test_failures_back_off_and_the_page_names_the_cause(app, source, remote, clock, web):
    remote.reply = lambda _: (500, b"")
    source("address")
    for _ in range(31):
        clock.advance(minutes=1)
        fetch_due(app.state.ctx)
    assert len(remote.requests) == 5  # After 0, 2, 6, 14 and 30 minutes.
    assert "The server answered 500" in web.get(f"{source.path}/prices").text
    remote.reply = lambda _: (429, b"", ("Retry-After", "7200"))
    assert source("address")["next_try"] == "2026-01-14T14:31:00Z"


def test_each_way_to_fail_has_its_cause_and_stores_nothing(source, remote, monkeypatch):
    monkeypatch.setattr(http, "MAX_REPLY", 5000)
    for reply, cause in [
        (b"x" * 5001, "larger than"),
        (b"<html></html>", "web page"),
        (prices([1] * 24, currency="NOK"), "NOK"),
    ]:
        remote.reply = lambda _, reply=reply: (200, reply)
        assert cause in source("address")["failure"]
        assert source.price() is None
    assert "No connection" in source("address", address=f"http://127.0.0.1:{free_port()}")["failure"]
    monkeypatch.setattr(http, "TIMEOUT_SECONDS", 0.1)
    remote.reply = lambda _: (gave_up.wait(30), (200, b""))[1]
    gave_up = threading.Event()
    assert "no full answer" in source("address")["failure"]
    gave_up.set()


@pytest.mark.parametrize(
    ("source", "field"),
    [
        ({"service": "address"}, "address"),
        ({"service": "address", "address": "file:///prices.json"}, "address"),
        ({"service": "awattar", "area": "example.org/"}, "area"),
        ({"service": "address", "address": "http://127.0.0.1:1", "token": "a\r\nb"}, "token"),
    ],
)
def test_a_bad_source_is_refused(api, create, source, field):
    refused(api.put(f"{create(home())}/price-source", json=source), 422, field)
