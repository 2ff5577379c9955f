"""Finding lines and stops as people ask for them."""

import math
from typing import TypeVar

from django.db.models import Case, Exists, F, OuterRef, Prefetch, Q, QuerySet, When
from django.db.models.functions import Abs, Least, Sqrt

from agency.lib.search_text import fold, words_of
from agency.models import Line, LineStop, Stop

_METRES_A_DEGREE = 111_195
_MOST_WORDS = 12

Named = TypeVar("Named", Line, Stop)


def search_lines(lines: QuerySet[Line], text: str) -> QuerySet[Line]:
    """The lines with every word of `text` in their names or id. The line of that very number comes first."""
    for term in terms_of(text):
        lines = lines.filter(containing("search_text", term) | numbered("short_name", term))
    return _best_first(lines, "short_name", text)


def search_stops(stops: QuerySet[Stop], text: str) -> QuerySet[Stop]:
    """The stops with every word of `text` in their name, code or id, or as the number of a line that calls there."""
    for term in terms_of(text):
        calls = LineStop.objects.filter(numbered("line__short_name", term), stop=OuterRef("pk"), line__retired=False)
        stops = stops.filter(containing("search_text", term) | Exists(calls))
    return _best_first(stops, "code", text)


def stops_near(stops: QuerySet[Stop], lat: float, lon: float, metres: float) -> QuerySet[Stop]:
    """The stops within `metres`, nearest first, each with its `distance`. The earth is flat at a city's size."""
    apart = Abs(F("lon") - lon)
    east, north = Least(apart, 360.0 - apart) * math.cos(math.radians(lat)), F("lat") - lat
    measured = stops.annotate(distance=Sqrt(east * east + north * north) * float(_METRES_A_DEGREE))
    return measured.filter(distance__lte=metres).order_by("distance", "gtfs_id")


def with_lines(stops: QuerySet[Stop]) -> QuerySet[Stop]:
    """Load each stop's `line_stops` too: its lines and their directions are what tells namesakes apart."""
    calls = LineStop.objects.select_related("line").defer("line__geometry")
    calls = calls.filter(Q(line__retired=False) | Q(stop__retired=True)).order_by("line__position", "direction")
    return stops.prefetch_related(Prefetch("line_stops", calls))


def terms_of(text: str) -> list[str]:
    """What was typed between spaces. A dash or the like counts only where nothing else was typed."""
    terms = fold(text.replace("\0", " ")).split()
    return ([term for term in terms if words_of(term)] or terms)[:_MOST_WORDS]


def containing(field: str, term: str) -> Q:
    """A folded field has the term's words, however either is punctuated."""
    return Q(*((f"{field}__contains", word) for word in words_of(term)[:_MOST_WORDS] or [term]))


def numbered(field: str, number: str) -> Q:
    """Nobody says the zero of line 06."""
    bare = number.lstrip("0") or number
    spellings = {number, bare, f"0{bare}", f"00{bare}"}
    return Q(*((f"{field}__iexact", spelling) for spelling in sorted(spellings)), _connector=Q.OR)


def _best_first(found: QuerySet[Named], number_field: str, text: str) -> QuerySet[Named]:
    order: list[Case | str] = ["retired", "position" if found.model is Line else "search_text", "gtfs_id"]
    if text := text.replace("\0", " ").strip():
        exactly = Q(**{f"{number_field}__iexact": text}) | Q(gtfs_id=text)
        order.insert(0, Case(When(exactly, then=0), When(numbered(number_field, text), then=1), default=2))
    return found.order_by(*order)
