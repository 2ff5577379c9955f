"""Recognising the operators and lines of a new feed. A line goes by operator, mode and number or name."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from django.db.models import Max

from agency.gtfs import OperatorRecord, Timetable
from agency.gtfs.lines import public_name
from agency.gtfs.modes import mode_of
from agency.lib.search_text import fold
from agency.models import Line, LineStop, Operator
from agency.models.network import RouteId

Key = tuple[int, str, str]  # operator, mode, and number or name

# The share of their stops that two lines must have in common to be one, by what else they share.
_WITH_A_NAME, _WITH_THE_ID, _WITH_NOTHING_ELSE = 0.5, 0.7, 0.9


@dataclass
class _Outline:
    """What is compared of a known line, or of some routes of the new feed."""

    operator: int
    keys: set[Key] = field(default_factory=set)
    ids: set[str] = field(default_factory=set)
    long_names: set[str] = field(default_factory=set)
    stops: set[int] = field(default_factory=set)
    hops: set[tuple[int, int]] = field(default_factory=set)

    def add(self, route_id: str, short_name: str, long_name: str, route_type: int) -> None:
        self.keys.add((self.operator, mode_of(route_type), public_name(short_name, long_name) or route_id))
        self.ids.add(route_id)
        self.long_names |= {fold(long_name)} - {""}

    @property
    def numbers(self) -> set[str]:
        return {name.lstrip("0") for _operator, _mode, name in self.keys}


def match_operators(records: Sequence[OperatorRecord], known: Sequence[Operator]) -> dict[str, int]:
    """The primary key for each operator id that is recognised: by name and id, then by name, then by id."""
    matches: dict[str, int] = {}
    for by_name, by_id in ((True, True), (True, False), (False, True)):
        for record in records:
            for operator in sorted(known, key=lambda operator: operator.retired):
                named, numbered = fold(operator.name) == fold(record.name), operator.gtfs_id == record.id
                fits = (named or not by_name) and (numbered or not by_id)
                if fits and record.id not in matches and operator.pk not in matches.values():
                    matches[record.id] = operator.pk
    return matches


def match_routes(timetable: Timetable, operators: Mapping[str, int], stops: Mapping[str, int]) -> list[Hashable]:
    """For each route, its line's primary key, or a tuple that the routes of one new line share.

    `operators` and `stops` give the primary keys of the timetable's ids. Routes that a planner has joined or parted
    stay so.
    """
    lines = {line.pk: line for line in Line.objects.defer("geometry")}
    known, routes = _known_outlines(lines), _route_outlines(timetable, operators, stops)
    by_key: dict[Key, list[int]] = defaultdict(list)
    for pk, outline in known.items():
        for key in outline.keys:
            by_key[key].append(pk)

    found: list[Hashable] = []
    unknown: dict[Key, _Outline] = {}
    for route in routes:
        (key,) = route.keys
        if namesakes := [pk for pk in by_key[key] if not lines[pk].retired or lines[pk].kept_apart] or by_key[key]:
            parted = [pk for pk in namesakes if lines[pk].kept_apart]
            found.append(max(parted, key=lambda pk: _closeness(route, known[pk])) if parted else max(namesakes))
        else:
            found.append(key)
            whole = unknown.setdefault(key, _Outline(route.operator, {key}))
            whole.ids |= route.ids
            whole.long_names |= route.long_names
            whole.stops |= route.stops
    dropped = {pk: known[pk] for pk in known.keys() - set(found) if not lines[pk].retired}
    renumbered = _renumbered(unknown, dropped, set(operators.values()))
    return [renumbered.get(line, line) for line in found]


def _known_outlines(lines: Mapping[int, Line]) -> dict[int, _Outline]:
    """Each line as the last feed that had it described it."""
    outlines = {pk: _Outline(line.operator_id) for pk, line in lines.items()}
    last_feed = dict(RouteId.objects.order_by().values_list("line").annotate(Max("feed")))
    for route in RouteId.objects.filter(feed__in=set(last_feed.values())):
        if route.feed_id == last_feed[route.line_id]:
            outlines[route.line_id].add(route.gtfs_id, route.short_name, route.long_name, route.route_type)
    for pk in lines.keys() - last_feed.keys():
        outlines[pk].add(lines[pk].gtfs_id, lines[pk].short_name, lines[pk].long_name, lines[pk].route_type)
    calls = list(LineStop.objects.filter(line__joined_to=None).values_list("line_id", "direction", "stop_id"))
    for line, _direction, stop in calls:
        outlines[line].stops.add(stop)
    for call, following in pairwise(calls):
        if call[:2] == following[:2]:
            outlines[call[0]].hops.add((call[2], following[2]))
    return outlines


def _route_outlines(timetable: Timetable, operators: Mapping[str, int], stops: Mapping[str, int]) -> list[_Outline]:
    outlines = []
    for route in timetable.routes:
        outlines.append(_Outline(operators[route.operator_id]))
        outlines[-1].add(route.id, route.short_name, route.long_name, route.route_type)
    trip_routes = enumerate(timetable.trips.route.tolist())
    courses = {(route, timetable.stops_of(trip).tobytes()): trip for trip, route in trip_routes}
    for (number, _stops), trip in courses.items():
        called = [stops[timetable.stops[stop].id] for stop in timetable.stops_of(trip)]
        outlines[number].stops.update(called)
        outlines[number].hops.update(pairwise(called))
    return outlines


def _closeness(route: _Outline, line: _Outline) -> float:
    """Chooses among lines of one number, which a planner has parted."""
    on_its_way = len(route.hops & line.hops) / max(len(route.hops), 1)
    same_name, same_id = bool(route.long_names & line.long_names), bool(route.ids & line.ids)
    return 2 * on_its_way + 2 * _shared(route.stops, line.stops) + same_name + 0.25 * same_id


def _renumbered(
    new: Mapping[Key, _Outline], dropped: Mapping[int, _Outline], operators: set[int]
) -> dict[Hashable, int]:
    """The dropped lines that new ones carry on under another number or mode, or for an operator's successor."""
    scored = []
    for key, outline in new.items():
        for pk, old in dropped.items():
            if old.operator != outline.operator and old.operator in operators:
                continue
            named = bool(outline.long_names & old.long_names or outline.numbers & old.numbers)
            least = _WITH_A_NAME if named else _WITH_THE_ID if outline.ids & old.ids else _WITH_NOTHING_ELSE
            if (shared := _shared(outline.stops, old.stops)) >= least:
                scored.append((least - shared, key, pk))
    matches: dict[Hashable, int] = {}
    for _score, key, pk in sorted(scored):
        if key not in matches and pk not in matches.values():
            matches[key] = pk
    return matches


def _shared(one: set[int], other: set[int]) -> float:
    return len(one & other) / max(len(one | other), 1)
