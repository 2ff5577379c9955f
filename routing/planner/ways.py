"""Where and when each request could be met."""

from collections.abc import Iterable, Sequence

import numpy as np

from agency.gtfs.day import ServiceDay
from agency.lib import geo
from agency.lib.clock import DAY, MINUTE
from routing.journeys.tables import Clock
from routing.planner.errands import Way
from routing.planner.inputs.day import DayInputs, Done
from routing.planner.inputs.requests import Reason, Request
from routing.planner.instance.graph import Table
from routing.planner.instance.scope import LineService

_STOPS_FOR_A_LINE = 3  # of those near the office, and as many of those near other requests


class Openings:
    """Stops go by their index in the timetable. `incompatible` holds pairs of them."""

    def __init__(
        self,
        inputs: DayInputs,
        day: ServiceDay,
        services: Sequence[LineService],
        office: tuple[float, float],
        incompatible: Table,
    ) -> None:
        timetable, done = inputs.timetable, inputs.done or Done()
        self._inputs, self._day, self._pairs = inputs, day, incompatible
        self._neighbours: dict[int, list[int]] = {}
        self._services = {timetable.lines[service.line].id: service for service in services}
        self._first_minute = Clock.covering(inputs.shifts).first
        self._xy = geo.project(np.append(timetable.stop_lat, office[0]), np.append(timetable.stop_lon, office[1]))
        self._named = self._known(request.stop for request in inputs.requests)
        self._banned, self._spent = self._known(inputs.banned_stops), self._known(done.stops | done.skipped)
        self.closed = self._banned.union(self._spent, *map(self.neighbours, self._known(done.stops)))
        """The stops that the day must not choose. A request may name one that is only next to a visited stop."""

    def neighbours(self, stop: int) -> list[int]:
        if stop not in self._neighbours:
            self._neighbours[stop] = self._pairs[self._pairs[:, ::-1] == stop].tolist()
        return self._neighbours[stop]

    def ways_to_meet(self, request: Request) -> list[Way] | Reason:
        timetable = self._inputs.timetable
        if request.stop is None:
            return self._ways_along_a_line(request)
        stop = timetable.stop_index.get(request.stop)
        if stop is None or (request.line is not None and request.line not in timetable.line_index):
            return Reason.NO_SERVICE
        if stop in self._banned:
            return Reason.BANNED
        if stop in self._spent:
            return Reason.VISITED
        way = self._way(request, stop, request.least_stay)
        return [way] if way.due else self._why_no_run(request, [stop])

    def _ways_along_a_line(self, request: Request) -> list[Way] | Reason:
        service = self._services.get(request.line or "")
        if service is None:
            return Reason.NO_SERVICE
        stops = [stop for stop in service.stops.tolist() if stop not in self.closed]
        if not stops:
            return Reason.BANNED if self._banned.issuperset(service.stops.tolist()) else Reason.VISITED
        least = max(request.least_stay, service.check_minutes)
        ways = [way for stop in stops if (way := self._way(request, stop, least)).due]
        if not ways:
            return self._why_no_run(request, stops)
        origins = [shift.origin for shift in self._inputs.shifts if shift.origin is not None]
        crowded = {other for stop in self._named for other in self.neighbours(stop)} - self._named
        spacious = [way for way in ways if way.stop not in crowded]
        chosen = [*self._nearest(spacious, [-1]), *self._nearest(ways, [-1, *self._named, *origins])]
        return list(dict.fromkeys(chosen))

    def _nearest(self, ways: Sequence[Way], places: Sequence[int]) -> list[Way]:
        """The few ways nearest to any of these stops, where -1 is the office."""
        targets = self._xy[list(places)]
        return sorted(ways, key=lambda way: np.hypot(*(targets - self._xy[way.stop]).T).min())[:_STOPS_FOR_A_LINE]

    def _way(self, request: Request, stop: int, least: int) -> Way:
        inputs = self._inputs
        minutes = min((stay for stay in inputs.rules.stays if stay >= least), default=least)
        due = {time // MINUTE - self._first_minute for time in self._departures(request, stop, inputs.windows)}
        return Way(request, request.weight(inputs.date), stop, minutes, tuple(sorted(due)))

    def _why_no_run(self, request: Request, stops: Sequence[int]) -> Reason:
        """In a replan, the runs may only have gone by."""
        gone = self._inputs.done and any(self._departures(request, stop, [(0, 2 * DAY)]) for stop in stops)
        return Reason.NO_TIME if gone else Reason.NO_SERVICE

    def _departures(self, request: Request, stop: int, windows: Sequence[tuple[int, int]]) -> list[int]:
        day = self._day
        calls = np.concatenate([day.calls_at(stop, start, end) for start, end in windows])
        if request.line is not None:
            calls = calls[day.run_line[day.call_run[calls]] == self._inputs.timetable.line_index[request.line]]
        return list(day.call_departure[calls].tolist())

    def _known(self, stop_ids: Iterable[str | None]) -> set[int]:
        index = self._inputs.timetable.stop_index
        return {index[stop_id] for stop_id in stop_ids if stop_id is not None and stop_id in index}
