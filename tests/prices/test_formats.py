"""The same two hours in every format. The files are made up, in the shape of the real ones."""

import json
import re

import pytest

from app.errors import Ambiguous, Refusal, TooLarge
from app.files import MAX_BYTES
from app.prices.draft import ReadOptions
from app.prices.forecasts import read_solar
from app.prices.reading import read_prices
from app.prices.series import Interval

START = 1768348800
EDGES = ["2026-01-14T00:00:00Z", "2026-01-14T01:00:00Z", "2026-01-14T02:00:00Z"]
EXPECTED = [Interval(START, START + 3600, 0.095), Interval(START + 3600, START + 7200, -0.01)]


def rows(start, end, price, scale=1, **more):
    return [
        {start: EDGES[i], **({end: EDGES[i + 1]} if end else {}), price: value * scale, **more}
        for i, value in enumerate([0.095, -0.01])
    ]


def read(document, **options):
    data = document if isinstance(document, str) else json.dumps(document)
    return read_prices(data.encode(), ReadOptions(**options))


SENSOR = {"raw_today": rows("start", "end", "value"), "raw_tomorrow": None, "unit": "kWh", "currency": "NOK"}
CENTS = SENSOR | {"raw_today": rows("start", "end", "value", 100), "price_in_cents": True}
INFO = {
    "currentSubscription": {"priceInfo": {"today": rows("startsAt", None, "total", currency="SEK"), "tomorrow": []}}
}
ZERO = [row | {"price": {"value": str(row["price"])}} for row in rows("start", "end", "price")]


@pytest.mark.parametrize(
    ("document", "currency"),
    [
        ({"currency": "eur", "intervals": rows("start", "end", "price")[::-1]}, "EUR"),
        (
            {
                "multiAreaEntries": [
                    r | {"entryPerArea": {"FI": r["p"]}} for r in rows("deliveryStart", "deliveryEnd", "p", 1000)
                ],
                "currency": "EUR",
            },
            "EUR",
        ),
        ({"state": "1", "attributes": SENSOR}, "NOK"),
        ({"payload": "0.5", "data": {"new_state": {"attributes": CENTS}}}, "NOK"),
        ({"payload": json.dumps(CENTS)}, "NOK"),
        ({"service_response": {"SE3": rows("start", "end", "price", 1000)}}, None),
        ({"attributes": {"prices_today": rows("time", None, "price"), "prices": rows("time", None, "price")}}, None),
        ({"attributes": {"prices_today": rows("time", None, "price", 1000), "unit_of_measurement": "€/MWh"}}, "EUR"),
        ({"data": {"viewer": {"homes": [{"currentSubscription": None}, INFO]}}}, "SEK"),
        ({"payload": {"viewer": {"home": INFO}}}, "SEK"),
        (
            {
                "results": rows("valid_from", "valid_to", "value_inc_vat", 100, payment_method="DIRECT_DEBIT")
                + rows("valid_from", "valid_to", "value_inc_vat", 110, payment_method="NON_DIRECT_DEBIT")
            },
            "GBP",
        ),
        (
            {
                "data": [
                    {"start_timestamp": 1000 * a, "end_timestamp": 1000 * b, "marketprice": 1000 * p, "unit": "Eur/MWh"}
                    for a, b, p in EXPECTED
                ]
            },
            "EUR",
        ),
        ({"unix_seconds": [START, START + 3600, START + 7200], "price": [95, -10, None], "unit": "EUR / MWh"}, "EUR"),
        ({"range": {}, "all_in": [], "base": ZERO}, "EUR"),
        (
            {"data": {"energyMarketPrices": {"prices": rows("from", "till", "energyPriceExcl", energyPriceIncl=9)}}},
            "EUR",
        ),
        ({"Prices": rows("readingDate", None, "price")}, "EUR"),
        ({"rates": rows("start", "end", "value")}, None),
        ({"result": {"rates": rows("start", "end", "price")}}, None),
        ({"load_cost_forecast": {EDGES[0]: 0.095, EDGES[1]: -0.01}}, None),
        (rows("time_start", "time_end", "SEK_per_kWh", EXR=11.2), "SEK"),
    ],
)
def test_a_format_is_recognised_by_its_content_in_any_letter_case(document, currency):
    text = json.dumps(document)
    for spelling in (text, re.sub(r'"\w+":', lambda key: key[0].upper(), text)):
        prices = read(spelling)
        assert (prices.intervals, prices.currency) == (EXPECTED, currency)


@pytest.mark.parametrize(("scale", "unit"), [(1000, "MWh"), (100, "cents"), (1, "kWh")])
def test_the_same_prices_in_any_unit_are_the_same_and_an_unknown_unit_is_asked_for(scale, unit):
    unlabelled = rows("start", "end", "price", scale)
    assert read(unlabelled, unit=unit).intervals == read({"intervals": unlabelled}, unit=unit).intervals == EXPECTED
    with pytest.raises(Ambiguous, match="per kWh, per MWh or in cents"):
        read(unlabelled)


