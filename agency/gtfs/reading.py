"""From a GTFS feed to a timetable."""

import datetime
from dataclasses import replace
from pathlib import Path

import numpy as np

from agency.gtfs import limits
from agency.gtfs.arrays import bounds_of
from agency.gtfs.boarding import who_may_ride
from agency.gtfs.calendar import FIRST_DAY, read_calendar
from agency.gtfs.courses import courses_by_line, path_of, terminals
from agency.gtfs.duplicates import duplicate_warnings
from agency.gtfs.faults import FeedError
from agency.gtfs.feed_info import read_validity
from agency.gtfs.frequencies import read_runs
from agency.gtfs.lines import line_key, with_lines
from agency.gtfs.network import read_operators, read_places, read_routes
from agency.gtfs.parsing import Reader
from agency.gtfs.schedule import Calls, Trips
from agency.gtfs.shapes import read_shapes
from agency.gtfs.source import open_feed
from agency.gtfs.table import Table
from agency.gtfs.timetable import Timetable
from agency.gtfs.transfers import read_transfers
from agency.gtfs.trips import read_calls, read_trips
from agency.lib import geo
from agency.lib.i18n import _, figure
from agency.lib.progress import Progress, part


def read_timetable(path: Path, name: str, progress: Progress) -> Timetable:
    with open_feed(path, name) as source:
        timetable = _read(Reader(source), progress)
    progress(0.9, _("Measuring the lines"))
    _check_days(timetable)
    timetable = _with_lengths(timetable)
    timetable = _with_terminals(with_lines(timetable, [line_key(route) for route in timetable.routes]))
    timetable.warnings.extend(duplicate_warnings(timetable))
    progress(1, _("Measuring the lines"))
    return timetable


def _read(reader: Reader, progress: Progress) -> Timetable:
    progress(0, _("Reading lines and stops"))
    operators, timezone = read_operators(reader)
    routes, operators = read_routes(reader, operators)
    stops, places = read_places(reader)
    if not stops:
        raise FeedError(_("stops.txt has no stop: no row with a position has a location_type that is 0 or empty."))
    calendar, services = read_calendar(reader)
    listed = read_trips(reader, {route.id: number for number, route in enumerate(routes)}, services)
    stop_xy = geo.project([stop.lat for stop in stops], [stop.lon for stop in stops])
    trips, calls = read_calls(reader, listed, places, stop_xy, part(progress, 0.1, 0.6))
    trips, calls = who_may_ride(trips, calls, routes)
    valid_from, valid_to = read_validity(reader)
    runs = read_runs(reader, listed, trips)
    shapes, trip_shape = read_shapes(reader, trips, stops, part(progress, 0.7, 0.9))
    return Timetable(
        timezone=timezone,
        warnings=reader.warnings,
        operators=operators,
        lines=routes,
        stops=stops,
        trip_ids=trips["trip_id"].tolist(),
        trip_headsigns=trips["trip_headsign"].tolist(),
        calendar=calendar,
        trips=Trips(
            line=trips["route"],
            direction=trips["direction_id"].astype(np.int32),
            service=trips["service"],
            shape=trip_shape,
            calls=bounds_of(np.bincount(calls["trip"])),
            route=trips["route"],
            public=trips["public"],
        ),
        calls=_from_start(calls, trips),
        runs=runs,
        shapes=shapes,
        transfers=read_transfers(reader, places),
        valid_from=valid_from,
        valid_to=valid_to,
    )


def _from_start(calls: Table, trips: Table) -> Calls:
    start = trips["start"][calls["trip"]]
    return Calls(
        stop=calls["stop"],
        arrival=calls["arrival_time"] - start,
        departure=calls["departure_time"] - start,
        estimated=calls["estimated"],
        boards=calls["boards"],
        alights=calls["alights"],
        approximate=calls["timepoint"] == 0,
        sequence=np.where(calls["stop_sequence"] < 2**31, calls["stop_sequence"], -1).astype(np.int32),
        public=calls["public"],
    )


def _check_days(timetable: Timetable) -> None:
    trips, calendar = timetable.trips, timetable.calendar
    trip_calls = np.bincount(timetable.runs.trip) * np.diff(trips.calls)
    calls = calendar.daily_totals(np.bincount(trips.service, trip_calls, calendar.service_count))
    if not calls.any():
        raise FeedError(_("No trip runs on any date: calendar.txt and calendar_dates.txt give their services no day."))
    if calls.max() > limits.CALLS_A_DAY:
        raise FeedError(
            _("stop_times.txt and frequencies.txt make %(count)s calls at stops on %(date)s. The limit is %(limit)s.")
            % {
                "count": figure(calls.max(), ",.0f"),
                "date": datetime.date.fromordinal(FIRST_DAY + int(calls.argmax())),
                "limit": figure(limits.CALLS_A_DAY),
            }
        )


def _with_lengths(timetable: Timetable) -> Timetable:
    """For a timetable in which each route is still a line of its own."""
    by_line = courses_by_line(timetable)
    paths = {line: path_of(timetable, courses[0]) for line, courses in enumerate(by_line) if courses}
    xy = geo.project(*np.concatenate(list(paths.values())).T)
    pieces = np.split(xy, np.cumsum([len(path) for path in paths.values()])[:-1])
    metres = {line: float(np.hypot(*np.diff(piece, axis=0).T).sum()) for line, piece in zip(paths, pieces, strict=True)}
    routes = [replace(route, km=round(metres.get(n, 0) / 1000, 3)) for n, route in enumerate(timetable.routes)]
    return replace(timetable, lines=routes, routes=routes)


def _with_terminals(timetable: Timetable) -> Timetable:
    ends = {stop for courses in courses_by_line(timetable) for stop in terminals(courses)}
    return replace(timetable, stops=[replace(stop, is_terminal=n in ends) for n, stop in enumerate(timetable.stops)])
