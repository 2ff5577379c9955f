import datetime
import io
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from agency.core.responses import download
from agency.spreadsheets import CSV_TYPE, Percent, write_csv, write_xlsx
from tests.agency.spreadsheets.helpers import read

TEXTS = ["=1+1", "+39 080", "-", "@home", "007", 'Città, "A"', "#N/A", "a;=1", "a\n- b", "'=1", "l'a; 'b"]


@pytest.mark.parametrize("write", [write_csv, lambda rows: write_xlsx({"List": rows})])
def test_what_is_written_reads_back_the_same(write):
    sheet = read(write([["trip", "count"], *([text, Decimal("-2.50")] for text in TEXTS)]))
    assert sheet.texts("id") == TEXTS
    assert set(sheet.numbers("count")) == {Decimal("-2.5")}


def test_text_in_a_csv_file_never_starts_a_formula_and_numbers_stay_numbers():
    data = write_csv([["=1+1", " @A1", -3, Decimal("-1E+3"), None, Percent(0.125)]])
    assert data.decode("utf-8-sig") == "'=1+1,' @A1,-3,-1000,,12.5%\r\n"


def test_no_formula_starts_where_a_spreadsheet_set_to_semicolons_would_split_a_value():
    data = write_csv([["a;=1+1", 'b;"@A1', "c\n+1", "\t=1", "d; e - f"]])
    assert data.decode("utf-8-sig") == 'a;\'=1+1,"b;\'""@A1","c\n\'+1",\'\t\'=1,d; e - f\r\n'


def test_a_workbook_has_typed_cells_and_no_formula():
    row = ["=1+1\x07", Decimal("1200.50"), datetime.date(2026, 11, 17), Percent(0.125)]
    sheet = load_workbook(io.BytesIO(write_xlsx({"Line 1/2": [list("abcd"), row]}))).active
    assert sheet.title == "Line 1 2"
    assert [(cell.value, cell.data_type, cell.number_format) for cell in sheet[2]] == [
        ("=1+1", "s", "@"),
        (1200.5, "n", "#,##0.00"),
        (datetime.datetime.fromisoformat("2026-11-17"), "d", "yyyy-mm-dd"),
        (0.125, "n", "0.0%"),
    ]


def test_a_downloads_name_may_hold_any_text():
    disposition = download(b"", 'Città/"1"\r\n.csv', CSV_TYPE)["Content-Disposition"]
    assert disposition == "attachment; filename*=utf-8''Citt%C3%A0-1-.csv"
