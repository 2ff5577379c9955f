"""The rows of an xlsx file."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any

from agency.spreadsheets.cells import Broken, Cell, Row, number_cell, trimmed
from agency.spreadsheets.merged import Merge, filled

_PADDED = re.compile("00+")  # the number format that shows 7 as 007
_LAST_ROW = 1_048_576  # of any xlsx sheet
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']""")
_CHUNK, _OVERLAP = 1 << 20, 100
# Strict Open XML differs from the usual kind by the names of its namespaces.
_STRICT = b"http://purl.oclc.org/ooxml/"
_USUAL = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}


class XlsxFile:
    def __init__(self, data: bytes) -> None:
        self._data = _as_usual(data)
        self._results = self._open(data_only=True)
        self.titles: list[str] = [s.title for s in self._results.worksheets if s.sheet_state == "visible"]

    def rows(self, title: str) -> Iterator[Row]:
        return filled(self._rows(title), _merges(self._results[title]))

    def _rows(self, title: str) -> Iterator[Row]:
        formulas = _Formulas(self, title)
        for line, cells in enumerate(_rows_of(self._results[title]), 1):
            if line > _LAST_ROW:
                raise ValueError("a row beyond the end of the sheet")
            yield line, [_cell(cell) if cell.value is not None else formulas.at(cell) for cell in cells]

    @cached_property
    def as_typed(self) -> Any:
        """The workbook with its formulas in place of their results."""
        return self._open(data_only=False)

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)


def _as_usual(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "xl/workbook.xml" not in names or _STRICT not in archive.read("xl/workbook.xml"):
            return data
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as usual:
            for name in dict.fromkeys(names):
                content = archive.read(name)
                for strict, other in _USUAL.items():
                    content = content.replace(strict, other)
                usual.writestr(name, content)
    return copy.getvalue()


def _merges(sheet: Any) -> set[Merge]:
    """openpyxl knows them only if it holds the whole sheet in memory, and they come after the rows."""
    from openpyxl.utils import column_index_from_string

    merges, tail = set(), b""
    with sheet._get_source() as source:
        while chunk := source.read(_CHUNK):
            for column, first, last in _MERGE.findall(tail + chunk):
                merges.add(Merge(int(first), int(last), column_index_from_string(column.decode()) - 1))
            tail = chunk[-_OVERLAP:]
    return merges


class _Formulas:
    """Tells an empty cell from a formula that was never calculated, by reading the sheet again as far as needed."""

    def __init__(self, workbook: XlsxFile, title: str) -> None:
        self._rows = (row for book in [workbook] for row in _rows_of(book.as_typed[title]))  # opened at first use
        self._line = 0
        self._row: tuple[Any, ...] = ()

    def at(self, cell: Any) -> Cell:
        if not hasattr(cell, "row") or cell.data_type == "str":  # not in the file at all, or a result of ""
            return ""
        while self._line < cell.row:
            self._line, self._row = self._line + 1, next(self._rows)
        typed = self._row[cell.column - 1]
        return Broken(str(typed.value)) if typed.data_type == "f" else ""


def _rows_of(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # some programs understate the size, which would cut rows off
    return iter(sheet.iter_rows())


def _cell(cell: Any) -> Cell:
    match value := cell.value:
        case str():
            return Broken(value) if cell.data_type == "e" else trimmed(value.replace("_x000D_", ""))
        case bool():
            return str(value).upper()
        case int() | float():
            number = number_cell(value)
            if isinstance(number, Decimal) and number == int(number) and _PADDED.fullmatch(cell.number_format or ""):
                return str(int(number)).zfill(len(cell.number_format))
            return number
        case datetime.datetime() | datetime.time() | datetime.timedelta():
            return value
        case datetime.date():
            return datetime.datetime.combine(value, datetime.time())
        case _:
            return str(value)
