"""The lines and stops that a spreadsheet means, by their ids, numbers, codes or names."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from django.utils.translation import gettext as _

from agency.lib.search_text import fold, words_of
from agency.models import Line, Stop
from agency.spreadsheets import Sheet

Place = TypeVar("Place", Line, Stop)

LINE_COLUMNS = {
    "line_id": ["route id", "line id"],
    "line_number": ["line number", "line no", "route short name", "route number", "route no"],
    "line": ["line", "route", "bus", "line name", "route name"],
}
STOP_COLUMNS = {
    "stop_id": ["stop id"],
    "stop_code": ["stop code", "stop number", "stop no"],
    "stop": ["stop", "stop name", "bus stop"],
}
_FEWEST_LETTERS = 3  # of a name


class Named(Generic[Place]):
    """What each row of a sheet names. `ways` gives, for each column from the most exact, what it may hold."""

    def __init__(
        self, sheet: Sheet, places: Sequence[Place], ways: Mapping[str, Sequence[Callable[[Place], str]]]
    ) -> None:
        self._texts = {key: sheet.texts(key) for key in ways}
        self._found: dict[str, dict[str, list[Place]]] = {
            key: _look_up(set(self._texts[key]) - {""}, [_Index(places, way) for way in ways[key]])
            for key in ways
            if sheet.has(key)
        }

    def key(self, row: int) -> str:
        """The column that names a place in this row, or "" where none does."""
        return next((key for key, texts in self._texts.items() if texts[row]), "")

    def text(self, row: int) -> str:
        return self._texts[key][row] if (key := self.key(row)) else ""

    def candidates(self, row: int) -> list[Place]:
        """The places that fit. A retired one is meant only where no other is."""
        return self.by_column(row).get(self.key(row), [])

    def by_column(self, row: int) -> dict[str, list[Place]]:
        """The candidates of each column that is filled in, the most exact column first."""
        found = {key: self._found[key][texts[row]] for key, texts in self._texts.items() if texts[row]}
        return {key: [place for place in own if not place.retired] or own for key, own in found.items()}


def lines_named(sheet: Sheet) -> Named[Line]:
    ways: dict[str, list[Callable[[Line], str]]] = {
        "line_id": [lambda line: line.gtfs_id],
        "line_number": [lambda line: line.name],
        "line": [
            lambda line: line.name,
            lambda line: line.gtfs_id,
            lambda line: line.long_name,
            lambda line: f"{line.name} {line.long_name}",
            lambda line: _("Line %(line)s") % {"line": line.name},
        ],
    }
    return Named(sheet, list(Line.objects.defer("geometry")), ways)


def stops_named(sheet: Sheet) -> Named[Stop]:
    ways: dict[str, list[Callable[[Stop], str]]] = {
        "stop_id": [lambda stop: stop.gtfs_id],
        "stop_code": [lambda stop: stop.code or stop.gtfs_id],
        "stop": [
            lambda stop: stop.code,
            lambda stop: stop.gtfs_id,
            lambda stop: stop.name,
            lambda stop: f"{stop.name} ({stop.code or stop.gtfs_id})",
        ],
    }
    return Named(sheet, list(Stop.objects.all()), ways)


def one_line(sheet: Sheet, row: int, key: str, lines: Sequence[Line]) -> Line:
    if not lines:
        raise sheet.error(row, key, _("the feed has no such line."))
    if len(lines) > 1:
        named = ", ".join(f"{line.gtfs_id} ({line.long_name or line.name})" for line in lines[:5])
        cause = _("this could be several lines. Give its id in a column “route id”: %(lines)s.")
        raise sheet.error(row, key, cause % {"lines": named})
    return lines[0]


def loosely(text: str) -> str:
    """Case and accents aside, and without the zeros that a spreadsheet drops from 007."""
    return (text.lstrip("0") or "0") if text.isdecimal() else fold(text)


def _unpunctuated(text: str) -> str:
    """For names. In a number such as 12/ or 1-2, the signs matter."""
    bare = " ".join(words_of(text))
    return bare if sum(map(str.isalpha, bare)) >= _FEWEST_LETTERS else ""


class _Index(Generic[Place]):
    def __init__(self, places: Iterable[Place], name_of: Callable[[Place], str]) -> None:
        self._name_of: Callable[[Place], str] = name_of
        self._places: dict[str, list[Place]] = defaultdict(list)
        self._by_words: dict[str, list[Place]] = defaultdict(list)
        for place in places:
            name = name_of(place).strip()
            self._places[loosely(name)].append(place)
            if bare := _unpunctuated(name):
                self._by_words[bare].append(place)

    def find(self, text: str) -> list[Place]:
        alike = self._by_words.get(_unpunctuated(text)) or self._places.get(loosely(text), [])
        exact = [place for place in alike if self._name_of(place).strip() == text]
        # Ids 7 and 007 are two things. Stops called S. MARIA and S.Maria are namesakes, whichever is typed.
        return exact if exact and (text.isdecimal() or exact[0].gtfs_id == text) else alike


def _look_up(texts: set[str], indexes: Sequence[_Index[Place]]) -> dict[str, list[Place]]:
    """One line's number may be another's id. A column holds whichever kind explains the most of its values."""
    answers = [{text: index.find(text) for text in texts} for index in indexes]
    scores = [sum(map(bool, answer.values())) for answer in answers]
    likeliest = [answer for answer, score in zip(answers, scores, strict=True) if score == max(scores)]

    def union(text: str, among: Sequence[dict[str, list[Place]]]) -> list[Place]:
        return list(dict.fromkeys(place for answer in among for place in answer[text]))

    return {text: union(text, likeliest) or union(text, answers) for text in texts}
