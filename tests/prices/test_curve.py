from zoneinfo import ZoneInfo

import pytest

from app.errors import Refusal
from app.prices.curve import price_curve
from app.prices.series import Interval
from app.prices.tariff import Tariff
from app.schema import validated
from app.timing import Horizon
from tests.samples import at

UTC = ZoneInfo("UTC")


def series(start, values, minutes=60):
    first, step = int(at(start).timestamp()), minutes * 60
    return [Interval(first + i * step, first + (i + 1) * step, value) for i, value in enumerate(values)]


def price_at(moment, intervals=(), tariff=None, zone=UTC):
    curve = price_curve(Horizon(at(moment), 1), zone, intervals, tariff and validated(Tariff, tariff), None, 0.25)
    return curve.prices[0], curve.estimated[0]


def test_a_tariff_band_may_cross_midnight():
    bands = [{"between": ["05:30", "01:00"], "price": 0.30}, {"between": ["01:00", "05:30"], "price": 0.10}]
    found = [price_at(moment, tariff={"bands": bands})[0] for moment in ("00:30", "01:00", "05:15", "05:30")]
    assert found == [0.30, 0.10, 0.10, 0.30]


def test_a_tariff_follows_the_homes_clock_and_weekday():
    tariff = {"price": 0.3, "bands": [{"between": ["00:00", "00:00"], "days": ["sat", "sun"], "price": 0.1}]}
    berlin = ZoneInfo("Europe/Berlin")
    assert price_at("2026-07-03T21:45", tariff=tariff, zone=berlin)[0] == 0.3
    assert price_at("2026-07-03T22:00", tariff=tariff, zone=berlin)[0] == 0.1


def test_a_tariff_with_a_gap_is_refused():
    with pytest.raises(Refusal, match="price: is required unless the bands cover"):
        validated(Tariff, {"bands": [{"between": ["06:00", "22:00"], "price": 0.3}]})


def test_finer_prices_are_averaged_over_the_quarter_hour():
    assert price_at("00:00", series("00:00", [0.1, 0.2, 0.6], minutes=5)) == (0.3, False)


def test_a_missing_price_is_estimated_from_the_same_time_on_other_days():
    two_days = series("2026-01-12T00:00", [0.1] * 12 + [0.3] * 12 + [0.2] * 12 + [0.5] * 12)
    assert price_at("03:00", two_days) == (pytest.approx(0.15), True)
    assert price_at("2026-06-01T15:00", two_days) == (pytest.approx(0.4), True)
    assert price_at("2025-06-01T15:00", two_days) == (pytest.approx(0.4), True)


def test_the_tariff_takes_over_only_once_the_series_is_a_week_old():
    day, tariff = series("00:00", [0.1] * 24), {"price": 0.3}
    assert price_at("2026-01-15T03:00", day, tariff) == (pytest.approx(0.1), True)
    assert price_at("2026-01-23T03:00", day, tariff) == (0.3, False)
