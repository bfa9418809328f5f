import io
import random
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from app.errors import Ambiguous, Refusal, TooLarge
from app.prices.draft import ReadOptions
from app.prices.reading import read_prices
from app.prices.series import iso

# Three hours from Berlin's midnight on 14 January.
EXPECTED = [
    ("2026-01-13T23:00:00Z", 60, 0.095),
    ("2026-01-14T00:00:00Z", 60, -0.0125),
    ("2026-01-14T01:00:00Z", 60, 1.2345),
]
PER_MWH = ("95", "-12.5", "1234.5")


def read(file, **options):
    prices = read_prices(
        file if isinstance(file, bytes) else file.encode(), ReadOptions(**{"timezone": "Europe/Berlin", **options})
    )
    return [(iso(start), (end - start) // 60, price) for start, end, price in prices.intervals]


def table(when="2026-01-14 {:02}:00", prices=PER_MWH, heading="Time;EUR/MWh", separator=";"):
    rows = [when.format(hour, hour + 1) + separator + price for hour, price in enumerate(prices)]
    return "\n".join([heading, *rows]) + "\n"


@pytest.mark.parametrize(
    "when",
    [
        "2026-01-14T{:02}:00:00+01:00",
        "2026-01-14T{:02}:00:00.000+0100",
        "2026/01/14 {}:00",
        "14.01.2026 {:02}:00",
        "14.1.26 klo {}.00",
        "14/01/2026 {:02}:00:00 (CET)",
        "01/14/2026 {:02}:00",
        "Wed, 14 Jan 2026 {:02}:00:00 GMT+1",
        "Mittwoch, 14. Januar 2026 {:02}:00 Uhr",
        "20260114{:02}00",
        "14.01.2026 {:02}:00 - 14.01.2026 {:02}:00",
        "14.01.2026 {:02}:00–{:02}:00",
    ],
)
def test_dates_are_read_in_any_ordinary_spelling(when):
    assert read(table(when)) == EXPECTED


@pytest.mark.parametrize(
    "file",
    [
        table("14.01.2026;{:02}:00", heading="Datum;Uhrzeit;EUR/MWh"),
        table("14.01.2026;{:02}:00-{:02}:00", heading="Datum;Uhrzeit;EUR/MWh"),
        table("2026-01-14;{:02}:00;{:02}:00", heading="Date;From;To;EUR/MWh"),
        table("2026-01-14;{}", heading="Date;Hour;EUR/MWh"),
        table("2026-01-14 {1:02}:00;2026-01-14 {0:02}:00", heading="End;Start;EUR/MWh"),
        table("2026-01-14 {1:02}:00", heading="Period end;EUR/MWh"),
        table("2026-01-14 {0:02}:00;2026-01-14 {0:02}:59", heading="From;To;EUR/MWh"),
        table("2026-01-14 {:02}:00;1.5", heading="Time;Use (kWh);Price EUR/MWh"),
        table(heading="Spot prices in EUR/MWh\nExported 2026-01-13\n\nTime;Price")
        + "\n;\nAverage;439\nSource: the exchange\n",
        table(heading="Time;Price\n;EUR/MWh"),
        table(heading="Time;Price;Unit", prices=[f"{price};EUR/MWh" for price in PER_MWH]),
        table(heading="Time\tEUR/MWh", separator="\t"),
        table(heading="Time   EUR/MWh", separator="   "),
        table(heading="Time,EUR/MWh", separator=",", prices=['"95,0"', '"-12,5"', '"1.234,5"']),
        table(heading="Time,Note,EUR/MWh", separator=',"two\nlines",'),
        table(prices=["95,00", "−12,50", "1 234,50"]),
        table(prices=["9.5E1", "(12.50)", "1,234.50"]),
        table(heading="Zeit;Preis", prices=["9,5 ct/kWh", "-1,25 ct/kWh", "123,45 ct/kWh"]),
        table(heading="time;price_per_kwh", prices=["0.095", "-0.0125", "1.2345"]),
        "EUR/MWh;Time\n1234.5;2026-01-14 02:00\n95;2026-01-14 00:00\n\n-12.5;2026-01-14 01:00\n95;2026-01-14 00:00",
        "Time (UTC);EUR/MWh\n2026-01-13 23:00;95\n2026-01-13 24:00;-12.5\n2026-01-14 01:00;1234.5",
        "t;EUR/MWh\n1768345200;95\n1768348800;-12.5\n1768352400;1234.5",
        "t;EUR/MWh\n46036;95\n46036.0416667;-12.5\n46036.0833333;1234.5",
        "Start;EUR/MWh\nJan 14, 2026 12:00 AM;95\nJan 14, 2026 1:00 AM;-12.5\nJan 14, 2026 2:00 AM;1234.5",
    ],
)
def test_tables_are_read_as_people_lay_them_out(file):
    assert read(file) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "iso-8859-15"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_make_no_difference(encoding, line_end):
    assert read(table(heading="Uhrzeit für;€/MWh").replace("\n", line_end).encode(encoding)) == EXPECTED


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_a_workbook_is_read_from_its_first_sheet_of_prices():
    prices = list(enumerate(map(float, PER_MWH)))
    together = [
        ["Time", "EUR/MWh"],
        *([datetime.fromisoformat("2026-01-14") + timedelta(hours=h, microseconds=-900), p] for h, p in prices),
    ]
    apart = [["Prices"], [], ["Day", "Time", "EUR/MWh"], *([date(2026, 1, 14), time(h), p] for h, p in prices)]
    assert read(workbook([["A cover sheet"]], together)) == read(workbook(apart)) == EXPECTED


def test_a_missing_row_is_a_gap_and_a_change_of_resolution_is_followed():
    times = ["00:00", "01:00", "02:00", "03:00", "05:00", "06:00", "06:15", "06:30", "07:00", "07:15"]
    found = read(
        "Time;EUR/MWh\n" + "\n".join(f"2026-01-14 {moment};{'-' if moment == '01:00' else 0}" for moment in times)
    )
    assert [minutes for _, minutes, _ in found] == [60, 60, 60, 60, 15, 15, 15, 15, 15]


AUTUMN = [f"25.10.2026 {hour:02}:00;{price}" for price, hour in enumerate([0, 1, 2, 2, *range(3, 24)])]


@pytest.mark.parametrize("rows", [AUTUMN, AUTUMN[::-1]])
def test_a_repeated_hour_is_told_apart_by_the_order_of_the_rows(rows):
    found = read("Zeit;ct/kWh\n" + "\n".join(rows))
    assert found[2:4] == [("2026-10-25T00:00:00Z", 60, 0.02), ("2026-10-25T01:00:00Z", 60, 0.03)]
    assert len(found) == 25


def test_a_repeated_hour_in_shuffled_rows_is_not_guessed():
    with pytest.raises(Refusal, match="comes twice as the clocks go back"):
        read("Zeit;ct/kWh\n" + "\n".join(random.Random(1).sample(AUTUMN, 25)))


@pytest.mark.parametrize(
    ("heading", "when"),
    [
        (
            "Datum von;Datum bis;{} [€/MWh] Originalauflösungen;{} [€/MWh] Originalauflösungen",
            "14.01.2026 {:02}:00;14.01.2026 {:02}:00",
        ),
        (
            "Start date;End date;{} [€/MWh] Original resolutions;{} [€/MWh] Original resolutions",
            "Jan 14, 2026 {}:00;Jan 14, 2026 {}:00",
        ),
    ],
)
def test_smard_is_in_german_time_with_a_series_for_each_zone(heading, when):
    file = table(when + ";1,00", [price.replace(".", ",") for price in PER_MWH], heading.format("Polen", "Österreich"))
    assert read(file, series="österreich", timezone="Asia/Tokyo") == EXPECTED
    with pytest.raises(Ambiguous, match="Polen, Österreich"):
        read(file)


def test_entsoes_older_export_keeps_the_skipped_hour_empty_and_marks_the_future():
    prices = ["10.00", "11.00", "", "12.00", "-"]
    rows = [f'"29.03.2026 0{h}:00 - 29.03.2026 0{h + 1}:00","{price}","EUR"' for h, price in enumerate(prices)]
    found = read("\n".join(['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|BE"', *rows]), timezone=None)
    assert found == [
        ("2026-03-28T23:00:00Z", 60, 0.01),
        ("2026-03-29T00:00:00Z", 60, 0.011),
        ("2026-03-29T01:00:00Z", 60, 0.012),
    ]


def test_entsoes_export_puts_the_day_first_and_sequence_1_before_sequence_2():
    rows = [f"02/01/2026 00:00:00 - 02/01/2026 01:00:00,BZN|DE-LU,Sequence {number},{number}0.00," for number in (2, 1)]
    file = "\n".join(["MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)", *rows])
    assert (read(file), read(file, series="sequence 2")[0][2]) == ([("2026-01-02T00:00:00Z", 60, 0.01)], 0.02)


def test_emhass_has_no_heading_and_is_per_kwh():
    assert read(table("2026-01-14 {:02}:00:00+01:00", ["0.095", "-0.0125", "1.2345"], "", ",")) == EXPECTED


@pytest.mark.parametrize(
    ("file", "field", "settled"),
    [
        (table(heading="Time;Price"), "unit", "MWh"),
        (table(heading="Time;Price (EUR)"), "unit", "MWh"),
        (table(heading="Time;Price per kWh", prices=["9.5", "-1.25", "123.45"]), "unit", "cents"),
        (table("2026-01-14 {:02}:00:00+01:00", heading="", separator=","), "unit", "MWh"),
        (table(), "timezone", "Europe/Berlin"),
        (table("14-01-26 {:02}:00"), "date_order", "dmy"),
        (table("2026-01-14 {:02}:00;1", heading="Time;North EUR/MWh;South EUR/MWh"), "series", "south"),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(file, field, settled):
    with pytest.raises(Ambiguous) as doubt:
        read(file, **{field: None})
    assert doubt.value.field == field
    assert read(file, **{field: settled}) == EXPECTED


def test_day_and_month_and_a_lone_comma_are_asked_about():
    with pytest.raises(Ambiguous, match="2 January 2026 or 1 February 2026"):
        read(table("01/02/2026 {:02}:00"))
    file = table(prices=["987", "1,023"])
    with pytest.raises(Ambiguous, match=r"1\.023 or 1023"):
        read(file)
    assert [read(file, decimal=mark)[1][2] for mark in ("point", "comma")] == [1.023, 0.001023]


def test_a_unit_that_contradicts_the_file_is_refused():
    with pytest.raises(Ambiguous, match="states its own unit"):
        read(table(), unit="kWh")


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (table(prices=["95", "cheap", "1"]), "line 3: 'cheap' is not a number"),
        (table().replace("01-14 00", "01-41 00"), "line 2: '2026-01-41 00:00' is not a date"),
        (table().replace("14 01:00", "14 00:00"), "gives another value for a time that line"),
        (table("2026-03-29 {:02}:00"), "line 4: 2026-03-29 02:00 does not exist"),
        (table(heading="Time,EUR/MWh", separator=",", prices=["95,5", "12,5"]), "line 2: has more cells"),
        (table(prices=["95"]), "has no end"),
        (table("{:02}:00"), "no dates"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0\x00\x00\x01", "Save it as CSV or xlsx"),
        (b"PK\x03\x04 and nothing more", "not an xlsx workbook"),
    ],
)
def test_a_bad_table_is_refused_and_its_row_named(file, cause):
    with pytest.raises(Refusal, match=cause):
        read(file)


def test_a_workbook_that_unpacks_to_too_much_is_refused_unopened(monkeypatch):
    monkeypatch.setattr("app.prices.formats.grids.MAX_UNZIPPED", 1000)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sheet.xml", "0" * 2000)
    with pytest.raises(TooLarge):
        read(file.getvalue())
