"""From a file's bytes to a table of checked values."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import limits
from agency.gtfs.day import Ints
from agency.gtfs.faults import FeedError, error_at, listed, place, quoted
from agency.gtfs.fields import Field
from agency.gtfs.quotes import mend_quotes
from agency.gtfs.source import REQUIRED, Source
from agency.gtfs.table import Table
from agency.lib.encodings import UTF_8, NotText, endless_line, to_utf8
from agency.lib.i18n import _, figure
from agency.lib.progress import Progress, silent

BATCH = 200  # rows held as Python lists: few enough that the garbage collector never wakes
REPORT_EVERY = 10_000  # rows
REMEMBERED = 300_000  # parsed values in a column
_LARGEST_MENDED = 50_000_000  # bytes. A longer file holds times or points, and no names
_BLOCK = 1 << 20  # bytes

Row = list[str]


class Reader:
    """Reads the tables of one feed, and gathers its warnings."""

    def __init__(self, source: Source) -> None:
        self.warnings: list[str] = []
        self._source = source

    def table(
        self, file: str, fields: Mapping[str, Field], *, most: int | None = None, progress: Progress = silent
    ) -> Table:
        """The named columns. An optional file that is missing or empty gives no rows."""
        data, most = self._utf8(file), most or limits.ROWS
        if _is_plainly_over(data, most):
            raise _too_long(file, most)
        if line := endless_line(data):
            raise _open_quote(file, line)
        records = _Records(file, self._with_quotes_mended(file, data), fields)
        parsed = {field: _Parsed(field) for field in fields.values()}  # arrivals and departures share theirs
        columns = {name: _Column(file, name, parsed[field]) for name, field in fields.items()}
        lines, count = [np.empty(0, np.int32)], 0
        for rows, row_lines in records.batches():
            if (count := count + len(rows)) > most:
                raise _too_long(file, most)
            lines.append(row_lines)
            texts = list(zip(*rows, strict=False))
            for name, position in records.positions.items():
                columns[name].extend(texts[position], row_lines)
            if count % REPORT_EVERY < len(rows):
                progress(records.share_read, _("Reading %(file)s") % {"file": file})
        if not count and file in REQUIRED:
            raise FeedError(_("%(file)s is empty: it needs a header and at least one row.") % {"file": file})
        self.warnings += [column.warning for column in columns.values() if column.warning]
        return Table(file, np.concatenate(lines), {name: c.finish(count) for name, c in columns.items()}, self.warnings)

    def _with_quotes_mended(self, file: str, data: bytes) -> bytes:
        if len(data) > _LARGEST_MENDED or b'"' not in data:
            return data
        text, lines = mend_quotes(data.decode(), _delimiter_of(data))
        if not lines:
            return data
        warning = _(
            "%(file)s: a quoted value holds quotation marks that are not doubled, on line %(lines)s. "
            "They were read as part of the value."
        )
        self.warnings.append(warning % {"file": file, "lines": listed(map(str, lines), len(lines))})
        return text.encode()

    def _utf8(self, file: str) -> bytes:
        try:
            data, encoding = to_utf8(self._source.read(file))
        except NotText as error:
            raise error_at(file, error.line, str(error)) from None
        if encoding != UTF_8:
            self.warnings.append(
                _("%(file)s is not in UTF-8. It was read as %(encoding)s: check that names look right.")
                % {"file": file, "encoding": encoding}
            )
        return data


def _delimiter_of(data: bytes) -> str:
    top = data[:4096].lstrip().partition(b"\n")[0]
    return next((mark for mark in ",;\t" if mark.encode() in top), ",")


def _is_plainly_over(data: bytes, most: int) -> bool:
    """Whether counting lines settles it, since parsing up to the limit would take a minute."""
    breaks = data.count(b"\n")
    if breaks > 2 * most + 1:  # even with a blank line after each row
        return True
    if most != limits.ROWS or breaks < most:  # a small file is soon parsed, and its values may hold line breaks
        return False
    filled = int(data[-1] > ord(" "))
    for at in range(0, len(data), _BLOCK):
        block = np.frombuffer(data[at : at + _BLOCK + 1], np.uint8)
        filled += int(np.count_nonzero((block[:-1] > ord(" ")) & ((block[1:] == ord("\n")) | (block[1:] == ord("\r")))))
    return filled > most + 1


def _open_quote(file: str, line: int) -> FeedError:
    return error_at(file, line, _("a quotation mark is opened and never closed, or a value is far too long."))


def _too_long(file: str, most: int) -> FeedError:
    return FeedError(
        _("%(file)s has more than the limit of %(limit)s rows. Cut the feed down to your area.")
        % {"file": file, "limit": figure(most)}
    )


class _Records:
    """The rows under a file's header, each as wide as the header, with the line on which it starts."""

    def __init__(self, file: str, data: bytes, fields: Mapping[str, Field]) -> None:
        self.positions: dict[str, int] = {}  # of the fields that the header has
        self._file, self._fields, self._size, self._stream = file, fields, len(data), io.BytesIO(data)
        self._delimiter = _delimiter_of(data)
        self._text = io.TextIOWrapper(self._stream, "utf-8")
        self._reader = csv.reader(self._text, delimiter=self._delimiter, skipinitialspace=True)
        self._header: Row = []
        self._header_line = 1

    @property
    def share_read(self) -> float:
        return self._stream.tell() / self._size

    def batches(self) -> Iterator[tuple[list[Row], Ints]]:
        while True:
            first = self._reader.line_num + 1
            rows: list[Row] = []
            try:
                rows.extend(islice(self._reader, BATCH))
            except csv.Error:  # an endless value
                raise _open_quote(self._file, first + sum(1 + "".join(row).count("\n") for row in rows)) from None
            if not rows:
                return
            lines = np.arange(first, self._reader.line_num + 1, dtype=np.int32)
            if len(lines) != len(rows) or not self._are_regular(rows):
                rows, lines = self._tidy(rows, first)
            if rows:
                yield rows, lines

    def _are_regular(self, rows: list[Row]) -> bool:
        if not self.positions or set(map(len, rows)) != {len(self._header)}:
            return False
        starts = set(map(itemgetter(0), rows))
        return all(map(str.strip, starts)) and self._header[0] not in starts

    def _tidy(self, rows: list[Row], line: int) -> tuple[list[Row], Ints]:
        kept, lines = [], []
        for row in rows:
            text = "".join(row)
            if "\n" in text and self._swallows_rows(row):
                raise _open_quote(self._file, line)
            if text.strip() and not self._header:
                self._header, self._header_line = [_column_name(name) for name in row], line
            elif text.strip() and not self._is_header(row):
                # Checked at the first row, since the header of a file with no rows does not matter.
                self.positions = self.positions or self._find_columns()
                if not self.positions and self._fields.keys() & map(_column_name, row):
                    raise error_at(self._file, line, _("the header must be the file's first line."))
                kept.append(self._fitted(row, line))
                lines.append(line)
            line += 1 + text.count("\n")
        return kept, np.array(lines, dtype=np.int32)

    def _is_header(self, row: Row) -> bool:
        """Files that were joined end to end have their header more than once."""
        return row[0] == self._header[0] and list(map(_column_name, row)) == self._header

    def _fitted(self, row: Row, line: int) -> Row:
        width = len(self._header)
        if extra := self._delimiter.join(value for value in row[width:] if value.strip()):
            cause = _(
                "the row has %(count)d values and the header has %(width)d, which leaves %(value)s over. "
                "Put quotation marks around a value that holds a comma."
            )
            raise error_at(self._file, line, cause % {"count": len(row), "width": width, "value": quoted(extra)})
        return row + [""] * (width - len(row))

    def _find_columns(self) -> dict[str, int]:
        for name, field in self._fields.items():
            if self._header.count(name) > 1:
                cause = _("the header has the column %(column)s twice.")
            elif field.needs_column and name not in self._header:
                cause = _("the header %(header)s lacks the column %(column)s.")
            else:
                continue
            names = {"column": name, "header": quoted(self._delimiter.join(self._header))}
            raise error_at(self._file, self._header_line, cause % names)
        return {name: self._header.index(name) for name in self._fields if name in self._header}

    def _swallows_rows(self, row: Row) -> bool:
        """Whether a value of several lines is really other rows, taken in by a quotation mark left open."""
        width, lines = len(self._header), self._delimiter.join(row).split("\n")
        return len(row) < width or sum(line.count(self._delimiter) + 1 >= width for line in lines) > 1


