"""The lines and stops that a spreadsheet means, by their ids, numbers, codes or names."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from django.utils.translation import gettext as _

from agency.lib.search_text import fold, words_of
from agency.models import Line, Stop
from agency.models.network import RouteId
from agency.network.feeds import current_feed, feed_in_force, today
from agency.network.identity import ids_of, ids_on, lines_by_id
from agency.spreadsheets import Sheet, titles

Place = TypeVar("Place", Line, Stop)
Way = Callable[[Place], str | Sequence[str]]  # what a place is called, in one way: a line may have several ids

LINE_COLUMNS = {
    "line_id": ["route id", "line id", "id linea", "id percorso"],
    "line_number": [
        "line number",
        "line no",
        "route short name",
        "route number",
        "route no",
        "numero linea",
        "n linea",
    ],
    "line": [*titles.LINE, "line", "route", "bus", "line name", "route name", "nome linea"],
}
STOP_COLUMNS = {
    "stop_id": ["stop id", "id fermata"],
    "stop_code": ["stop code", "stop number", "stop no", "codice fermata", "numero fermata", "palina"],
    "stop": [*titles.STOP, "stop", "stop name", "bus stop", "nome fermata"],
}
_FEWEST_LETTERS = 3  # of a name


class Named(Generic[Place]):
    """What each row of a sheet names. `ways` gives, for each column from the most exact, what it may hold."""

    def __init__(self, sheet: Sheet, places: Sequence[Place], ways: Mapping[str, Sequence[Way[Place]]]) -> None:
        self._texts = {key: sheet.codes(key) for key in ways}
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
    """A line answers to the id, number and name of each of its routes."""
    lines, ids = list(Line.objects.defer("geometry")), _by_row(lines_by_id())
    routes: dict[int, list[Line | RouteId]] = {line.pk: [line] for line in lines}
    for route in RouteId.objects.filter(feed__in=[feed for feed in (feed_in_force(today()), current_feed()) if feed]):
        if route.gtfs_id != routes[route.line_id][0].gtfs_id:  # the line itself stands for its first route
            routes[route.line_id].append(route)

    def numbers(line: Line) -> list[str]:
        return [route.short_name or route.long_name or route.gtfs_id for route in routes[line.pk]]

    ways: dict[str, list[Way[Line]]] = {
        "line_id": [lambda line: ids[line.pk]],
        "line_number": [numbers],
        "line": [
            numbers,
            lambda line: ids[line.pk],
            lambda line: [route.long_name for route in routes[line.pk]],
            lambda line: [f"{route.short_name} {route.long_name}" for route in routes[line.pk]],
            lambda line: [f"{word} {number}" for word in ("Line", "Linea", _("Line")) for number in numbers(line)],
        ],
    }
    return Named(sheet, lines, ways)


def stops_named(sheet: Sheet) -> Named[Stop]:
    stops = list(Stop.objects.order_by("-id_reused"))
    newest = {stop.gtfs_id: stop.pk for stop in stops} | ids_of(current_feed()).stop_pk
    ids = _by_row(newest | ids_on(today()).stop_pk)
    ways: dict[str, list[Way[Stop]]] = {
        "stop_id": [lambda stop: ids[stop.pk]],
        "stop_code": [lambda stop: stop.code or ids[stop.pk]],
        "stop": [
            lambda stop: stop.code,
            lambda stop: ids[stop.pk],
            lambda stop: stop.name,
            lambda stop: [f"{stop.name} ({code})" for code in ([stop.code] if stop.code else ids[stop.pk])],
        ],
    }
    return Named(sheet, sorted(stops, key=lambda stop: (stop.name, stop.gtfs_id)), ways)


def _by_row(pks: Mapping[str, int]) -> dict[int, list[str]]:
    ids = defaultdict(list)
    for gtfs_id, pk in pks.items():
        ids[pk].append(gtfs_id)
    return ids


def one_line(sheet: Sheet, row: int, key: str, lines: Sequence[Line]) -> Line:
    if not lines:
        raise sheet.error(row, key, _("the feed has no such line."))
    if len(lines) > 1:
        ids = ids_on(today())
        named = ", ".join(f"{ids.id_of(line)} ({line.long_name or line.name})" for line in lines[:5])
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
    def __init__(self, places: Iterable[Place], names_of: Way[Place]) -> None:
        self._names: dict[int, set[str]] = {}
        self._places: dict[str, list[Place]] = defaultdict(list)
        self._by_words: dict[str, list[Place]] = defaultdict(list)
        for place in places:
            given = names_of(place)
            names = self._names[place.pk] = {name.strip() for name in ([given] if isinstance(given, str) else given)}
            for loose in set(map(loosely, names)):
                self._places[loose].append(place)
            for bare in set(map(_unpunctuated, names)) - {""}:
                self._by_words[bare].append(place)

    def find(self, text: str) -> list[Place]:
        alike = self._by_words.get(_unpunctuated(text)) or self._places.get(loosely(text), [])
        exact = [place for place in alike if text in self._names[place.pk]]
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
