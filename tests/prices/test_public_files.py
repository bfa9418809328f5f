import csv
from datetime import datetime

import pytest

from app.prices.draft import ReadOptions
from app.prices.reading import read_prices
from tests.samples import SHARED, needs_public_data

SERIES = {"nordpool_api_15min_no1-no5.json": "NO1", "smard_2023_60min_german.csv": "Deutschland/Luxemburg"}


@needs_public_data
def test_every_public_price_file_gives_its_listed_figures():
    listed = list(csv.DictReader((SHARED / "prices" / "SOURCES.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(listed) >= 19
    for file in listed:
        name = file["file"]
        read = read_prices((SHARED / "prices" / name).read_bytes(), ReadOptions(series=SERIES.get(name)))
        prices = [interval.price for interval in read.intervals]
        figures = [float(file[column]) for column in ("intervals", "first_price_per_kwh", "min_per_kwh", "max_per_kwh")]
        assert [len(prices), prices[0], min(prices), max(prices)] == pytest.approx(figures), name
        assert read.intervals[0].start == datetime.fromisoformat(file["first_start_utc"]).timestamp(), name
        assert {end - start for start, end, _ in read.intervals} == {60 * int(file["resolution"].split()[0])}, name
        assert read.currency in (None, file["currency"][:3]), name
