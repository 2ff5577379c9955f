"""The night on which one feed takes over from another."""

import datetime
from collections.abc import Mapping
from dataclasses import fields, replace

import numpy as np

from agency.gtfs.arrays import bounds_of, spread
from agency.gtfs.calendar import Calendar
from agency.gtfs.schedule import Calls, Runs, Trips
from agency.gtfs.timetable import Timetable


def with_night_runs_of(
    timetable: Timetable, earlier: Timetable, date: datetime.date, stops: Mapping[str, str], routes: Mapping[str, str]
) -> Timetable:
    """The timetable for `date`, with the runs left over from the day before taken from `earlier`, and not from itself.

    `stops` and `routes` give the timetable's id for each of `earlier`'s. Stops and lines that it lacks are left out.
    """
    night, own_night = (source.day(date, overnight=True, until=0) for source in (earlier, timetable))
    runs = np.flatnonzero(night.run_day == -1)
    if not len(runs) and not (own_night.run_day == -1).any():
        return timetable
    route_index = {route.id: index for index, route in enumerate(timetable.routes)}
    new_stop = np.array([timetable.stop_index.get(stops.get(stop.id, ""), -1) for stop in earlier.stops], np.int32)
    new_route = np.array([route_index.get(routes.get(route.id, ""), -1) for route in earlier.routes], np.int32)

    known_calls = np.add.reduceat((new_stop[earlier.calls.stop] >= 0).astype(np.int32), earlier.trips.calls[:-1])
    usable = (known_calls >= 2) & (new_route[earlier.trips.route] >= 0)
    trips = np.unique(night.run_trip[runs])
    trips = trips[usable[trips]]
    owner, position = spread(np.diff(earlier.trips.calls)[trips])
    calls = earlier.trips.calls[trips][owner] + position
    calls = calls[new_stop[earlier.calls.stop[calls]] >= 0]
    runs = np.flatnonzero(np.isin(earlier.runs.trip, trips))

    route = new_route[earlier.trips.route[trips]]
    added_trips = Trips(
        line=np.array(timetable.route_line, np.int32)[route],
        direction=earlier.trips.direction[trips],
        service=np.full(len(trips), timetable.calendar.service_count, np.int32),
        shape=np.full(len(trips), -1, np.int32),
        calls=bounds_of(known_calls[trips])[1:] + timetable.trips.calls[-1],
        route=route,
        public=earlier.trips.public[trips],
    )
    added_calls = {name: column[calls] for name, column in vars(earlier.calls).items()}
    added_calls["stop"] = new_stop[added_calls["stop"]]
    added_runs = {name: column[runs] for name, column in vars(earlier.runs).items()}
    added_runs["trip"] = (np.searchsorted(trips, added_runs["trip"]) + len(timetable.trip_ids)).astype(np.int32)
    return replace(
        timetable,
        trip_ids=timetable.trip_ids + [earlier.trip_ids[trip] for trip in trips],
        trip_headsigns=timetable.trip_headsigns + [earlier.trip_headsigns[trip] for trip in trips],
        calendar=_with_a_service_alone_on(timetable.calendar, date.toordinal() - 1),
        trips=Trips(**_appended(timetable.trips, added_trips)),
        calls=Calls(**_appended(timetable.calls, Calls(**added_calls))),
        runs=Runs(**_appended(timetable.runs, Runs(**added_runs))),
    )


def _appended(first: Trips | Calls | Runs, second: Trips | Calls | Runs) -> dict[str, np.ndarray]:
    return {f.name: np.concatenate([getattr(first, f.name), getattr(second, f.name)]) for f in fields(first)}


def _with_a_service_alone_on(calendar: Calendar, day: int) -> Calendar:
    """The calendar with one more service, which runs only on that day, when no other does."""
    kept = calendar.change_day != day
    weekly = np.setxor1d(calendar.services_on(day), calendar.change_service[~kept])
    changed = np.append(weekly, calendar.service_count).astype(np.int32)
    return replace(
        calendar,
        service_count=calendar.service_count + 1,
        change_service=np.append(calendar.change_service[kept], changed),
        change_day=np.append(calendar.change_day[kept], np.full(len(changed), day, np.int32)),
        change_adds=np.append(calendar.change_adds[kept], changed == calendar.service_count),
    )
