"""The rows of an xlsx file."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property
from typing import Any

from agency.lib.i18n import _
from agency.spreadsheets import limits
from agency.spreadsheets.cells import Broken, Cell, Row, trimmed
from agency.spreadsheets.errors import SheetError

_PADDED = re.compile("00+")  # the number format that shows 7 as 007
_LAST_ROW = 1_048_576  # of any xlsx sheet


class Workbook:
    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        with self._reading():
            self._check_archive()
            self._results = self._open(data_only=True)
            self.titles: list[str] = [s.title for s in self._results.worksheets if s.sheet_state == "visible"]

    def rows(self, title: str) -> Iterator[Row]:
        formulas = _Formulas(self, title)
        with self._reading():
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

    def _check_archive(self) -> None:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
            members = {member.filename: member.file_size for member in archive.infolist()}
        if sum(members.values()) > limits.UNPACKED_BYTES:
            cause = _("unpacked, this workbook is larger than the limit of %(limit)d MB.")
            raise SheetError.at(self._name, None, cause % {"limit": limits.UNPACKED_BYTES // limits.MEGABYTE})
        if "content.xml" in members:
            raise SheetError.at(self._name, None, _("this is an OpenDocument file (ods). Save it as xlsx or CSV."))
        if not any(member.startswith("xl/") and member.endswith(".xml") for member in members):
            raise SheetError.at(self._name, None, _("this is not a spreadsheet. Give an xlsx or CSV file."))

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (SheetError, MemoryError):
            raise
        except Exception as error:  # openpyxl meets a damaged file with errors of every kind
            cause = _("this workbook is damaged, or is not xlsx. Open it and save it again as xlsx or CSV.")
            raise SheetError.at(self._name, None, cause) from error


class _Formulas:
    """Tells an empty cell from a formula that was never calculated, by reading the sheet again as far as needed."""

    def __init__(self, workbook: Workbook, title: str) -> None:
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
            # A spreadsheet shows 15 digits. Beyond them lies only the noise of binary fractions.
            number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
            if not number.is_finite():
                return Broken(str(value))
            if number == int(number) and _PADDED.fullmatch(cell.number_format or ""):
                return str(int(number)).zfill(len(cell.number_format))
            return number
        case datetime.datetime() | datetime.time() | datetime.timedelta():
            return value
        case _:
            return str(value)
