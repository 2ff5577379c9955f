"""From a file's bytes to the columns that a caller asked for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from agency.lib.encodings import WINDOWS_1252
from agency.lib.i18n import _
from agency.spreadsheets import limits
from agency.spreadsheets.cells import Cell, Row, text_of
from agency.spreadsheets.choices import Choices
from agency.spreadsheets.delimited import DelimitedFile
from agency.spreadsheets.errors import Ambiguous, SheetError
from agency.spreadsheets.headers import Header, Layout
from agency.spreadsheets.sheet import Sheet
from agency.spreadsheets.workbooks import Workbook

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"{\\rtf", b"<?xml", b"<html", b"<!DOCTYPE")
_NO_CHOICES = Choices()


def read_sheet(
    data: bytes,
    name: str,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[Sequence[str]],
    choices: Choices = _NO_CHOICES,
) -> Sheet:
    """Read a CSV or xlsx file, whatever its `name` says it is.

    `columns` gives the titles accepted for each key, best first. The file must have all the keys of one of the
    `required` sets. Raises SheetError, or Ambiguous where the user has to choose.
    """
    check_size(len(data), name)
    if data.startswith(_OLD_OFFICE):
        cause = _("this is an old Excel file (xls), or one with a password. Save it as xlsx or CSV, with no password.")
        raise SheetError.at(name, None, cause)
    if data.startswith(_OTHER_FORMATS):
        raise SheetError.at(name, None, _("this is not a spreadsheet. Give an xlsx or CSV file."))
    layout, guessed = Layout(columns, required), False
    if data.startswith(_ZIP):
        workbook = Workbook(data, name)
        title, header = _find_sheet(workbook, name, layout, choices)
        if len(workbook.titles) > 1:
            name = f"{name} ({title})"
        rows = workbook.rows(title)
    else:
        file = DelimitedFile(data, name)
        delimiter, header = _find_delimiter(file, name, layout)
        _check_cells(file.count(delimiter), name)  # reading up to the limit would take many seconds
        rows = _no_wider_than(header, file.rows(delimiter), name)
        guessed = file.encoding == WINDOWS_1252
    layout.check(header, name)
    return replace(_collect(rows, header, name, choices), encoding_guessed=guessed)


def check_size(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        cause = _("the file is larger than the limit of %(limit)d MB.")
        raise SheetError.at(name, None, cause % {"limit": limits.FILE_BYTES // limits.MEGABYTE})


def _find_sheet(workbook: Workbook, name: str, layout: Layout, choices: Choices) -> tuple[str, Header]:
    found = {title: layout.best_header(_within_limits(workbook.rows(title), name)) for title in workbook.titles}
    headers = {title: header for title, header in found.items() if header}
    fitting = [title for title, header in headers.items() if header.complete]
    if choices.sheet in fitting:
        return choices.sheet, headers[choices.sheet]
    if len(fitting) > 1:
        question = SheetError.at(name, None, _("several sheets have the columns needed. Which is to be read?"))
        raise Ambiguous(str(question), "sheet", [(title, title) for title in fitting])
    return _best(headers, name)


def _find_delimiter(file: DelimitedFile, name: str, layout: Layout) -> tuple[str, Header]:
    headers, fault = {}, None
    for delimiter in file.delimiters:
        try:
            if header := layout.best_header(_within_limits(file.rows(delimiter), name)):
                headers[delimiter] = header
        except SheetError as error:
            fault = error
    if fault and not headers:
        raise fault
    return _best(headers, name)


def _best(headers: dict[str, Header], name: str) -> tuple[str, Header]:
    if not headers:
        raise SheetError.at(name, None, _("the file is empty."))
    return max(headers.items(), key=lambda item: item[1].merit)


def _within_limits(rows: Iterator[Row], name: str) -> Iterator[Row]:
    cells = 0
    for row in rows:
        cells += max(len(row[1]), 10)  # so that empty rows cannot go on for ever either
        _check_cells(cells, name)
        yield row


def _check_cells(count: int, name: str) -> None:
    if count > limits.CELLS:
        cause = _("the file has more than %(limit)s cells. Remove the rows and columns that are not needed.")
        raise SheetError.at(name, None, cause % {"limit": f"{limits.CELLS:,}"})


def _no_wider_than(header: Header, rows: Iterator[Row], name: str) -> Iterator[Row]:
    """A row that outruns its header has been split inside a value, so its cells are in the wrong columns."""
    width = max(place for place, cell in enumerate(header.cells, 1) if cell != "")
    for line, cells in rows:
        if line > header.line and len(cells) > len(header.cells) and any(cells[width:]):
            cause = _(
                "this row has %(count)d values, but the header has %(width)d. "
                "Give every column a title, and put quotation marks around a value that holds the separator."
            )
            raise SheetError.at(name, line, cause % {"count": len(cells), "width": width})
        yield line, cells


def _collect(rows: Iterator[Row], header: Header, name: str, choices: Choices) -> Sheet:
    lines: list[int] = []
    columns: dict[str, list[Cell]] = {key: [] for key in header.places}
    for line, cells in _within_limits(rows, name):
        if line <= header.line or cells == header.cells or all(cell == "" for cell in cells):
            continue  # a header comes again where files were joined
        if len(lines) == limits.ROWS:
            cause = _("the file has more than %(limit)s rows. Split it.")
            raise SheetError.at(name, None, cause % {"limit": f"{limits.ROWS:,}"})
        lines.append(line)
        for key, place in header.places.items():
            columns[key].append(cells[place] if place < len(cells) else "")
    titles = {key: text_of(header.cells[place]) for key, place in header.places.items()}
    ignored = [title for title in header.titles if title not in titles.values()]
    return Sheet(name, lines, ignored, titles, columns, choices)