def _column_name(text: str) -> str:
    return "_".join(text.strip("\ufeff\"' \t").lower().split())


class _Parsed(dict[str, Any]):
    """Remembers what each text parsed to, since feeds repeat theirs."""

    def __init__(self, field: Field) -> None:
        self.field = field

    def __missing__(self, text: str) -> Any:
        if stripped := text.strip():
            value = self.field.parse(stripped)
        elif (value := self.field.blank) is None:
            raise ValueError(_("is empty, and needs a value"))
        self[text] = value
        return value


class _Column:
    def __init__(self, file: str, name: str, parsed: _Parsed) -> None:
        self.warning = ""
        self._file, self._name, self._parsed, self._field = file, name, parsed, parsed.field
        self._parts: list[NDArray[Any]] = []

    def extend(self, texts: Sequence[str], lines: Ints) -> None:
        if len(self._parsed) > REMEMBERED:
            self._parsed.clear()
        values: NDArray[Any]
        try:
            values = np.fromiter(map(self._parsed.__getitem__, texts), self._field.dtype, len(texts))
        except ValueError:
            values = np.fromiter(map(self._checked, texts, lines), self._field.dtype, len(texts))
        self._parts.append(values)

    def finish(self, count: int) -> NDArray[Any]:
        parts, self._parts = self._parts, []
        return np.concatenate(parts) if parts else np.array([self._field.blank] * count, self._field.dtype)

    def _checked(self, text: str, line: int) -> Any:
        try:
            return self._parsed[text]
        except ValueError as error:
            subject = f"{self._name} {quoted(text.strip())}" if text.strip() else self._name
            fault = f"{place(self._file, line)}: {subject} {error}."
        if not self._field.forgiving:
            raise FeedError(fault)
        self.warning = self.warning or _("%(fault)s Such values were ignored.") % {"fault": fault}
        return self._field.blank
