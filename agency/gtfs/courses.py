"""The courses of each line: its different sequences of stops, and how much each is used."""

from collections import Counter
from dataclasses import dataclass
from itertools import compress

import numpy as np

from agency.gtfs.timetable import Timetable

TERMINAL_SHARE = 0.15  # of a line's runs. A real end sees a half or more, a branch's a quarter, a depot far less.


@dataclass(frozen=True)
class Course:
    trip: int  # the most frequent trip that takes it
    direction: int  # -1 where the feed gives none
    headsign: str
    stops: tuple[int, ...]
    share: float  # of the line's runs over the whole calendar
    served: tuple[int, ...]  # its stops, but for depots and those that must be booked


def courses_by_line(timetable: Timetable) -> list[list[Course]]:
    """For each line, its courses, the most used first."""
    trips = timetable.trips
    # A trip that never runs still counts a little, so that a suspended line keeps its course.
    weights = np.bincount(timetable.runs.trip) * np.maximum(timetable.calendar.day_counts()[trips.service], 1e-6)
    found: list[dict[tuple[int, bytes], list[int]]] = [{} for _line in timetable.lines]
    for trip in np.argsort(-weights, kind="stable").tolist():
        key = (int(trips.direction[trip]), timetable.stops_of(trip).tobytes())
        found[trips.line[trip]].setdefault(key, []).append(trip)
    totals = np.bincount(trips.line, weights, len(found))

    def course(members: list[int]) -> Course:
        trip = members[0]
        stops = tuple(timetable.stops_of(trip).tolist())
        headsign = Counter(timetable.trip_headsigns[member] for member in members).most_common(1)[0][0]
        share = float(weights[members].sum() / totals[trips.line[trip]])
        public = np.any([timetable.calls.public[trips.calls[m] : trips.calls[m + 1]] for m in members], axis=0)
        served = tuple(compress(stops, public)) or stops  # a line that must be booked still shows where it goes
        headsign = headsign or timetable.stops[served[-1]].name
        return Course(trip, int(trips.direction[trip]), headsign, stops, share, served)

    return [sorted(map(course, groups.values()), key=lambda c: (-c.share, -len(c.stops))) for groups in found]


def terminals(courses: list[Course]) -> set[int]:
    """The stops at which a fair share of one line's runs start or end."""
    shares: dict[int, float] = {}
    for course in courses:
        for stop in {course.served[0], course.served[-1]}:
            shares[stop] = shares.get(stop, 0) + course.share
    return {stop for stop, share in shares.items() if share >= TERMINAL_SHARE}


def path_of(timetable: Timetable, course: Course) -> list[tuple[float, float]]:
    return timetable.path(course.trip, 0, len(course.stops) - 1)
