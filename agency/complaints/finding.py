"""Finding complaints, and the place for a new one."""

from dataclasses import dataclass

from django.db.models import Q

from agency.folding import fold
from agency.models import Line, Stop
from agency.models.complaints import ComplaintQuerySet
from agency.search import search_lines, search_stops, with_lines

_MOST_STOPS = 12
_MOST_LINES = 3
_MOST_WORDS = 12


@dataclass(frozen=True)
class Suggestion:
    stop: Stop | None
    line: Line | None


def search_complaints(complaints: ComplaintQuerySet, text: str) -> ComplaintQuerySet:
    """Those with every word in their place, note or reference. `#12` is the complaint of that number."""
    for word in fold(text).split()[:_MOST_WORDS]:
        number = word.removeprefix("#")
        fits = Q(pk=int(number)) if number.isdecimal() and len(number) < 10 else Q(pk=None)
        if number == word:
            for field in ("search_text", "stop__search_text", "line__search_text"):
                fits |= Q(**{f"{field}__contains": word})
        complaints = complaints.filter(fits)
    return complaints


def suggest_places(text: str) -> tuple[list[Suggestion], bool]:
    """The current stops and lines that fit what is being typed, likeliest first, and whether there are more."""
    words = fold(text).split()
    if not words:
        return [], False
    lines = search_lines(Line.objects.filter(retired=False).defer("geometry"), text)[:_MOST_LINES]
    stops = list(with_lines(search_stops(Stop.objects.filter(retired=False), text))[: _MOST_STOPS + 1])
    numbered = [Suggestion(None, line) for line in lines if fold(line.name) == fold(text)]
    others = [Suggestion(None, line) for line in lines if fold(line.name) != fold(text)]
    at_stops = [Suggestion(stop, _line_typed(stop, words)) for stop in stops[:_MOST_STOPS]]
    return numbered + at_stops + others, len(stops) > _MOST_STOPS


def _line_typed(stop: Stop, words: list[str]) -> Line | None:
    """The 12 of "roma 12", but not the 4 of "4 novembre"."""
    spare = set(words) - set(stop.search_text.split())
    lines = {call.line for call in stop.line_stops.all() if fold(call.line.name) in spare}
    return lines.pop() if len(lines) == 1 else None
