"""Finding the header among a file's first rows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from agency.lib.i18n import _
from agency.lib.search_text import fold
from agency.spreadsheets import limits
from agency.spreadsheets.cells import Cell, Row, text_of
from agency.spreadsheets.errors import SheetError, shortened

_MOST_NAMED = 12


@dataclass(frozen=True)
class Header:
    line: int
    cells: list[Cell]
    places: dict[str, int]  # the column of each key that is there
    complete: bool

    @property
    def merit(self) -> tuple[bool, int, int]:
        return self.complete, len(self.places), len(self.cells)

    @property
    def titles(self) -> list[str]:
        return [text_of(cell) for cell in self.cells if cell != ""]


class Layout:
    """The columns that a caller knows, by the titles that people give them."""

    def __init__(self, columns: Mapping[str, Sequence[str]], required: Sequence[Sequence[str]]) -> None:
        self._columns, self._required = columns, required or [[]]
        self._spellings = {key: [plain(title) for title in titles] for key, titles in columns.items()}

    def best_header(self, rows: Iterable[Row]) -> Header | None:
        """The row most like a header, or None in an empty table."""
        filled = (row for row in rows if any(cell != "" for cell in row[1]))
        headers: list[Header] = []
        try:
            headers.extend(self._as_header(*row) for row in islice(filled, limits.ROWS_ABOVE_HEADER + 1))
        except SheetError:
            if not headers:  # otherwise the fault is met again, if these rows turn out to be the right reading
                raise
        return max(headers, key=lambda header: header.merit[:2], default=None)

    def check(self, header: Header, name: str) -> None:
        if not header.complete:
            sets = [" + ".join(f"“{self._columns[key][0]}”" for key in keys) for keys in self._required]
            cause = _("no header row names the columns needed: %(needed)s. This line has: %(found)s.")
            found = ", ".join(f"“{shortened(title)}”" for title in header.titles[:_MOST_NAMED])
            raise SheetError.at(name, header.line, cause % {"needed": _(", or ").join(sets), "found": found})
        titles = [plain(text_of(cell)) for cell in header.cells]
        for place in header.places.values():
            if titles.count(titles[place]) > 1:
                cause = _("two columns are called “%(title)s”. Rename or remove one.")
                raise SheetError.at(name, header.line, cause % {"title": text_of(header.cells[place])})

    def _as_header(self, line: int, cells: list[Cell]) -> Header:
        titles = [plain(cell) if isinstance(cell, str) else "" for cell in cells]
        places = {}
        for key, spellings in self._spellings.items():
            if found := next((spelling for spelling in spellings if spelling in titles), None):
                places[key] = titles.index(found)
        complete = bool(places) and any(places.keys() >= set(keys) for keys in self._required)
        return Header(line, cells, places, complete)


def plain(title: str) -> str:
    """A title or a keyword without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, fold(title)))