def entsoe(*series):
    parts = [
        f"<TimeSeries><currency_Unit.name>EUR</currency_Unit.name><price_Measure_Unit.name>MWH</price_Measure_Unit.name>"
        f"<classificationSequence_AttributeInstanceComponent.position>{sequence}"
        f"</classificationSequence_AttributeInstanceComponent.position><curveType>{curve}</curveType><Period>"
        f"<timeInterval><start>2026-01-14T00:00Z</start><end>2026-01-14T02:00Z</end></timeInterval>"
        f"<resolution>PT{minutes}M</resolution>"
        + "".join(f"<Point><position>{n}</position><price.amount>{p}</price.amount></Point>" for n, p in points.items())
        + "</Period></TimeSeries>"
        for sequence, curve, minutes, points in series
    ]
    return f'<?xml version="1.0" encoding="UTF-8"?><Document xmlns="urn:x">{"".join(parts)}</Document>'


def test_entsoe_takes_sequence_1_wherever_it_stands_and_fills_only_curve_a03():
    file = entsoe((2, "A03", 30, {1: 10, 3: 30}), (1, "A01", 60, {1: 95, 2: -10}), (3, "A01", 30, {1: 10, 3: 30}))
    assert read(file).intervals == EXPECTED
    assert [price for *_, price in read(file, series="2").intervals] == [0.01, 0.01, 0.03, 0.03]
    assert len(read(file, series="sequence 3").intervals) == 2


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"intervals": [*rows("start", "end", "price"), {"start": EDGES[2]}]}, "intervals.2: has no price"),
        ({"intervals": rows("end", "start", "price")}, "should end after it starts"),
        ({"intervals": [{"start": "soon", "end": EDGES[1], "price": 1}]}, "intervals.0: 'soon' is not a date"),
        ({"intervals": [{"start": EDGES[0], "end": EDGES[1], "price": True}]}, "not a number"),
        ({"intervals": []}, "no prices"),
        ({"unix_seconds": [1, 2], "price": [1]}, "1 values for 2 times"),
        ({"today": [0.1] * 24}, "no list of times"),
        ('<!DOCTYPE x [<!ENTITY a "aaaa">]><x>&a;</x>', "entities"),
        ("<x><y></x>", "not valid XML"),
        ("<Ack><Reason><text>No matching data found</text></Reason></Ack>", "No matching data"),
        (entsoe((1, "A03", 60, {3: 1})), "impossible position"),
    ],
)
def test_a_bad_document_is_refused_with_its_cause(document, cause):
    with pytest.raises(Refusal, match=cause):
        read(document)


@pytest.mark.parametrize(
    "build",
    [
        lambda: "[" * 65 + "]" * 65,
        lambda: "<a>" * 65 + "</a>" * 65,
        lambda: " " * (MAX_BYTES + 1),
        lambda: entsoe((1, "A03", 1, {1: 1})).replace("2026-01-14T02", "2126-01-14T02"),
    ],
)
def test_a_file_past_a_limit_is_refused(build):
    with pytest.raises(TooLarge, match="limit"):
        read(build())


@pytest.mark.parametrize(
    "forecast",
    [
        {"intervals": [{"start": EDGES[i], "end": EDGES[i + 1], "kw": kw} for i, kw in enumerate([1.5, 2])]},
        {
            "forecasts": [
                {"period_end": EDGES[i + 1], "period": "PT60M", "pv_estimate": kw} for i, kw in enumerate([1.5, 2])
            ]
        },
        {
            "attributes": {
                "detailedForecast": [{"period_start": EDGES[i], "pv_estimate": kw} for i, kw in enumerate([1.5, 2])]
            }
        },
        {
            "result": {
                "watt_hours_period": {
                    "2026-01-14 01:00:00": 0,
                    "2026-01-14 02:00:00": 1500,
                    "2026-01-14 03:00:00": 2000,
                }
            }
        },
        "Time;PV (W)\n14.01.2026 01:00;1500\n14.01.2026 02:00;2000",
    ],
)
def test_a_solar_forecast_is_read_in_kw(forecast):
    data = forecast if isinstance(forecast, str) else json.dumps(forecast)
    assert read_solar(data.encode(), "Europe/Berlin") == [
        EXPECTED[0]._replace(price=1.5),
        EXPECTED[1]._replace(price=2),
    ]


@pytest.mark.parametrize(("heading", "value", "cause"), [("PV", 1, "kW, W, kWh or Wh"), ("kW", -1, "line 2")])
def test_a_solar_forecast_needs_its_unit_and_no_negative_power(heading, value, cause):
    with pytest.raises(Refusal, match=cause):
        read_solar(f"Time;{heading}\n{EDGES[0]};{value}\n{EDGES[1]};1".encode(), "UTC")


@pytest.mark.parametrize("heading", ["Power (K W)", "k_w_h", "kW h"])
def test_a_spaced_out_unit_is_not_taken_for_watts(heading):
    table = f"time,{heading}\n2026-01-14 00:00,2\n2026-01-14 01:00,2"
    assert read_solar(table.encode(), "UTC")[0] == (START, START + 3600, 2)
