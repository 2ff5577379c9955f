"""A stretch of the day as hops: a run's moves from one call to the next, in order of departure."""

from typing import NamedTuple

import numpy as np

from agency.gtfs.day import ServiceDay
from agency.lib.clock import HOUR
from routing.journeys.compiled import Flags, Ints, Records, inner, ints
from routing.journeys.rules import TravelRules

HOP = np.dtype(
    [
        ("call", np.int32),  # the call it leaves from
        ("run", np.int32),
        ("target", np.int32),
        ("departure", np.int32),
        ("arrival", np.int32),  # the time to count on: later than the timetable's for a run known only by its headway
        ("next_boarding", np.int32),  # the next hop that takes passengers at the same stop
        ("lateness", np.int16),  # seconds by which the run may well be late. A change with less to spare is tight
        ("boards", np.bool_),
        ("alights", np.bool_),
    ],
    align=True,
)


class Hops(NamedTuple):
    """Where a field or a function gives a hop, the number of hops stands for none."""

    rows: Records
    bounds: Ints  # place `p` has the boardings from `bounds[p]` up to `bounds[p + 1]`
    boardings: Ints  # rows of (departure, hop), earliest first
    run_count: int
    change_margin: int
    boarding_margin: int


def hops_between(
    day: ServiceDay,
    rules: TravelRules,
    start: int,
    end: int,
    *,
    run_lateness: Ints | None = None,
    run_public: Flags | None = None,
) -> Hops:
    """The hops that leave at or after `start` and arrive by `end`. By default all runs are public and on time."""
    same_run = day.call_run[:-1] == day.call_run[1:]
    if run_public is not None:
        same_run &= run_public[day.call_run[:-1]]
    calls = np.flatnonzero(same_run & (day.call_departure[:-1] >= start) & (day.call_arrival[1:] <= end))
    calls = calls[np.argsort(day.call_departure[calls], kind="stable")]  # keeps zero-second hops in their run's order
    runs, origins, departures = day.call_run[calls], day.call_stop[calls], day.call_departure[calls]

    boardings = np.flatnonzero(day.call_boards[calls])
    boardings = boardings[np.argsort(origins[boardings], kind="stable")]
    same_stop = origins[boardings[:-1]] == origins[boardings[1:]]

    rows = np.empty(len(calls), HOP)
    rows["call"], rows["run"], rows["target"] = calls, runs, day.call_stop[calls + 1]
    rows["departure"] = departures
    rows["arrival"] = day.call_arrival[calls + 1] + np.where(day.run_exact[runs], 0, rules.headway_margin_seconds)
    rows["lateness"] = 0 if run_lateness is None else np.clip(run_lateness[runs], 0, HOUR)
    rows["boards"], rows["alights"] = day.call_boards[calls], day.call_alights[calls + 1]
    rows["next_boarding"] = len(calls)
    rows["next_boarding"][boardings[:-1][same_stop]] = boardings[1:][same_stop]
    return Hops(
        rows=rows,
        bounds=ints(np.searchsorted(origins[boardings], np.arange(day.stop_count + 2))),
        boardings=ints(np.column_stack([departures[boardings], boardings])),
        run_count=day.run_count,
        # The searches go back through time, so a change has to lead to a strictly later departure.
        change_margin=max(1, int(rules.change_margin_seconds)),
        boarding_margin=rules.boarding_margin_seconds,
    )


@inner
def first_boarding(hops: Hops, place: int, time: int) -> int:
    """The first hop that takes passengers at `place` at or after `time`."""
    low, high = hops.bounds[place], hops.bounds[place + 1]
    while low < high:
        middle = (low + high) // 2
        if hops.boardings[middle, 0] < time:
            low = middle + 1
        else:
            high = middle
    return hops.boardings[low, 1] if low < hops.bounds[place + 1] else len(hops.rows)
