import datetime
from decimal import Decimal

import pytest

from agency.lib.clock import parse_time
from agency.spreadsheets import Ambiguous, SheetError
from tests.agency.spreadsheets.helpers import column, read, xlsx

DAY = datetime.date(2026, 11, 17)


@pytest.mark.parametrize(
    "text",
    [
        *["2026-11-17", "20261117", "17/11/2026", "11/17/2026", "17.11.26", "2026/11/17", "17-Nov-26", "46343"],
        *["Tuesday, November 17th, 2026", "17 November 2026", "2026-11-17T00:00:00", "17/11/2026 08:05"],
    ],
)
def test_a_date_is_read_however_it_is_written(text):
    assert column("date", [text, ""]).dates("date") == [DAY, None]


def test_one_clear_date_settles_its_column():
    assert column("date", ["01/02/2026", "17/11/2026"]).dates("date")[0] == datetime.date(2026, 2, 1)
    assert column("date", ["01/02/2026", "11/17/2026"], date_order="dmy").dates("date")[0] == datetime.date(2026, 1, 2)
    assert column("date", ["02/02/2026"]).dates("date") == [datetime.date(2026, 2, 2)]


def test_an_ambiguous_column_of_dates_is_asked_about():
    values = ["2026-11-17", "01/02/2026"]
    with pytest.raises(Ambiguous, match="list, line 3: date “01/02/2026”") as asked:
        column("date", values).dates("date")
    assert asked.value.option == "date_order"
    assert dict(asked.value.alternatives)["mdy"].startswith("2 January 2026")
    assert column("date", values, date_order="mdy").dates("date") == [DAY, datetime.date(2026, 1, 2)]


def test_dates_that_a_spreadsheet_half_converted_are_refused():
    def dates(first):
        return read(xlsx([["trip", "date"], ["a", first], ["b", "17/11/2026"]])).dates("date")

    assert dates(datetime.date(2026, 11, 5)) == [datetime.date(2026, 11, 5), DAY]
    with pytest.raises(SheetError, match="swapped the day and the month"):
        dates(datetime.date(2026, 5, 11))


@pytest.mark.parametrize(
    ("texts", "first"),
    [
        (["1200"], "1200"),
        (["1,5"], "1.5"),
        (["0.125"], "0.125"),
        (["1.234,5"], "1234.5"),
        (["1,234.5"], "1234.5"),
        (["1\u00a0200"], "1200"),
        (["1'200'000"], "1200000"),
        (["12,34,567"], "1234567"),
        (["−3"], "-3"),
        (["1,2E+06"], "1200000"),
        (["1.200", "3.400.000"], "1200"),
        (["1.200", "3.5"], "1.2"),
    ],
)
def test_a_number_is_read_as_its_column_writes_them(texts, first):
    assert column("count", texts).numbers("count")[0] == Decimal(first)


def test_an_ambiguous_column_of_numbers_is_asked_about():
    with pytest.raises(Ambiguous, match=r"line 3: count “1\.200”") as asked:
        column("count", ["5", "1.200"]).numbers("count")
    assert asked.value.option == "decimal_mark"
    assert asked.value.alternatives == [(",", "1200: decimals follow a comma"), (".", "1.2: decimals follow a point")]
    assert column("count", ["5", "1.200"], decimal_mark=",").numbers("count") == [5, 1200]


@pytest.mark.parametrize(
    ("text", "time"),
    [
        *[(text, "8:05") for text in ["8:05", "08:05:00", "8.05", "8h05", "0805", "8:05 am", "17/11/2026 8:05"]],
        *[("25:10", "25:10"), ("12:10 AM", "0:10"), ("1:10 p.m.", "13:10"), ("2026-11-17T08:05:00+01:00", "8:05")],
    ],
)
def test_a_time_is_read_however_it_is_written(text, time):
    assert column("time", [text]).times("time") == [parse_time(time)]


def test_a_timestamp_counts_from_its_service_day_in_the_agencys_zone():
    sheet = column("time", ["2026-11-17T07:05:00Z", "2026-11-18 01:10:00", "8:05"])
    assert sheet.times("time", [DAY] * 3, "Europe/Rome") == [parse_time(time) for time in ("8:05", "25:10", "8:05")]


@pytest.mark.parametrize(
    ("key", "reader", "texts"),
    [
        *[("date", "dates", ["2026-11-17", bad]) for bad in ["31/02/2026", "soon", "17/11", "0026-11-17", "12"]],
        ("date", "dates", ["17/11/2026", "11/18/2026"]),
        *[("count", "numbers", ["1", bad]) for bad in ["1,2,3", "NaN", "12 buses", "1_000"]],
        ("count", "numbers", ["1,5", "2.5"]),
        *[("time", "times", ["8:05", bad]) for bad in ["8:65", "8", "13:00 pm", "99:00"]],
    ],
)
def test_a_bad_value_is_refused_with_its_file_line_and_column(key, reader, texts):
    with pytest.raises(SheetError) as refusal:
        getattr(column(key, texts), reader)(key)
    assert str(refusal.value).startswith(f"list, line 3: {key} “{texts[1]}”: ")
    assert not isinstance(refusal.value, Ambiguous)


def times_of(values, **choices):
    """The column as a workbook's numbers and as a CSV file's texts, which must agree."""
    workbook = read(xlsx([["trip", "time"], *(["t", value] for value in values)]), **choices).times("time")
    assert column("time", values, **choices).times("time") == workbook
    return workbook


@pytest.mark.parametrize(
    ("values", "times"),
    [
        ([8.05], "8:05"),
        ([8.1, 14], "8:10 14:00"),
        ([8.3, 0.25, 25.1], "8:30 0:25 25:10"),
        ([830, 1430, 5], "8:30 14:30 0:05"),
        ([1 / 3, 0.25, 1.0486111111], "8:00 6:00 25:10"),
        ([46343.5], "12:00"),
    ],
)
def test_a_column_of_numbers_holds_times(values, times):
    assert times_of(values) == list(map(parse_time, times.split()))


@pytest.mark.parametrize(
    ("value", "labels"), [(0.25, {"clock": "00:25", "hours": "00:15", "day": "06:00"}), (8.75, {"hours": "08:45"})]
)
def test_a_number_that_is_not_plainly_on_the_clock_is_asked_about(value, labels):
    data = xlsx([["trip", "time"], ["t", value]])
    with pytest.raises(Ambiguous) as asked:
        read(data).times("time")
    assert {name: label[:5] for name, label in asked.value.alternatives} == labels
    for name, time in labels.items():
        assert read(data, time_format=name).times("time") == [parse_time(time)]


@pytest.mark.parametrize("text", ["17 Nov 2026 08:05:00", "mar 17 novembre 2026 ore 8.05", "Nov 17, 2026 8:05 AM"])
def test_a_date_in_words_may_have_its_time(text):
    assert column("date", [text]).dates("date") == [DAY]
    assert column("time", [text]).times("time") == [parse_time("8:05")]
