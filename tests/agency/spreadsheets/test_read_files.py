import datetime
import re

import pytest

from agency.spreadsheets import Ambiguous, SheetError, limits
from tests.agency.spreadsheets.helpers import read, unzipped, xlsx, zipped

SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_an_untidy_file_reads_like_a_clean_one_with_true_line_numbers(encoding, mark):
    lines = ["Trip", "Città, November", "", " TRIP_ID |Remark| Count ", "007|a|1", "||", 'Cefalù|"b\nc"|2', "1e5||3"]
    sheet = read("\r\n".join(lines).replace("|", mark).encode(encoding))
    assert sheet.texts("id") == ["007", "Cefalù", "1e5"]
    assert sheet.numbers("count") == [1, 2, 3]
    assert sheet.lines == [5, 7, 9]
    assert sheet.ignored == ["Remark"]


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ("sep=~\ntrip~count\na,b~1", ["a,b"]),
        ('"sep=;"\r\ntrip;count\r\na;1', ["a"]),
        ("trip\nVia Roma, 12\nA; B", ["Via Roma, 12", "A; B"]),
        ("trip,count\ra,1\rb,2", ["a", "b"]),
        ("trip,count\na,1\ntrip,count\nb,2", ["a", "b"]),
        ('trip,count\n"a" ,1\n="007",2\nb 5" c,3\nd,4,,', ["a", "007", 'b 5" c', "d"]),
        ("trip,trip id\nwrong,right", ["right"]),
        (",trip\n0,a", ["a"]),
        ("trip,count,\na,1,a remark", ["a"]),
        ("trip,count\n", []),
    ],
)
def test_what_other_programs_export_is_read(content, ids):
    assert read(content).texts("id") == ids


def test_a_column_that_is_not_there_reads_as_empty():
    sheet = read("trip\na")
    assert not sheet.has("date")
    assert (sheet.texts("time"), sheet.dates("date"), sheet.numbers("count")) == ([""], [None], [None])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "list: the file is empty"),
        ("date,place\n1,2", "line 1: no header row .*“date” \\+ “time”, or “trip id”.* has: “date”, “place”"),
        ("trip,count,Count\na,1,2", "line 1: two columns are called “count”"),
        ("trip,count\na,1\nb,1,5", "line 3: this row has 3 values, but the header has 2"),
        ('trip,count\n"a,1\nb,2\nc,3', "line 2: a quotation mark"),
        ('trip,count\n"a,1\n"b,2\nc,3', "line 2: a quotation mark"),
        pytest.param("trip\n" + "x" * 200_000, "line 2: this line is too long", id="long line"),
        (b"trip\na\0\x01\x02b", "line 2: this is not readable text"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged"),
        (b"%PDF-1.7", "not a spreadsheet"),
        pytest.param(zipped({"content.xml": "<a/>"}), "the file is empty", id="ods"),
        pytest.param(zipped({"stops.txt": "a"}), "not a spreadsheet", id="zip"),
        pytest.param(xlsx([["trip"]])[:-40], "damaged", id="cut off"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(content, message):
    with pytest.raises(SheetError, match=message):
        read(content)


def test_ids_that_a_workbook_holds_as_numbers_are_their_text():
    def pad(workbook):
        workbook.active["A5"].number_format = "000"

    data = xlsx([["trip"], [12], [12.0], [1234567890123456], [7], [0.1 + 0.2], ["007"]], change=pad)
    assert read(data).texts("id") == ["12", "12", "1234567890123456", "007", "0.3", "007"]


def test_a_workbooks_own_dates_times_and_numbers_are_never_ambiguous():
    date, times = datetime.date(2026, 2, 1), [datetime.time(8, 5), datetime.timedelta(hours=25, minutes=10)]
    sheet = read(xlsx([["Report"], [], ["date", "time", "count"], *([date, time, 1.234] for time in times)]))
    assert sheet.lines == [4, 5]
    assert sheet.dates("date") == [date, date]
    assert sheet.times("time") == [29100, 90600]
    assert [str(number) for number in sheet.numbers("count")] == ["1.234"] * 2


def test_the_sheet_with_the_columns_is_found_and_several_are_asked_about():
    first, second = [["trip"], ["a"]], [["trip"], ["b"]]
    assert read(xlsx([["Read me"]], [], second)).name == "list (Week 3)"
    with pytest.raises(Ambiguous) as asked:
        read(xlsx(first, second))
    assert (asked.value.option, [value for value, _ in asked.value.alternatives]) == ("sheet", ["Week 1", "Week 2"])
    assert read(xlsx(first, second), sheet="Week 2").texts("id") == ["b"]
    hidden = xlsx(first, second, change=lambda workbook: setattr(workbook["Week 2"], "sheet_state", "hidden"))
    assert read(hidden).texts("id") == ["a"]


@pytest.mark.parametrize("value", ["=1+1", "#N/A"])
def test_a_formula_with_no_result_is_not_taken_for_an_empty_cell(value):
    sheet = read(xlsx([["trip", "count"], ["a", 1], ["b", value]]))
    assert sheet.texts("id") == ["a", "b"]
    with pytest.raises(SheetError, match=r"line 3: count .* has no result"):
        sheet.numbers("count")


def test_a_workbook_that_understates_its_size_loses_no_row():
    members = unzipped(xlsx([["trip"], ["a"], ["b"]]))
    members[SHEET], changed = re.subn(rb'<dimension ref="[^"]*"', b'<dimension ref="A1:A2"', members[SHEET])
    assert changed
    assert read(zipped(members)).texts("id") == ["a", "b"]


@pytest.mark.parametrize(
    ("limit", "message"),
    [("FILE_BYTES", "the file is larger"), ("UNPACKED_BYTES", "unpacked"), ("ROWS", "3 rows"), ("CELLS", "3 cells")],
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(SheetError, match=message):
        read(xlsx([["trip"], *[["a"]] * 4]))
