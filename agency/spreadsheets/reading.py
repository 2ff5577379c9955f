"""From a file's bytes to the columns that a caller asked for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from agency.lib.encodings import WINDOWS_1252
from agency.lib.i18n import _, figure
from agency.spreadsheets import limits
from agency.spreadsheets.cells import Cell, Row, text_of
from agency.spreadsheets.choices import Choices
from agency.spreadsheets.delimited import DelimitedFile
from agency.spreadsheets.errors import Ambiguous, SheetError, shortened
from agency.spreadsheets.headers import Header, Layout
from agency.spreadsheets.outline import FIRST_ROWS, Column, Outline
from agency.spreadsheets.sheet import Sheet
from agency.spreadsheets.totals import is_total
from agency.spreadsheets.workbooks import Workbook, is_workbook, not_a_spreadsheet

_OTHER_FORMATS = (b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\x1f\x8b", b"{\\rtf", b"<?xml", b"<html", b"<!DOCTYPE")
_NO_CHOICES = Choices()
_VALUES_KEPT = 1000  # of a column that is not read


def read_sheet(
    data: bytes,
    name: str,
    columns: Mapping[str, Sequence[str]],
    required: Sequence[Sequence[str]],
    choices: Choices = _NO_CHOICES,
    *,
    labels: Mapping[str, str] | None = None,
) -> Sheet:
    """Read a CSV, xlsx, xls or ods file, whatever its `name` says it is.

    `columns` gives the titles accepted for each key, best first, and `labels` what a page calls each key. The file
    must have all the keys of one of the `required` sets. Raises SheetError, or one of its kinds that ask the user.
    """
    check_size(len(data), name)
    if data.startswith(_OTHER_FORMATS):
        raise not_a_spreadsheet(name)
    layout, outline = Layout(columns, required, choices.columns), choices.outline or Outline()
    outline.labels = {key: str((labels or {}).get(key) or key.replace("_", " ").capitalize()) for key in columns}
    outline.words, outline.totals = [], []
    heading = []
    if is_workbook(data):
        workbook = Workbook(data, name)
        title, header = _find_sheet(workbook, name, layout, choices)
        if len(workbook.titles) > 1:
            name = f"{name} ({title})"
        heading.append(title)
        rows = workbook.rows(title)
    else:
        file = DelimitedFile(data, name)
        delimiter, header = _find_delimiter(file, name, layout)
        _check_cells(file.count(delimiter), name)  # reading up to the limit would take many seconds
        rows = _no_wider_than(header, file.rows(delimiter), name) if header.complete else file.rows(delimiter)
        outline.encoding_guessed = file.encoding == WINDOWS_1252
    body = _body(_within_limits(rows, name), header, outline, heading)
    try:
        layout.check(header, name, labels or {})
    except SheetError:
        _describe(outline, header, layout, _first_rows(body), ())
        raise
    return replace(_collect(body, header, layout, name, choices, outline), heading=heading)


def check_size(size: int, name: str) -> None:
    if size > limits.FILE_BYTES:
        cause = _("the file is larger than the limit of %(limit)d MB.")
        raise SheetError.at(name, None, cause % {"limit": limits.FILE_BYTES // limits.MEGABYTE})


def _find_sheet(workbook: Workbook, name: str, layout: Layout, choices: Choices) -> tuple[str, Header]:
    found = {title: layout.best_header(_within_limits(workbook.rows(title), name)) for title in workbook.titles}
    headers = {title: header for title, header in found.items() if header}
    fitting = [title for title, header in headers.items() if header.complete]
    if choices.sheet is not None and choices.sheet in (fitting or headers):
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
        raise SheetError.at(name, None, cause % {"limit": figure(limits.CELLS)})


def _no_wider_than(header: Header, rows: Iterator[Row], name: str) -> Iterator[Row]:
    """A row that outruns its header has been split inside a value, so its cells are in the wrong columns."""
    width = max((place for place, cell in enumerate(header.cells, 1) if cell != ""), default=len(header.cells))
    for line, cells in rows:
        if line > header.line and len(cells) > len(header.cells) and any(cells[width:]):
            cause = _(
                "this row has %(count)d values, but the header has %(width)d. "
                "Give every column a title, and put quotation marks around a value that holds the separator."
            )
            raise SheetError.at(name, line, cause % {"count": len(cells), "width": width})
        yield line, cells


def _body(rows: Iterator[Row], header: Header, outline: Outline, heading: list[str]) -> Iterator[Row]:
    """The rows of data. What stands above them is added to `heading`.

    A header comes again where files were joined, or where it is two rows high.
    """
    titles = [(place, header.cells[place]) for place in header.places.values() if header.cells[place] != ""]
    for line, cells in rows:
        if line < header.line and (text := " ".join(map(text_of, cells)).strip()):
            heading.append(text)
        if line <= header.line or cells == header.cells or all(cell == "" for cell in cells):
            continue
        if len(titles) > 1 and all(cells[place : place + 1] == [title] for place, title in titles):
            continue
        if is_total(cells):
            outline.totals.append(line)
        else:
            yield line, cells


def _first_rows(body: Iterator[Row]) -> list[list[Cell]]:
    """As many as can be read, of a file that is about to be refused for another fault."""
    first: list[list[Cell]] = []
    with suppress(SheetError):
        first.extend(cells for _line, cells in islice(body, FIRST_ROWS))
    return first


def _collect(
    body: Iterator[Row], header: Header, layout: Layout, name: str, choices: Choices, outline: Outline
) -> Sheet:
    lines: list[int] = []
    first: list[list[Cell]] = []
    columns: dict[str, list[Cell]] = {key: [] for key in header.places}
    read, unread = set(header.places.values()), defaultdict[int, set[Cell]](set)
    filled = Counter[int]()
    for line, cells in body:
        if len(lines) == limits.ROWS:
            cause = _("the file has more than %(limit)s rows. Split it.")
            raise SheetError.at(name, None, cause % {"limit": figure(limits.ROWS)})
        lines.append(line)
        if len(first) < FIRST_ROWS:
            first.append(cells)
        for key, place in header.places.items():
            columns[key].append(cells[place] if place < len(cells) else "")
        for place, cell in enumerate(cells[: limits.COLUMNS_SHOWN]):
            if place not in read and cell != "":
                filled[place] += 1
                if len(unread[place]) < _VALUES_KEPT:
                    unread[place].add(cell)
    for place, count in filled.items():
        if count < len(lines):
            unread[place].add("")
    _describe(outline, header, layout, first, unread)
    titles = {key: header.title(place) for key, place in header.places.items()}
    values = {header.title(place): set(map(text_of, cells)) for place, cells in sorted(unread.items())}
    others = {title: texts for title, texts in values.items() if not layout.is_given(title)}
    return Sheet(name, lines, outline.unread, titles, columns, choices, outline.encoding_guessed, outline, others)


def _describe(outline: Outline, header: Header, layout: Layout, rows: list[list[Cell]], filled: Iterable[int]) -> None:
    places = {place for cells in (header.cells, *rows) for place, cell in enumerate(cells) if cell != ""}
    shown = sorted({*places, *filled})[: limits.COLUMNS_SHOWN]
    keys = {place: key for key, place in header.places.items()}
    outline.columns = [
        Column(title := header.title(place), keys.get(place, ""), layout.is_given(title))
        for place in sorted({*shown, *keys})
    ]
    outline.rows = [
        [shortened(text_of(cells[place])) if place < len(cells) else "" for place in sorted({*shown, *keys})]
        for cells in rows
    ]
