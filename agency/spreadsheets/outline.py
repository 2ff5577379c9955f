"""How a file was read, for the user to check: its first rows, which column was taken for what, and its own words."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from agency.lib.i18n import _
from agency.spreadsheets.errors import shortened

FIRST_ROWS = 5
_MOST_NAMED = 12


@dataclass
class Column:
    title: str  # "#4" for a fourth column that has none
    key: str  # empty if it was not read
    is_answered: bool = False  # the user said what it is, now or for an earlier file
    is_asked: bool = False


@dataclass
class Word:
    """A value that is none of the usual ones."""

    key: str
    title: str  # of its column
    text: str
    line: int  # where it first stands
    meanings: dict[str, str]  # what it may mean, with labels
    meaning: str | None = None  # as the user gave it
    is_needed: bool = False  # the file cannot be taken without it


@dataclass
class Outline:
    labels: dict[str, str] = field(default_factory=dict)  # of the keys that a column may have
    columns: list[Column] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)  # the first few, in line with `columns`
    words: list[Word] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)  # the lines that were skipped as totals
    encoding_guessed: bool = False

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Outline":
        columns = [Column(**column) for column in stored.get("columns", [])]
        parts: dict[str, Any] = {"columns": columns, "words": [Word(**word) for word in stored.get("words", [])]}
        return cls(**stored | parts)

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @property
    def headings(self) -> list[tuple[str, str]]:
        """Each column's title, and what it was taken for."""
        return [(column.title, self.labels.get(column.key, "")) for column in self.columns]

    @property
    def unread(self) -> list[str]:
        return [column.title for column in self.columns if not column.key]

    @property
    def given_columns(self) -> dict[str, str]:
        """The user's answers that bore on this file."""
        return {column.title: column.key or "ignore" for column in self.columns if column.is_answered}

    @property
    def given_words(self) -> dict[str, dict[str, str]]:
        given: dict[str, dict[str, str]] = {}
        for word in self.words:
            if word.meaning is not None:
                given.setdefault(word.key, {})[word.text] = word.meaning
        return given

    @property
    def warnings(self) -> list[str]:
        warnings = []
        if self.unread:
            warnings.append(_("These columns were not read: %(titles)s.") % {"titles": _listed(self.unread)})
        unknown = [word for word in self.words if word.meaning is None and not word.is_needed]
        for title in dict.fromkeys(word.title for word in unknown):
            words = _listed(f"“{word.text}”" for word in unknown if word.title == title)
            warning = _("In the column “%(title)s”, these words are not known: %(words)s.")
            warnings.append(warning % {"title": title, "words": words})
        if self.totals:
            lines = _listed(map(str, self.totals))
            warnings.append(_("These lines of the file were skipped as totals: %(lines)s.") % {"lines": lines})
        if self.encoding_guessed:
            warnings.append(_("The file is not in UTF-8, and was read as Windows-1252. Check its accents."))
        return warnings


def _listed(texts: Iterable[str]) -> str:
    listed = [shortened(text) for text in texts]
    return ", ".join(listed[:_MOST_NAMED]) + (", …" if len(listed) > _MOST_NAMED else "")
