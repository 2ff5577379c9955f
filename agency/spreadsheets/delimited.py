"""The rows of a CSV file."""

import csv
import io
import re
from collections.abc import Iterator

from agency.lib.encodings import NotText, endless_line, to_utf8
from agency.lib.i18n import _
from agency.spreadsheets.cells import Cell, Row, trimmed, undefused
from agency.spreadsheets.errors import SheetError

# Where several read the header equally well, as with one column, the first is the least likely to be in a value.
_DELIMITERS = "\t|;,"
_DECLARED = re.compile(rb'"?sep=([\t -~])"?[,;\t ]*(?:\r|\n)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports keep Excel from dropping the zeros of 007


class DelimitedFile:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        try:
            self._data, self.encoding = to_utf8(data)
        except NotText as error:
            cause = _("this is not readable text. Save the file as xlsx, or as CSV in UTF-8.")
            raise SheetError.at(name, error.line, cause) from None
        if line := endless_line(self._data):
            raise self._too_long(line)
        declared = _DECLARED.match(self._data)
        self.delimiters = _DELIMITERS
        if declared and declared[1] not in b'" ':
            self.delimiters = declared[1].decode()

    def count(self, delimiter: str) -> int:
        return self._data.count(delimiter.encode())

    def rows(self, delimiter: str) -> Iterator[Row]:
        record: list[str] = []  # the lines of the row being read
        reader = csv.reader(self._lines(record), delimiter=delimiter, skipinitialspace=True, strict=True)
        while True:
            line = reader.line_num + 1
            record.clear()
            try:
                fields = next(reader)
            except StopIteration:
                return
            except csv.Error:
                fields = self._loosely(record, delimiter, line)
            yield line, [_cell(field) for field in fields]

    def _lines(self, record: list[str]) -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(self._data), "utf-8", newline=""):
            record.append(line)
            yield line

    def _too_long(self, line: int) -> SheetError:
        return SheetError.at(self._name, line, _("this line is too long to be a spreadsheet's row."))

    def _loosely(self, record: list[str], delimiter: str, line: int) -> list[str]:
        """Forgive text after a closing quote, but never a quote that may have swallowed other rows."""
        if len(record[0]) > csv.field_size_limit():
            raise self._too_long(line)
        if len(record) > 1 or record[0].count('"') % 2:
            raise SheetError.at(self._name, line, _("a quotation mark opens on this line and is not closed properly."))
        return next(csv.reader(record, delimiter=delimiter, skipinitialspace=True))


def _cell(field: str) -> Cell:
    text = trimmed(field)
    if text.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1].strip()
    return undefused(text).replace("\r\n", "\n")
