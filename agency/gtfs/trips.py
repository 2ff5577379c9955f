"""Reads trips.txt and stop_times.txt."""

import math

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import fields
from agency.gtfs.arrays import bounds_of, same_as_previous
from agency.gtfs.day import Flags
from agency.gtfs.faults import FeedError
from agency.gtfs.fields import BLANK
from agency.gtfs.parsing import Reader
from agency.gtfs.table import Table
from agency.gtfs.times import estimate_blank_times, put_times_in_order
from agency.lib.i18n import _
from agency.lib.progress import Progress
from agency.lib.search_text import words_of


def read_trips(reader: Reader, routes: dict[str, int], services: dict[str, int]) -> Table:
    """Every row of trips.txt, with its `route` and `service`: -1 where the id dangles."""
    table = reader.table(
        "trips.txt",
        {
            "trip_id": fields.ID,
            "route_id": fields.ID.or_blank(""),
            "service_id": fields.ID.or_blank(""),
            "trip_headsign": fields.TEXT,
            "direction_id": fields.between(0, 1).optional(BLANK, forgiving=True),
            "shape_id": fields.ID.optional(""),
        },
    ).unique("trip_id")
    _warn_of_misspelt_services(table, services)
    return table.adding(
        route=table.known("route_id", routes, "routes.txt"),
        service=table.known("service_id", services, _("calendar.txt or calendar_dates.txt")),
    )


def _warn_of_misspelt_services(trips: Table, services: dict[str, int]) -> None:
    """Unused services are common, but one that is spelt almost like a used one probably holds some of its days."""
    used = set(trips["service_id"])
    unused = {tuple(words_of(service)) for service in services.keys() - used}
    alike = dict.fromkeys((service for service in used if tuple(words_of(service)) in unused), 0)
    cause = _("the calendar has an unused service that is spelt almost like the trip's")
    trips.warn(trips.look_up("service_id", alike) >= 0, "service_id", cause, _("Check how the id is spelt."))


def read_calls(
    reader: Reader, trips: Table, places: Table, stop_xy: NDArray[np.float64], progress: Progress
) -> tuple[Table, Table]:
    """The trips that can be used, with their `start`, and their calls in order, with `trip`, `stop` and `estimated`."""
    calls = _in_calling_order(_link(_stop_times(reader, progress), trips, places))
    put_times_in_order(calls)
    calls = calls.adding(estimated=estimate_blank_times(calls, stop_xy))
    untimed = calls["departure_time"] == BLANK
    cause = _("there is no time, and no timed stop on both sides to estimate it from")
    calls.tolerate(untimed, "trip_id", cause, _("These rows were skipped."))

    # A run is known by its first departure, even where that is from a stop that was skipped.
    timed = np.flatnonzero(~untimed)
    first = timed[~same_as_previous(calls["trip"][timed])]
    start = np.zeros(len(trips), dtype=np.int32)
    start[calls["trip"][first]] = calls["departure_time"][first]

    calls = calls.take(~untimed & (calls["stop"] >= 0))
    usable = _usable_trips(trips, calls)
    calls = calls.take(usable[calls["trip"]])
    renumbered = (np.cumsum(usable, dtype=np.int32) - 1)[calls["trip"]]
    return trips.adding(start=start).take(usable), calls.adding(trip=renumbered)


def _stop_times(reader: Reader, progress: Progress) -> Table:
    table = reader.table(
        "stop_times.txt",
        {
            "trip_id": fields.ID.or_blank(""),
            "stop_id": fields.ID.or_blank(""),
            "stop_sequence": fields.WHOLE,
            "arrival_time": fields.TIME.optional(BLANK),
            "departure_time": fields.TIME.optional(BLANK),
            "pickup_type": fields.between(0, 3).optional(0),
            "drop_off_type": fields.between(0, 3).optional(0),
            "timepoint": fields.between(0, 1).optional(1, forgiving=True),
            "shape_dist_traveled": fields.NUMBER.optional(math.nan, forgiving=True),
            "start_pickup_drop_off_window": fields.TEXT,
        },
        progress=progress,
    )
    arrival, departure = table["arrival_time"], table["departure_time"]
    np.copyto(arrival, departure, where=arrival == BLANK)
    np.copyto(departure, arrival, where=departure == BLANK)
    if (departure == BLANK).all():
        raise FeedError(_("stop_times.txt has no arrival_time or departure_time in any row."))
    on_demand = (table.columns.pop("start_pickup_drop_off_window") != "") & (departure == BLANK)
    flexible = on_demand | (table["stop_id"] == "")
    cause = _("the service is flexible, with no fixed stop or time,")
    table.warn(flexible, "trip_id", cause, _("These rows were skipped."))
    return table.take(~flexible) if flexible.any() else table


def _link(calls: Table, trips: Table, places: Table) -> Table:
    """The calls of known trips. Those at no usable stop stay for now, as their times still place the others."""
    trip = calls.known("trip_id", trips.index("trip_id"), "trips.txt")
    place = calls.known("stop_id", places.index("stop_id"), "stops.txt")
    stop = np.where(place >= 0, places["stop"][place], -1)
    skipped = _("These rows were skipped.")
    at_station = (place >= 0) & (places["location_type"][place] != 0)
    calls.tolerate(at_station, "stop_id", _("stop_id is a station or an entrance instead of a stop"), skipped)
    nowhere = (place >= 0) & (stop < 0) & ~at_station
    calls.tolerate(nowhere, "stop_id", _("the stop has no position in stops.txt"), skipped)
    return calls.adding(trip=trip, stop=stop).take((trip >= 0) & _linked(trips)[trip])


def _linked(trips: Table) -> Flags:
    return (trips["route"] >= 0) & (trips["service"] >= 0)


def _in_calling_order(calls: Table) -> Table:
    calls = calls.take(np.lexsort((calls["departure_time"], calls["stop_sequence"], calls["trip"])))
    same = ("trip", "stop_sequence", "stop", "arrival_time", "departure_time")
    calls = calls.without_repeats(same_as_previous(*(calls[column] for column in same)), "trip_id")
    repeated = same_as_previous(calls["trip"], calls["stop_sequence"])
    if repeated.any():
        cause = _("a trip repeats a stop_sequence, such as %(number)d,") % {
            "number": calls["stop_sequence"][repeated][0]
        }
        calls.tolerate(repeated, "trip_id", cause, _("These calls were put in order of time."))
    return calls


def _usable_trips(trips: Table, calls: Table) -> Flags:
    counts = np.bincount(calls["trip"], minlength=len(trips))
    bounds, long_enough = bounds_of(counts), counts >= 2
    usable = long_enough.copy()
    first, last = bounds[:-1][long_enough], bounds[1:][long_enough] - 1
    usable[long_enough] = calls["arrival_time"][last] > calls["departure_time"][first]
    # Feeds with much on-demand service have many such trips, so only a feed with nothing else is refused.
    report = trips.warn if usable.any() else trips.tolerate
    skipped = _("These trips were skipped.")
    too_short = _("the trip has fewer than two usable stops in stop_times.txt")
    report(_linked(trips) & ~long_enough, "trip_id", too_short, skipped)
    report(long_enough & ~usable, "trip_id", _("the trip takes no time in stop_times.txt"), skipped)
    if not usable.any():
        raise FeedError(_("stop_times.txt has no trip that takes some time to go from one stop to another."))
    return usable
