"""Which other stops a controller can watch from a stop."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import Timetable
from agency.gtfs.day import ServiceDay
from agency.lib import geo
from agency.lib.clock import HOUR
from routing.planner.inputs.rules import Rules


def stops_within_sight(
    timetable: Timetable,
    day: ServiceDay,
    rules: Rules,
    parted: Collection[tuple[str, str]] = (),
    counted: NDArray[np.bool_] | None = None,
) -> dict[int, tuple[int, ...]]:
    """For each stop that has any, the others that are watched from it, nearest first. Stops go by their index.

    Stops are added for as long as one person can note all their buses. Only a stop with one of the `counted` calls is
    worth watching, and `parted` holds the ids of pairs that cannot see each other.
    """
    if not rules.sight_metres:
        return {}
    in_window = (rules.window_start <= day.call_departure) & (day.call_departure < rules.window_end)
    calls = np.bincount(day.call_stop[in_window], minlength=day.stop_count)
    most_calls = rules.sight_calls_an_hour * (rules.window_end - rules.window_start) / HOUR
    served = np.bincount(day.call_stop if counted is None else day.call_stop[counted], minlength=day.stop_count) > 0
    index = timetable.stop_index
    apart = {frozenset((index.get(one), index.get(other))) for one, other in parted}

    first, second, metres = geo.pairs_within(geo.project(timetable.stop_lat, timetable.stop_lon), rules.sight_metres)
    nearest_first = np.lexsort((second, metres))
    in_sight = defaultdict(list)
    for stop, other in zip(first[nearest_first].tolist(), second[nearest_first].tolist(), strict=True):
        if served[other] and frozenset((stop, other)) not in apart:
            in_sight[stop].append(other)

    watched = {}
    for stop, others in in_sight.items():
        if count := int((calls[stop] + np.cumsum(calls[others]) <= most_calls).sum()):
            watched[stop] = tuple(others[:count])
    return watched
