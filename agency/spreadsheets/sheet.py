import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeVar

from agency.lib.i18n import _
from agency.spreadsheets.cells import Broken, Cell, text_of
from agency.spreadsheets.choices import Choices
from agency.spreadsheets.dates import read_dates
from agency.spreadsheets.errors import Ambiguous, BadCell, SheetError, shortened
from agency.spreadsheets.numbers import read_numbers
from agency.spreadsheets.times import read_times

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Sheet:
    """A table's rows, read a whole column at a time. A column that the file lacks reads as empty."""

    name: str
    lines: list[int]  # each row's line in the file
    ignored: list[str]  # the titles of the columns that nobody asked for
    _titles: dict[str, str]
    _columns: dict[str, list[Cell]]
    _choices: Choices
    encoding_guessed: bool = False  # not Unicode, so letters beyond Western Europe's come out wrong

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, key: str) -> bool:
        return key in self._columns

    def texts(self, key: str) -> list[str]:
        return self._read(key, lambda cells: [text_of(cell) for cell in cells])

    def dates(self, key: str) -> list[datetime.date | None]:
        return self._read(key, lambda cells: read_dates(cells, self._choices.date_order))

    def numbers(self, key: str) -> list[Decimal | None]:
        return self._read(key, lambda cells: read_numbers(cells, self._choices.decimal_mark))

    def times(
        self, key: str, days: Sequence[datetime.date | None] | None = None, zone: str | None = None
    ) -> list[int | None]:
        """Seconds of the day. Given each row's service day and the time zone, a full timestamp counts from that day."""
        return self._read(key, lambda cells: read_times(cells, days, zone))

    def rewritten(self, key: str, change: Callable[[int, Cell], Cell]) -> "Sheet":
        """With each of a column's cells put through `change`, which also gets its row."""
        if not self.has(key):
            return self
        cells = [change(row, cell) for row, cell in enumerate(self._columns[key])]
        return replace(self, _columns={**self._columns, key: cells})

    def error(self, row: int, key: str, cause: str) -> SheetError:
        """An error that names the file, the line, the column and the value. `cause` is a sentence in lower case."""
        if self.has(key):
            about = {"column": self._titles[key], "value": shortened(text_of(self._columns[key][row])), "cause": cause}
            cause = (_("%(column)s “%(value)s”: %(cause)s") if about["value"] else _("%(column)s: %(cause)s")) % about
        return SheetError.at(self.name, self.lines[row], cause)

    def _read(self, key: str, reader: Callable[[list[Cell]], list[_Value]]) -> list[_Value]:
        cells: list[Cell] = self._columns[key] if self.has(key) else [""] * len(self)
        for row, cell in enumerate(cells):
            if isinstance(cell, Broken):
                raise self.error(row, key, _("this formula has no result. Type the value in its place."))
        try:
            return reader(cells)
        except BadCell as bad:
            error = self.error(bad.row, key, bad.cause)
            raise (Ambiguous(str(error), bad.option, bad.alternatives) if bad.option else error) from None
