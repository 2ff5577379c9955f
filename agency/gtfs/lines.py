"""Whole lines from GTFS routes, since exporters often make a route for each direction or variant."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from agency.gtfs.day import Ints
from agency.gtfs.modes import mode_of
from agency.gtfs.records import LineRecord
from agency.lib.search_text import fold

if TYPE_CHECKING:
    from agency.gtfs.timetable import Timetable

_BETWEEN_PLACES = re.compile(r"\s*(?:<?[-–—]+>?|[>→↔])\s*")
_CLEARLY_ONE_WAY = 0.8  # of a trip's steps along another's course


def public_name(short_name: str, long_name: str) -> str:
    """What passengers know a line by: its number, or else its name, in whichever direction that is written."""
    if short_name:
        return "".join(short_name.casefold().split())
    places = _BETWEEN_PLACES.split(fold(long_name))
    return " - ".join(min(places, places[::-1]))


def line_key(route: LineRecord) -> tuple[str, str, str]:
    """What the routes of one line share: operator, mode, and number or name."""
    return route.operator_id, mode_of(route.route_type), public_name(route.short_name, route.long_name) or route.id


def numbered(keys: Sequence[Hashable]) -> list[int]:
    """For each key, its place among the different ones."""
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys]


def with_lines(timetable: "Timetable", keys: Sequence[Hashable]) -> "Timetable":
    """The timetable in which the routes that share a key are one line.

    A line has its first route's id and names, and its busiest route's length.
    """
    route_line = numbered(keys)
    if route_line == timetable.route_line:
        return timetable
    trips, routes = timetable.trips, timetable.routes
    runs = np.bincount(timetable.runs.trip) * timetable.calendar.day_counts()[trips.service]
    route_runs = np.bincount(trips.route, runs, len(routes))
    members: dict[int, list[int]] = {}
    for route, line in enumerate(route_line):
        members.setdefault(line, []).append(route)
    lines = [replace(routes[own[0]], km=routes[max(own, key=route_runs.__getitem__)].km) for own in members.values()]
    trip_line, direction = np.array(route_line, dtype=np.int32)[trips.route], trips.direction.copy()
    for line, own in members.items():
        if len(own) > 1 and len(own_trips := np.flatnonzero(trip_line == line)) and (direction[own_trips] < 0).all():
            direction[own_trips] = _directions(timetable, own_trips.tolist())
    joined = replace(trips, line=trip_line, direction=direction)
    return replace(timetable, lines=lines, route_line=route_line, trips=joined)


def _directions(timetable: "Timetable", trips: list[int]) -> list[int]:
    """0 along the line's longest course and 1 against it, since joining loses what told the two ways apart.

    They all stay unknown if any trip goes neither way.
    """
    courses = {timetable.stops_of(trip).tobytes(): timetable.stops_of(trip) for trip in trips}
    longest = max(courses.values(), key=len)
    ways = {key: _way(timetable, stops, longest) for key, stops in courses.items()}
    if set(ways.values()) != {0, 1}:
        return [-1] * len(trips)
    return [ways[timetable.stops_of(trip).tobytes()] for trip in trips]


def _way(timetable: "Timetable", stops: Ints, course: Ints) -> int:
    lat, lon = timetable.stop_lat, timetable.stop_lon
    east = (lon[stops, None] - lon[course]) * np.cos(np.radians(lat[course]))
    steps = np.diff(np.hypot(lat[stops, None] - lat[course], east).argmin(axis=1))
    forwards, backwards = int((steps > 0).sum()), int((steps < 0).sum())
    if max(forwards, backwards) <= _CLEARLY_ONE_WAY * (forwards + backwards):
        return -1
    return int(backwards > forwards)
