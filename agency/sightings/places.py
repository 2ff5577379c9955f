"""The stops, lines and directions that a row of sightings means, by the timetable of its own date."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from agency.gtfs import ServiceDay, Timetable
from agency.lib.search_text import fold
from agency.models import Feed
from agency.network.feeds import timetable_of
from agency.network.identity import ids_of
from agency.network.lookup import loosely


class Index:
    """Finds by the very text, or else without case, accents and leading zeros."""

    def __init__(self, names: Iterable[tuple[str, int]]) -> None:
        self._exact: dict[str, set[int]] = defaultdict(set)
        self._loose: dict[str, set[int]] = defaultdict(set)
        for name, number in names:
            if name:
                self._exact[name].add(number)
                self._loose[loosely(name)].add(number)

    def find(self, text: str) -> set[int]:
        return self._exact.get(text) or self._loose.get(loosely(text)) or set()


class Network:
    """One feed. Stops and lines go by their index in its timetable."""

    def __init__(self, feed: Feed) -> None:
        self.timetable: Timetable = timetable_of(feed)
        self.ids = ids_of(feed)
        stops, lines = list(enumerate(self.timetable.stops)), list(enumerate(self.timetable.lines))
        self.stop_ids = Index((stop.id, number) for number, stop in stops)
        self.stop_codes = Index((stop.code, number) for number, stop in stops)
        self.stop_names = Index((stop.name, number) for number, stop in stops)
        self.line_ids = Index(self.timetable.line_index.items())
        self.line_names = Index((line.name, number) for number, line in lines)
        self._trips_at: dict[int, np.ndarray] = {}
        self._day: ServiceDay | None = None

    def day(self, date: datetime.date) -> ServiceDay:
        """Quickest in order of date."""
        if self._day is None or self._day.date != date:
            self._day = self.timetable.day(date, overnight=True)
        return self._day

    def lines_at(self, stop: int) -> set[int]:
        return set(self.timetable.trip_line[self._trips(stop)].tolist())

    def directions_towards(self, stop: int, line: int, destination: str) -> set[int]:
        """The directions in which the line leaves the stop with that headsign, or for that last stop."""
        timetable, wanted, trips = self.timetable, fold(destination), self._trips(stop)
        ways = {
            (int(timetable.trip_direction[trip]), timetable.trip_headsigns[trip], int(timetable.stops_of(trip)[-1]))
            for trip in trips[timetable.trip_line[trips] == line].tolist()
        }
        return {way for way, sign, last in ways if f" {wanted} " in f" {fold(sign, timetable.stops[last].name)} "}

    def directions_at(self, stop: int, line: int) -> set[int]:
        trips = self._trips(stop)
        return set(self.timetable.trip_direction[trips[self.timetable.trip_line[trips] == line]].tolist())

    def _trips(self, stop: int) -> np.ndarray:
        if stop not in self._trips_at:
            self._trips_at[stop] = np.unique(self._call_trip[self.timetable.calls.stop == stop])
        return self._trips_at[stop]

    @cached_property
    def _call_trip(self) -> np.ndarray:
        bounds = self.timetable.trips.calls
        return np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
