"""A TIDES table's rows, a batch at a time. A month of stop visits is too large to be read as a spreadsheet."""

import codecs
import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from agency.lib.i18n import _
from agency.spreadsheets import read_sheet
from agency.spreadsheets.headers import plain
from agency.spreadsheets.limits import FILE_BYTES, ROWS_ABOVE_HEADER
from contracts.tracking.files import Member, RecordError

_BATCH = 500  # few enough rows that the garbage collector stays asleep
_LONGEST_LINE = 1 << 16
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Batch:
    lines: Sequence[int]
    columns: dict[str, Sequence[str]]  # only those that the table has


class NoHeader(RecordError):
    """The file is something other than a TIDES table."""


def batches(member: Member, columns: Sequence[str], key: str) -> Iterator[Batch]:
    """The rows below the header, which is the first row with the column `key`. The first batch has no rows."""
    if member.is_workbook:
        titles = {name: [name] for name in columns}
        sheet = read_sheet(member.stream.read(FILE_BYTES + 1), member.name, titles, [[key]])
        yield Batch([], {name: [] for name in columns if sheet.has(name)})
        yield Batch(sheet.lines, {name: sheet.texts(name) for name in columns if sheet.has(name)})
        return
    text = io.TextIOWrapper(member.stream, _encoding(member.start), errors="surrogateescape", newline="")
    try:
        yield from _delimited(text, member.name, columns, key)
    except UnicodeError:
        raise RecordError.at(member.name, None, _("this is not readable text. Save the file as UTF-8.")) from None


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if start[1:8:2] == bytes(4):
        return "utf-16-le"
    return "utf-16-be" if start[0:8:2] == bytes(4) else "utf-8-sig"


def _delimited(text: io.TextIOWrapper, name: str, columns: Sequence[str], key: str) -> Iterator[Batch]:
    above, delimiter, header = _find_header(text, name, key)
    titles = [plain(title) for title in header]
    places = {column: titles.index(plain(column)) for column in columns if plain(column) in titles}
    for column in places:
        if titles.count(plain(column)) > 1:
            cause = _("two columns are called “%(title)s”. Rename or remove one.")
            raise RecordError.at(name, above, cause % {"title": column})
    yield Batch([], dict.fromkeys(places, ()))

    reader = csv.reader(iter(lambda: text.readline(_LONGEST_LINE), ""), delimiter=delimiter, skipinitialspace=True)
    while True:
        first = above + reader.line_num + 1
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, _BATCH))
        except csv.Error:
            raise _open_quote(name, first + len(rows)) from None
        if not rows:
            return
        lines: Sequence[int] = range(first, above + reader.line_num + 1)
        keys = {row[places[key]].strip() if len(row) == len(header) else "" for row in rows}
        if len(lines) != len(rows) or "" in keys or header[places[key]].strip() in keys:
            rows, lines = _tidy(rows, first, header, delimiter, name)
        if rows:
            cells = list(zip(*rows, strict=True))
            yield Batch(lines, {column: cells[place] for column, place in places.items()})


def _find_header(text: io.TextIOWrapper, name: str, key: str) -> tuple[int, str, list[str]]:
    for number in range(1, ROWS_ABOVE_HEADER + 2):
        line = text.readline(_LONGEST_LINE).lstrip("\ufeff")
        for delimiter in _DELIMITERS:
            header = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            if plain(key) in map(plain, header):
                return number, delimiter, header
    cause = _("this is neither a GTFS-Realtime message nor a TIDES table: no header row has the column “%(column)s”.")
    raise NoHeader.at(name, None, cause % {"column": key})


def _tidy(
    rows: list[list[str]], line: int, header: list[str], delimiter: str, name: str
) -> tuple[list[list[str]], list[int]]:
    """Leave out empty rows and repeated headers, and refuse a row whose values may be in the wrong columns."""
    kept, lines, width = [], [], len(header)
    named = max(place for place, title in enumerate(header, 1) if title.strip())
    for row in rows:
        content = "".join(row)
        breaks = content.count("\n") or content.count("\r")
        if breaks and content.count(delimiter) >= width - 1:
            raise _open_quote(name, line)
        if content.strip("\0\x1a \t\r\n") and list(map(plain, row)) != list(map(plain, header)):
            if len(row) < named or any(value.strip() for value in row[width:]):
                cause = _("this row has %(count)d values, but the header has %(width)d. The file may be cut short.")
                raise RecordError.at(name, line, cause % {"count": len(row), "width": width})
            kept.append((row + [""] * width)[:width])
            lines.append(line)
        line += 1 + breaks
    return kept, lines


def _open_quote(name: str, line: int) -> RecordError:
    return RecordError.at(name, line, _("a quotation mark is opened and never closed, or a value is far too long."))
