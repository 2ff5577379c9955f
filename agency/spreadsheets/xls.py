"""The rows of an xls file, Excel's format until 2007."""

import datetime
import io
from collections.abc import Iterator

from agency.spreadsheets.cells import Cell, Row, number_cell, trimmed
from agency.spreadsheets.merged import Merge, filled


class XlsFile:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.titles = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]

    def rows(self, title: str) -> Iterator[Row]:
        sheet = self._book.get_sheet_by_name(title)
        merges = [Merge(top + 1, bottom + 1, left) for (top, left), (bottom, _right) in sheet.merged_cell_ranges or []]
        values = sheet.to_python(skip_empty_area=False)
        return filled(((line, [_cell(value) for value in row]) for line, row in enumerate(values, 1)), merges)


def _cell(value: object) -> Cell:
    match value:
        case bool():
            return str(value).upper()
        case int() | float():
            return number_cell(value)
        case datetime.datetime() | datetime.time() | datetime.timedelta():
            return value
        case datetime.date():
            return datetime.datetime.combine(value, datetime.time())
        case _:
            return trimmed(str(value))
