"""Tables for people to open in a spreadsheet. Their text never becomes a formula."""

import csv
import datetime
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from agency.spreadsheets.cells import defused

CSV_TYPE = "text/csv; charset=utf-8"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

Rows = Iterable[Sequence[object]]

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_IN_TITLE = re.compile(r"[\\/*?:\[\]]")
_LONGEST_TITLE = 31
_WIDTHS = (8, 60)


@dataclass(frozen=True)
class Percent:
    """A share from 0 to 1, which a spreadsheet shows as a percentage."""

    share: float | Decimal
    places: int = 1

    def __str__(self) -> str:
        return f"{self.share:.{self.places}%}"


def write_csv(rows: Rows) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs to show accents."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_value(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def write_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook with a sheet for each title. A sheet's first row is its header."""
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(_NOT_IN_TITLE.sub(" ", _text(title))[:_LONGEST_TITLE].strip("' ") or None)
        widths: dict[int, int] = {}
        for line, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if value is not None:
                    _fill(sheet.cell(line, column), value)
                    widths[column] = max(widths.get(column, _WIDTHS[0]), min(len(str(value)) + 3, _WIDTHS[1]))
        for column, width in widths.items():
            sheet.column_dimensions[get_column_letter(column)].width = width
            sheet.cell(1, column).font = Font(bold=True)
        sheet.freeze_panes = "A2"
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _csv_value(value: object) -> object:
    if isinstance(value, Decimal):
        return f"{value:f}"
    if value is None or isinstance(value, int | float | datetime.date | Percent):
        return value
    return defused(_text(value))


def _fill(cell: Any, value: object) -> None:
    match value:
        case Percent():
            cell.value, cell.number_format = value.share, f"0{_decimals(value.places)}%"
        case Decimal():
            places = len(f"{value:f}".partition(".")[2])
            cell.value, cell.number_format = value, f"#,##0{_decimals(places)}"
        case datetime.datetime():
            cell.value, cell.number_format = value.replace(tzinfo=None), "yyyy-mm-dd hh:mm"
        case datetime.date():
            cell.value, cell.number_format = value, "yyyy-mm-dd"
        case int() | float() | datetime.time() | datetime.timedelta():
            cell.value = value
        case _:
            cell.value, cell.number_format = _text(value), "@"
            cell.data_type = "s"  # openpyxl takes text that starts with = for a formula


def _decimals(places: int) -> str:
    return "." + "0" * places if places else ""


def _text(value: object) -> str:
    return _NOT_IN_XML.sub("", str(value))
