"""A whole feed, checked and compact."""

import datetime
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import storage
from agency.gtfs.arrays import bounds_of, spread
from agency.gtfs.calendar import FIRST_DAY, LAST_DAY, Calendar
from agency.gtfs.day import Flags, Ints, ServiceDay
from agency.gtfs.records import LineRecord, OperatorRecord, StopRecord, TransferRecord
from agency.gtfs.schedule import Calls, Runs, Shapes, Trips
from agency.gtfs.tracing import Floats, trace
from agency.lib.clock import DAY, day_start


@dataclass(frozen=True, eq=False, repr=False)
class Timetable:
    """Stops, lines and trips go by their index in these lists. The arrays behind `day()` and `path()` are internal.

    A line is one or several of the feed's routes, and has the id of the first.
    """

    timezone: str
    warnings: list[str]
    operators: list[OperatorRecord]
    lines: list[LineRecord]
    stops: list[StopRecord]
    trip_ids: list[str]
    trip_headsigns: list[str]

    calendar: Calendar
    trips: Trips
    calls: Calls
    runs: Runs
    shapes: Shapes

    routes: list[LineRecord] = field(default_factory=list)  # the rows of routes.txt
    route_line: list[int] = field(default_factory=list)
    transfers: list[TransferRecord] = field(default_factory=list)
    valid_from: datetime.date | None = None  # the dates of feed_info.txt
    valid_to: datetime.date | None = None
    _traces: dict[tuple[int, bytes], list[Floats]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if not self.routes:  # each line is one route
            object.__setattr__(self, "routes", self.lines)
            object.__setattr__(self, "route_line", list(range(len(self.lines))))

    @cached_property
    def stop_lat(self) -> Floats:
        return np.array([stop.lat for stop in self.stops])

    @cached_property
    def stop_lon(self) -> Floats:
        return np.array([stop.lon for stop in self.stops])

    @cached_property
    def stop_index(self) -> dict[str, int]:
        return {stop.id: index for index, stop in enumerate(self.stops)}

    @cached_property
    def line_index(self) -> dict[str, int]:
        """The line of every route id."""
        return {route.id: line for route, line in zip(self.routes, self.route_line, strict=True)}

    @cached_property
    def trip_index(self) -> dict[str, int]:
        # On a feed's first day, a night run of the feed before may repeat an id. The feed's own trip keeps it.
        index: dict[str, int] = {}
        for trip, trip_id in enumerate(self.trip_ids):
            index.setdefault(trip_id, trip)
        return index

    def route_id(self, trip: int) -> str:
        """The trip's own route_id, which files and the API give for its runs."""
        return self.routes[self.trips.route[trip]].id

    @property
    def trip_public(self) -> Flags:
        """False for a trip that runs only when booked, or with no passengers. No day has its runs."""
        return self.trips.public

    @property
    def trip_line(self) -> Ints:
        return self.trips.line

    @property
    def trip_direction(self) -> Ints:
        return self.trips.direction

    @property
    def first_date(self) -> datetime.date:
        return datetime.date.fromordinal(self._service_days[0])

    @property
    def last_date(self) -> datetime.date:
        return datetime.date.fromordinal(self._service_days[-1])

    def covers(self, date: datetime.date) -> bool:
        return self.first_date <= date <= self.last_date

    def service_dates(self) -> list[datetime.date]:
        """The dates on which something runs, in order."""
        return list(map(datetime.date.fromordinal, self._service_days))

    def stops_of(self, trip: int) -> Ints:
        """The stops at which a trip calls, in order."""
        return self.calls.stop[self.trips.calls[trip] : self.trips.calls[trip + 1]]

    def day(self, date: datetime.date, overnight: bool = False, *, until: int = DAY) -> ServiceDay:
        """The runs of a service day: none, outside the calendar.

        `overnight` adds, after them, other service days' runs that are on the road during this one. It lasts from
        00:00:00 to `until`, or to its own last arrival if that is later.
        """
        runs = self._runs_on(date.toordinal())
        parts = [(runs, 0, 0)]
        if overnight and FIRST_DAY <= date.toordinal() <= LAST_DAY + 1:
            parts += self._neighbouring_runs(date, int(self._run_end[runs].max(initial=until)))
        runs = np.concatenate([part[0] for part in parts])
        sizes = [len(part[0]) for part in parts]
        run_day, shift = np.repeat(np.array([part[1:] for part in parts], dtype=np.int32), sizes, axis=0).T

        trip, start = self.runs.trip[runs], self.runs.start[runs]
        counts = np.diff(self.trips.calls)[trip]
        call_run, position = spread(counts)
        calls, call_start = self.trips.calls[trip][call_run] + position, (start + shift)[call_run]
        return ServiceDay(
            date=date,
            stop_count=len(self.stops),
            run_trip=trip,
            run_line=self.trips.line[trip],
            run_start=start,
            run_day=run_day.copy(),
            run_exact=self.runs.exact[runs],
            run_calls=bounds_of(counts),
            call_run=call_run,
            call_stop=self.calls.stop[calls],
            call_arrival=call_start + self.calls.arrival[calls],
            call_departure=call_start + self.calls.departure[calls],
            call_estimated=self.calls.estimated[calls],
            call_boards=self.calls.boards[calls],
            call_alights=self.calls.alights[calls],
            call_approximate=self.calls.approximate[calls],
            call_public=self.calls.public[calls],
            call_sequence=self.calls.sequence[calls],
            run_headway=self.runs.headway[runs],
            run_lasts=self.runs.lasts[runs],
        )

    def path(self, trip: int, from_call: int, to_call: int) -> list[tuple[float, float]]:
        """Latitudes and longitudes from one call of a trip to a later one, counted from 0 within the trip.

        It starts and ends at the stops themselves, and follows the shape between them as far as there is one.
        """
        stops, shape = self.stops_of(trip), int(self.trips.shape[trip])
        if not 0 <= from_call <= to_call < len(stops):
            raise IndexError(f"calls {from_call} to {to_call} of a trip that has {len(stops)}")
        places = np.column_stack([self.stop_lat[stops], self.stop_lon[stops]])
        key = (shape, stops.tobytes())
        if key not in self._traces:
            self._traces[key] = trace(places, self.shapes.points_of(shape))
        points = np.concatenate([places[[from_call]], *self._traces[key][from_call:to_call], places[[to_call]]])
        points = points.round(6)
        moved = np.append(True, np.diff(points, axis=0).any(axis=1))
        moved[-1] |= moved.sum() == 1  # a line needs two points
        return [(lat, lon) for lat, lon in points[moved].tolist()]

    def to_bytes(self) -> bytes:
        return storage.pack(vars(self))

    @classmethod
    def from_bytes(cls, data: bytes | memoryview) -> "Timetable":
        return cls(**storage.unpack(data))

    @cached_property
    def _service_days(self) -> list[int]:
        trips_a_day = self.calendar.daily_totals(np.bincount(self.trips.service, minlength=self.calendar.service_count))
        return (np.flatnonzero(trips_a_day) + FIRST_DAY).tolist()

    @cached_property
    def _run_end(self) -> Ints:
        return self.runs.start + self.calls.departure[self.trips.calls[1:] - 1][self.runs.trip]

    def _runs_on(self, day: int) -> NDArray[np.intp]:
        running = np.isin(self.trips.service, self.calendar.services_on(day)) & self.trips.public
        return np.flatnonzero(running[self.runs.trip])

    def _neighbouring_runs(self, date: datetime.date, end: int) -> list[tuple[NDArray[np.intp], int, int]]:
        """For each other day, its runs, its distance in days, and the seconds that put its times on this clock."""
        parts = []
        for days in range(-(int(self._run_end.max()) // DAY) - 1, end // DAY + 2):
            if days:
                other = date + datetime.timedelta(days)
                shift = int((day_start(other, self.timezone) - day_start(date, self.timezone)).total_seconds())
                runs = self._runs_on(other.toordinal())
                on_the_road = (self._run_end[runs] + shift >= 0) & (self.runs.start[runs] + shift < end)
                parts.append((runs[on_the_road], days, shift))
        return parts
