"""The same table in each format that people save."""

import datetime
import io

import pytest
import xlwt
from odf import opendocument, style, table, text
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from agency.lib.clock import parse_time
from agency.spreadsheets import SheetError
from tests.agency.spreadsheets.helpers import read, unzipped, xlsx, zipped

DAY = datetime.date(2026, 11, 17)
TIMES = [parse_time("8:05"), parse_time("25:10")]


def as_xlsx(epoch=None):
    def change(workbook):
        workbook.epoch = epoch or workbook.epoch
        workbook.active.merge_cells("B2:B3")
        workbook.active["C3"].number_format = "h:mm"

    rows = [["trip", "date", "time"], [12, DAY, datetime.time(8, 5)], ["Cefalù", None, TIMES[1] / 86400]]
    return xlsx(rows, change=change)


def as_strict():
    usual, strict = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    names = {b"spreadsheetml/2006/main": b"spreadsheetml/main", b"officeDocument/2006/": b"officeDocument/"}
    members = unzipped(as_xlsx())
    for old, new in names.items():
        members = {name: content.replace(usual + old, strict + new) for name, content in members.items()}
    return zipped(members)


def as_xls():
    workbook, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="h:mm")
    sheet = workbook.add_sheet("November")
    for place, title in enumerate(["trip", "date", "time"]):
        sheet.write(0, place, title)
    sheet.write_merge(1, 2, 1, 1, DAY, xlwt.easyxf(num_format_str="DD/MM/YYYY"))
    for line, (trip, time) in enumerate(zip([12, "Cefalù"], TIMES, strict=True), 1):
        sheet.write(line, 0, trip)
        sheet.write(line, 2, time / 86400, clock)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def as_ods():
    def cell(shown="", **attributes):
        made = table.TableCell(**attributes)
        made.addElement(text.P(text=shown))
        return made

    rows = [
        [cell(title, valuetype="string") for title in ["trip", "date", "time"]],
        [
            cell("12", valuetype="float", value=12),
            cell("17/11/26", valuetype="date", datevalue="2026-11-17", numberrowsspanned=2),
            cell("08:05", valuetype="time", timevalue="PT08H05M00S"),
        ],
        [cell("Cefalù"), table.CoveredTableCell(), cell("01:10", valuetype="time", timevalue="PT25H10M00S")],
    ]
    document, hidden = opendocument.OpenDocumentSpreadsheet(), style.Style(name="hidden", family="table")
    hidden.addElement(style.TableProperties(display="false"))
    document.automaticstyles.addElement(hidden)
    sheet, other = table.Table(name="November"), table.Table(name="Draft", stylename=hidden)
    for owner, cells in [*((sheet, cells) for cells in rows), (other, [cell("trip")])]:
        owner.addElement(row := table.TableRow())
        for each in cells:
            row.addElement(each)
    sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_000_000))
    rest.addElement(table.TableCell(numbercolumnsrepeated=16_000))
    document.spreadsheet.addElement(sheet)
    document.spreadsheet.addElement(other)
    file = io.BytesIO()
    document.write(file)
    return file.getvalue()


@pytest.mark.parametrize("make", [as_xlsx, lambda: as_xlsx(CALENDAR_MAC_1904), as_strict, as_xls, as_ods])
def test_every_format_gives_the_same_values_with_merged_cells_filled(make):
    sheet = read(make())
    assert (sheet.texts("id"), sheet.dates("date"), sheet.lines) == (["12", "Cefalù"], [DAY, DAY], [2, 3])
    assert sheet.times("time", [DAY, DAY], "Europe/Rome") == TIMES


def test_an_xls_file_that_is_cut_off_is_refused():
    with pytest.raises(SheetError, match="damaged"):
        read(as_xls()[:1500])


def test_a_header_of_two_rows_is_read_merged_or_not():
    def merge(workbook):
        for cells in ("A1:B1", "C1:C2"):
            workbook.active.merge_cells(cells)

    rows = [["Run", None, "count"], ["date", "time"], [DAY, "8:05", 3]]
    for data in (xlsx(rows, change=merge), "Run,,count\ndate,time,\n2026-11-17,8:05,3"):
        assert read(data).numbers("count") == [3]


def test_a_record_that_is_merged_over_two_rows_is_one_row():
    def merge(workbook):
        for cells in ("A2:A3", "B2:B3"):
            workbook.active.merge_cells(cells)

    assert read(xlsx([["trip", "count"], ["a", 1], [], ["b"]], change=merge)).numbers("count") == [1, None]
