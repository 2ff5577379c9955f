"""Finding lines and stops as people ask for them."""

import math
from typing import TypeVar

from django.db.models import Case, Exists, F, OuterRef, Prefetch, Q, QuerySet, When
from django.db.models.functions import Abs, Least, Sqrt

from agency.folding import fold
from agency.models import Line, LineStop, Stop

_METRES_A_DEGREE = 111_195
_MOST_WORDS = 12

Named = TypeVar("Named", Line, Stop)


def search_lines(lines: QuerySet[Line], text: str) -> QuerySet[Line]:
    """The lines with every word of `text` in their names or id. The line of that very number comes first."""
    for word in _words(text):
        lines = lines.filter(search_text__contains=word)
    return _best_first(lines, "short_name", text)


def search_stops(stops: QuerySet[Stop], text: str) -> QuerySet[Stop]:
    """The stops with every word of `text` in their name, code or id, or as the number of a line that calls there."""
    for word in _words(text):
        calls = LineStop.objects.filter(stop=OuterRef("pk"), line__short_name__iexact=word, line__retired=False)
        stops = stops.filter(Q(search_text__contains=word) | Exists(calls))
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


def _words(text: str) -> list[str]:
    return fold(text.replace("\0", " ")).split()[:_MOST_WORDS]


def _best_first(found: QuerySet[Named], number_field: str, text: str) -> QuerySet[Named]:
    order: list[Case | str] = ["retired", "position" if found.model is Line else "search_text", "gtfs_id"]
    if text := text.replace("\0", " ").strip():
        order.insert(0, Case(When(Q(**{f"{number_field}__iexact": text}) | Q(gtfs_id=text), then=0), default=1))
    return found.order_by(*order)
