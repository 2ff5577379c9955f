"""Finding the header among a file's first rows."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

from agency.lib.i18n import _
from agency.lib.search_text import fold
from agency.spreadsheets import limits
from agency.spreadsheets.cells import Cell, Row, text_of
from agency.spreadsheets.choices import IGNORE
from agency.spreadsheets.errors import SheetError, UnknownColumns, shortened

_MOST_NAMED = 12
_ASIDE = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")  # as in "Departure (hh:mm)"
_FIGURES = re.compile(r"\d+[-/.:]\d+[-/.:\d ]*|\d{8}")  # a date or a time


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

    def title(self, place: int) -> str:
        """A column without a title goes by its number."""
        return (text_of(self.cells[place]) if place < len(self.cells) else "") or f"#{place + 1}"


class Layout:
    """The columns that a caller knows, by the titles that people give them, and those that the user has `given`."""

    def __init__(
        self, columns: Mapping[str, Sequence[str]], required: Sequence[Sequence[str]], given: Mapping[str, str]
    ) -> None:
        self._columns, self._required = columns, required or [[]]
        self._spellings = {key: [plain(title) for title in titles] for key, titles in columns.items()}
        self._known = {spelling for spellings in self._spellings.values() for spelling in spellings}
        self._given: dict[str, str] = {}
        for title, key in given.items():
            self._given.setdefault(spelling_of(title), key or IGNORE)

    def best_header(self, rows: Iterable[Row]) -> Header | None:
        """The row most like a header, or None in an empty table."""
        filled = (row for row in rows if any(cell != "" for cell in row[1]))
        headers: list[Header] = []
        try:
            for line, cells in islice(filled, limits.ROWS_ABOVE_HEADER + 1):
                above = headers[-1].cells if headers and headers[-1].line == line - 1 else []
                headers.append(self._as_header(line, self._under(above, cells)))
        except SheetError:
            if not headers:  # otherwise the fault is met again, if these rows turn out to be the right reading
                raise
        if not headers:
            return None
        best = max(headers, key=lambda header: header.merit[:2])
        if not best.places:
            best = _likeliest(headers)
        return self._as_header(best.line, best.cells, by_number=True)

    def is_given(self, title: str) -> bool:
        return spelling_of(title) in self._given

    def check(self, header: Header, name: str, labels: Mapping[str, str]) -> None:
        for title in map(header.title, range(len(header.cells))):
            if (key := self._given.get(spelling_of(title), IGNORE)) not in (*self._columns, IGNORE):
                cause = _("“%(title)s” cannot be read as “%(key)s”. A column can be: %(keys)s.")
                keys = ", ".join([*self._columns, IGNORE])
                raise SheetError.at(name, None, cause % {"title": title, "key": shortened(key), "keys": keys})
        if not header.complete:
            raise self._incomplete(header, name, labels)
        titles = [spelling_of(header.title(place)) for place in range(len(header.cells))]
        for place in header.places.values():
            if titles.count(titles[place]) > 1:
                cause = _("two columns are called “%(title)s”. Rename or remove one.")
                raise SheetError.at(name, header.line, cause % {"title": header.title(place)})

    def _incomplete(self, header: Header, name: str, labels: Mapping[str, str]) -> UnknownColumns:
        # The sets that are nearest to being there, with the file's own titles for what it has.
        nearest = sorted(self._required, key=lambda keys: -len(header.places.keys() & keys))[:3]
        titles = {key: spellings[0] for key, spellings in self._columns.items() if spellings}
        titles |= {key: label for key, label in labels.items() if plain(label) in self._spellings.get(key, ())}
        titles |= {key: header.title(place) for key, place in header.places.items()}
        sets = dict.fromkeys(" + ".join(f"“{titles.get(key, key)}”" for key in keys) for keys in nearest)
        facts = {
            "needed": _(", or ").join(sets),
            "found": ", ".join(f"“{shortened(title)}”" for title in header.titles[:_MOST_NAMED]),
        }
        if header.titles:
            cause = _("no header row names the columns needed: %(needed)s. This line has: %(found)s.")
        else:
            cause = _("the file has no header row. The columns needed are: %(needed)s.")
        message = SheetError.at(name, header.line if header.titles else None, cause % facts)
        return UnknownColumns(str(message), [*self._columns, IGNORE])

    def _under(self, above: list[Cell], cells: list[Cell]) -> list[Cell]:
        """In a header of two rows, a column may have its title in the upper one alone."""
        own = [self._spelling(cell) for cell in cells]
        if sum(self._is_title(spelling) for spelling in own) < 2:
            return cells
        return [
            upper if cell == "" and self._is_title(self._spelling(upper)) and self._spelling(upper) not in own else cell
            for cell, upper in zip_longest(cells, above[: len(cells) + _MOST_NAMED], fillvalue="")
        ]

    def _is_title(self, spelling: str) -> bool:
        return spelling in self._known or spelling in self._given

    def _spelling(self, cell: Cell) -> str:
        if not isinstance(cell, str) or not cell:
            return ""
        whole = spelling_of(cell)
        return whole if self._is_title(whole) or len(cell) > limits.TITLE else spelling_of(_ASIDE.sub("", cell))

    def _as_header(self, line: int, cells: list[Cell], *, by_number: bool = False) -> Header:
        titles = [self._spelling(cell) or (f"#{place}" if by_number else "") for place, cell in enumerate(cells, 1)]
        places: dict[str, int] = {}
        for spelling, key in self._given.items():
            if spelling and spelling in titles and key in self._columns:
                places.setdefault(key, titles.index(spelling))
        free = set(titles) - self._given.keys()
        for key, spellings in self._spellings.items():
            if found := next((spelling for spelling in spellings if spelling in free), None):
                places.setdefault(key, titles.index(found))
        complete = bool(places) and any(places.keys() >= set(keys) for keys in self._required)
        return Header(line, cells, places, complete)


def _likeliest(headers: Sequence[Header]) -> Header:
    """Where no title is known: the first of the full rows. If that holds a date or a time, there is no header."""
    width = max(len(header.titles) for header in headers)
    first = next(header for header in headers if len(header.titles) > width / 2)
    if any(_FIGURES.fullmatch(title) for title in first.titles):
        return replace(first, line=first.line - 1, cells=[""] * max(len(header.cells) for header in headers))
    return first


def plain(title: str) -> str:
    """A title or a keyword without its case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, fold(title)))


def spelling_of(text: str) -> str:
    """What a user's title or word is looked up by. Signs count where they are all of it, and in a column's number."""
    return text if re.fullmatch(r"#\d+", text) else plain(text) or text.strip()
