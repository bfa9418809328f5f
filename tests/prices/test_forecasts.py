import json

import pytest

from app.errors import Refusal
from app.prices.forecasts import read_load, read_outdoor, read_solar
from tests.samples import SHARED, at, needs_public_data, outdoor, solar

START = int(at("00:00").timestamp())
OPEN_METEO = {
    "utc_offset_seconds": -18000,
    "hourly_units": {"time": "iso8601", "temperature_2m": "°F"},
    "hourly": {"time": ["2026-01-13T19:00", "2026-01-13T20:00"], "temperature_2m": [23, 32]},
}
HOURS = [{"datetime": f"2026-01-14T0{h}:00:00+00:00", "temperature": c, "templow": -9} for h, c in enumerate([-5, 0])]
WEATHER = {"service_response": {"weather.home": {"forecast": HOURS}}}


def read(reader, file):
    return reader((file if isinstance(file, str) else json.dumps(file)).encode(), "Europe/Berlin")


def table(heading, first, second):
    return f"Zeit;{heading}\n14.01.2026 01:00;{first}\n14.01.2026 02:00;{second}"


def two_hours(first, second):
    return [(START, START + 3600, first), (START + 3600, START + 7200, second)]


@pytest.mark.parametrize(
    "file",
    [
        outdoor([-5, 0]),
        OPEN_METEO,
        WEATHER,
        {"forecast": HOURS},
        table("Außen (°C)", "-5,0", 0),
        table("temp_f", 23, 32),
        table("Lämpötila föhn", -5, 0),
        table("Preis;Temperatur;Wind", "0,3;-5;4", "0,2;0;4"),
    ],
)
def test_an_outdoor_forecast_is_read_in_celsius(file):
    assert read(read_outdoor, file) == two_hours(-5, 0)


@pytest.mark.parametrize(
    "file", [solar([0.5, 2]), table("W", 500, 2000), table("PV kW;Verbrauch kWh;Preis", "1;0,5;9", "1;2;9")]
)
def test_a_load_is_read_in_kw(file):
    assert read(read_load, file) == two_hours(0.5, 2)


@pytest.mark.parametrize(
    ("reader", "file", "cause"),
    [
        (read_outdoor, solar([1, 2]), "intervals.0: has no temperature_c"),
        (read_outdoor, table("Kelvin", 273, 274), "line 2: 273 is not an outdoor temperature"),
        (read_outdoor, table("load_kw", 1, 2), "holds no temperatures"),
        (read_load, outdoor([1, 2]), "intervals.0: has no kw"),
        (read_load, table("kW", 1, -2), "line 3: -2 is negative"),
        (read_load, table("Shed kW;Flat kW", "1;1", "2;2"), "Shed kW, Flat kW. Keep only one"),
        (read_load, table("W", "1.200", "1.300"), "Leave out the marks between thousands"),
        (read_load, "t,kW\n01/02/2026 00:00,1\n01/02/2026 01:00,1", "Write dates as 2026-01-31"),
    ],
)
def test_a_bad_forecast_is_refused_with_its_cause(reader, file, cause):
    with pytest.raises(Refusal, match=cause):
        read(reader, file)


@needs_public_data
def test_each_reader_finds_its_column_in_a_measured_homes_table():
    data = (SHARED / "households" / "solar_home_2016.csv").read_bytes()
    firsts = [
        reader(data[: data.index(b"2016-01-03")], "UTC")[0][2] for reader in (read_load, read_solar, read_outdoor)
    ]
    assert firsts == [1.005, 0, 2.1]
