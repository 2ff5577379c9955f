import datetime
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import TypeVar

from agency.lib.i18n import _
from agency.spreadsheets import limits
from agency.spreadsheets.cells import Broken, Cell, text_of, without_decimals
from agency.spreadsheets.choices import IGNORE, Choices
from agency.spreadsheets.dates import read_dates
from agency.spreadsheets.errors import Ambiguous, BadCell, SheetError, UnknownColumns, UnknownWords, shortened
from agency.spreadsheets.headers import plain, spelling_of
from agency.spreadsheets.numbers import read_numbers
from agency.spreadsheets.outline import Outline, Word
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
    outline: Outline = field(default_factory=Outline)
    others: dict[str, set[str]] = field(default_factory=dict)  # the values of each unread column that nobody explained
    heading: list[str] = field(
        default_factory=list
    )  # the lines of text above the header, after a workbook sheet's name

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, key: str) -> bool:
        return key in self._columns

    @property
    def warnings(self) -> list[str]:
        """What was not read or not known. Ask once the columns have been read."""
        return self.outline.warnings

    def title(self, key: str) -> str:
        return self._titles[key]

    def texts(self, key: str) -> list[str]:
        return self._read(key, lambda cells: [text_of(cell) for cell in cells])

    def codes(self, key: str) -> list[str]:
        """Texts that are a line's or a stop's number, which an export may have written as 1.0."""
        return [without_decimals(text) for text in self.texts(key)]

    def words(
        self,
        key: str,
        meanings: Mapping[str, str],
        usual: Callable[[str], str | None] | Mapping[str, str],
        *,
        needed: bool | Container[int] = False,
    ) -> list[str | None]:
        """Each row's meaning: "" for an empty cell, and None for a word that nobody knows.

        `meanings` has each meaning's label, and `usual` the meaning of each usual word, by its `plain` spelling. An
        unknown word is warned about, but raises UnknownWords if it is `needed`, in every row or in those given.
        """
        own = {plain(name): meaning for meaning, label in meanings.items() for name in (str(label), meaning)}
        found: dict[tuple[str, bool], str | None] = {}
        rows = [
            (text, needed if isinstance(needed, bool) else row in needed) for row, text in enumerate(self.texts(key))
        ]
        for row, (text, is_needed) in enumerate(rows):
            if (text, is_needed) in found:
                continue
            meaning = own.get(plain(text)) or (usual(text) if callable(usual) else usual.get(plain(text)))
            if text and (meaning not in meanings or self._given(key, text, meanings)):
                meaning = self.meaning(row, key, text, meanings, needed=is_needed)
            found[text, is_needed] = meaning if text else ""
        self.insist()
        return [found[row] for row in rows]

    def meaning(self, row: int, key: str, text: str, meanings: Mapping[str, str], *, needed: bool) -> str | None:
        """What the user has said that a word means. It is noted for the preview, and for `insist`."""
        given, spelling = self._given(key, text, meanings), spelling_of(text)
        noted = [word for word in self.outline.words if word.key == key]
        if word := next((word for word in noted if spelling_of(word.text) == spelling), None):
            word.is_needed |= needed
        elif len(noted) < limits.WORDS or (needed and not any(word.is_needed and not word.meaning for word in noted)):
            labels = {meaning: str(label) for meaning, label in meanings.items()}
            self.outline.words.append(Word(key, self._titles[key], text, self.lines[row], labels, given, needed))
        return given

    def meaning_of_heading(self, key: str, text: str, meanings: Mapping[str, str]) -> str | None:
        """The same for a line above the header, which stands in for a column that the file lacks."""
        titled = replace(self, _titles={**self._titles, key: _("Heading")})
        return titled.meaning(0, key, text, meanings, needed=True)

    def insist(self) -> None:
        """Raise UnknownWords if any word that is needed has no meaning yet."""
        if words := [word for word in self.outline.words if word.is_needed and word.meaning is None]:
            faults = []
            for word in words:
                if word.text:
                    cause = _("%(column)s “%(word)s”: say what this means.")
                else:
                    cause = _("%(column)s: say what an empty cell means.")
                facts = {"column": word.title, "word": shortened(word.text)}
                faults.append(SheetError.at(self.name, word.line, cause % facts))
            raise UnknownWords(str(SheetError.of_all(faults)), [(word.key, word.text, word.meanings) for word in words])

    def ask_about(self, title: str, keys: Sequence[str], cause: str) -> UnknownColumns:
        """The question whether one of the `others` is one of these keys."""
        for column in self.outline.columns:
            column.is_asked |= column.title == title
        return UnknownColumns(str(SheetError.at(self.name, None, cause)), [*keys, IGNORE], title)

    def dates(self, key: str) -> list[datetime.date | None]:
        return self._read(key, lambda cells: read_dates(cells, self._choices.date_order))

    def numbers(self, key: str) -> list[Decimal | None]:
        return self._read(key, lambda cells: read_numbers(cells, self._choices.decimal_mark))

    def times(
        self, key: str, days: Sequence[datetime.date | None] | None = None, zone: str | None = None
    ) -> list[int | None]:
        """Seconds of the day. Given each row's service day and the time zone, a full timestamp counts from that day."""
        return self._read(key, lambda cells: read_times(cells, days, zone, self._choices.time_format))

    def rewritten(self, key: str, change: Callable[[int, Cell], Cell]) -> "Sheet":
        """With each of a column's cells put through `change`, which also gets its row."""
        if not self.has(key):
            return self
        cells = [change(row, cell) for row, cell in enumerate(self._columns[key])]
        return replace(self, _columns={**self._columns, key: cells})

    def renamed(self, key: str, other: str) -> "Sheet":
        """With a column to be read under another key as well."""
        if not self.has(key):
            return self
        titles, columns = {**self._titles, other: self._titles[key]}, {**self._columns, other: self._columns[key]}
        return replace(self, _titles=titles, _columns=columns)

    def without(self, missing: Container[str], *keys: str) -> "Sheet":
        """With the texts that stand for no value, such as NA, taken as empty: in these columns, or else in all."""
        columns = {
            key: ["" if cell in missing else cell for cell in cells] if not keys or key in keys else cells
            for key, cells in self._columns.items()
        }
        return replace(self, _columns=columns)

    def error(self, row: int, key: str, cause: str) -> SheetError:
        """An error that names the file, the line, the column and the value. `cause` is a sentence in lower case."""
        if self.has(key):
            about = {"column": self._titles[key], "value": shortened(text_of(self._columns[key][row])), "cause": cause}
            cause = (_("%(column)s “%(value)s”: %(cause)s") if about["value"] else _("%(column)s: %(cause)s")) % about
        return SheetError.at(self.name, self.lines[row], cause)

    def _given(self, key: str, text: str, meanings: Mapping[str, str]) -> str | None:
        """The user may name the column by its key or by its title. A meaning that is gone is no answer."""
        names, spelling = (spelling_of(key), spelling_of(self._titles[key])), spelling_of(text)
        answers = (
            answer
            for column, words in self._choices.words.items()
            if spelling_of(column) in names
            for word, answer in words.items()
            if spelling_of(word) == spelling
        )
        answer = next(answers, None)
        return answer if answer in meanings else None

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
