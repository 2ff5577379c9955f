"""The runs of a timetable as a live feed names them, and how far along its run a bus is."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import Timetable
from agency.lib.clock import HOUR, MINUTE, day_start, parse_time

TimetableOn = Callable[[datetime.date], Timetable | None]

_FURTHEST_FROM_TIMETABLE = 3 * HOUR
_METRES_A_DEGREE = 111_195
_AT_STOP = 40  # metres
_OFF_ROUTE = 400  # metres from the straight line between two stops
_AS_NEAR = 60  # metres within which two stretches of a run cannot be told apart, as on the two sides of a street
_DAYS_KEPT = 4


@dataclass(frozen=True, eq=False)
class Course:
    """One run. Its calls count from 0, and its times are seconds since 1970."""

    date: datetime.date
    trip_id: str
    start: int  # seconds of the service day
    day_start: int
    stop_ids: list[str]
    sequences: list[int]  # -1 where the stored timetable lacks them
    arrivals: list[int]
    departures: list[int]
    lat: NDArray[np.float64]
    lon: NDArray[np.float64]

    @cached_property
    def key(self) -> str:
        return f"{self.date} {self.start} {self.trip_id}"

    @property
    def last(self) -> int:
        return len(self.stop_ids) - 1

    def is_far_ahead(self, now: int) -> bool:
        return now < self.departures[0] - _FURTHEST_FROM_TIMETABLE

    def is_long_over(self, now: int) -> bool:
        return now > self.arrivals[-1] + _FURTHEST_FROM_TIMETABLE

    @cached_property
    def _by_sequence(self) -> dict[int, int]:
        return {sequence: call for call, sequence in enumerate(self.sequences)}

    @cached_property
    def _by_stop(self) -> dict[str, list[int]]:
        calls = defaultdict(list)
        for call, stop_id in enumerate(self.stop_ids):
            calls[stop_id].append(call)
        return dict(calls)

    def call(self, sequence: int | None, stop_id: str, near: float) -> int | None:
        """The call that a message names. On a loop, a stop alone means the call that is due nearest to `near`."""
        numbered = None if sequence is None else self._by_sequence.get(sequence)
        if not stop_id or (numbered is not None and self.stop_ids[numbered] == stop_id):
            return numbered
        calls = self._by_stop.get(stop_id)
        return min(calls, key=lambda call: abs(self.departures[call] - near)) if calls else None

    def due_at(self, position: float) -> float:
        """When the timetable has the bus at a position: 2.5 is half way from call 2 to call 3."""
        call = min(int(position), self.last - 1)
        return self.departures[call] + (position - call) * (self.arrivals[call + 1] - self.departures[call])

    def position_of(self, lat: float, lon: float, near: float, first: int, last: int) -> float | None:
        """The position, between two calls, of a bus at this place. None where it is far from there."""
        east = (self.lon[first : last + 1] - lon) * math.cos(math.radians(lat)) * _METRES_A_DEGREE
        north = (self.lat[first : last + 1] - lat) * _METRES_A_DEGREE
        across, up = east[1:] - east[:-1], north[1:] - north[:-1]
        share = (-(east[:-1] * across + north[:-1] * up) / np.maximum(across**2 + up**2, 1e-9)).clip(0, 1)
        away = np.hypot(east[:-1] + share * across, north[:-1] + share * up)
        if not away.min() <= _OFF_ROUTE:
            return None
        # Neighbouring stretches are one passing of the place, and the nearest of them stands for it.
        close = np.flatnonzero(away <= away.min() + _AS_NEAR)
        passings = np.split(close, np.flatnonzero(np.diff(close) > 1) + 1)
        hops = [int(passing[away[passing].argmin()]) for passing in passings]
        hop = min(hops, key=lambda hop: abs(self.due_at(first + hop + share[hop]) - near))
        stop = hop + round(share[hop])
        return float(first + (stop if math.hypot(east[stop], north[stop]) <= _AT_STOP else hop + share[hop]))


class _Day:
    def __init__(self, timetable: Timetable, date: datetime.date) -> None:
        self.timetable, self.day = timetable, timetable.day(date)
        self.start = int(day_start(date, timetable.timezone).timestamp())
        self.end = self.start + int(self.day.call_arrival.max(initial=0))
        self.by_trip: dict[str, list[int]] = defaultdict(list)
        for run, trip in enumerate(self.day.run_trip.tolist()):
            self.by_trip[timetable.trip_ids[trip]].append(run)
        self._courses: dict[int, Course] = {}

    def runs_named(self, trip: Any) -> list[int]:
        day, timetable, start = self.day, self.timetable, _start_of(trip)
        if trip.trip_id:
            runs = self.by_trip.get(trip.trip_id, [])
            if len(runs) < 2 or start is None:
                return runs
            apart = np.abs(day.run_start[runs] - start)
            nearest = runs[int(apart.argmin())]
            return [nearest] if apart.min() < MINUTE or not day.run_exact[nearest] else []
        fits = (day.run_line == timetable.line_index.get(trip.route_id, -1)) & (day.run_start == start)
        if trip.HasField("direction_id"):
            fits &= np.isin(timetable.trip_direction[day.run_trip], (trip.direction_id, -1))
        return np.flatnonzero(fits).tolist() if fits.sum() == 1 else []

    def course(self, run: int) -> Course:
        if run not in self._courses:
            day, timetable = self.day, self.timetable
            calls = slice(day.run_calls[run], day.run_calls[run + 1])
            stops = day.call_stop[calls]
            self._courses[run] = Course(
                date=day.date,
                trip_id=timetable.trip_ids[day.run_trip[run]],
                start=int(day.run_start[run]),
                day_start=self.start,
                stop_ids=[timetable.stops[stop].id for stop in stops.tolist()],
                sequences=day.call_sequence[calls].tolist(),
                arrivals=(day.call_arrival[calls].astype(np.int64) + self.start).tolist(),
                departures=(day.call_departure[calls].astype(np.int64) + self.start).tolist(),
                lat=timetable.stop_lat[stops],
                lon=timetable.stop_lon[stops],
            )
        return self._courses[run]


class Courses:
    """Finds the run that a GTFS-Realtime TripDescriptor means."""

    def __init__(self, timetable_on: TimetableOn, zone: str) -> None:
        self._timetable_on, self._zone = timetable_on, ZoneInfo(zone)
        self._days: dict[datetime.date, _Day | None] = {}

    def find(self, trip: Any, now: int, *, cancelled: bool = False) -> Course | None:
        """With no `start_date`, it is the run that is on the road nearest to `now`."""
        days = [self._day(date) for date in self._dates(trip, now)]
        named = [(day, day.runs_named(trip)) for day in days if day]
        if any(len(runs) > 1 for _day, runs in named):
            return None  # a trip that runs many times, and no start to tell which
        courses = [day.course(runs[0]) for day, runs in named if runs]

        def away(course: Course) -> int:
            return max(course.departures[0] - now, now - course.arrivals[-1], 0)

        if cancelled and (same_day := [course for course in courses if course.date == self._date_of(now)]):
            # A cancellation may be announced all day, so it is today's run unless last night's is still due.
            courses = [course for course in courses if away(course) <= _FURTHEST_FROM_TIMETABLE] or same_day
        return min(courses, key=away, default=None)

    def with_key(self, key: str) -> Course | None:
        date, start, trip_id = key.split(" ", 2)
        day = self._day(datetime.date.fromisoformat(date))
        courses = (
            [day.course(run) for run in day.by_trip.get(trip_id, []) if day.day.run_start[run] == int(start)]
            if day
            else []
        )
        return courses[0] if courses else None

    def days_at(self, now: int) -> list[tuple[datetime.date, int]]:
        """The service days that are under way, each with the moment from which it counts."""
        today = self._date_of(now)
        days = [self._day(today - datetime.timedelta(back)) for back in (1, 0)]
        return [(day.day.date, day.start) for day in days if day and (day.day.date == today or now <= day.end + HOUR)]

    def runs_due(self, now: int) -> int:
        """How many runs the timetable has on the road."""
        count = 0
        for date, start in self.days_at(now):
            if found := self._day(date):
                day, time = found.day, now - start
                first, last = day.call_departure[day.run_calls[:-1]], day.call_arrival[day.run_calls[1:] - 1]
                count += int(((first <= time) & (time <= last)).sum())
        return count

    def _dates(self, trip: Any, now: int) -> list[datetime.date]:
        if not trip.start_date:
            return [self._date_of(now) + datetime.timedelta(days) for days in (0, -1, 1)]
        try:
            return [datetime.date.fromisoformat(trip.start_date)]
        except (ValueError, TypeError):
            return []

    def _date_of(self, now: int) -> datetime.date:
        return datetime.datetime.fromtimestamp(now, self._zone).date()

    def _day(self, date: datetime.date) -> _Day | None:
        if date not in self._days:
            if len(self._days) > 2 * _DAYS_KEPT:
                self._days = dict(list(self._days.items())[-_DAYS_KEPT:])
            timetable = self._timetable_on(date)
            self._days[date] = _Day(timetable, date) if timetable else None
        return self._days[date]


def _start_of(trip: Any) -> int | None:
    try:
        return parse_time(trip.start_time)
    except (ValueError, TypeError):
        return None
