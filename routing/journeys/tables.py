"""The fitting problem as arrays. Stops go by their index in the pool, where 0 is the office, and times by minutes
since the first shift began."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.cdp import Instance
from routing.journeys.compiled import NEVER, Flags, Floats, Ints, Minutes, ints
from routing.journeys.hops import Hops
from routing.journeys.network import Network
from routing.journeys.profiles import journey_minutes
from routing.journeys.steps import Shift

OVERTIME = 30
"""The search may pass through routes that are this many minutes late."""

_SIMILAR = 16

WATCH = np.dtype([("line", np.int32), ("minutes", np.int32), ("required", np.bool_)], align=True)
"""A line to look out for at a stop, and the stay that checks it. Line -1 is one that the stop's visit must see."""


class Tables(NamedTuple):
    legs: Minutes  # [origin, minute of leaving, target]
    shift_origin: Ints
    shift_start: Ints
    shift_end: Ints

    stay_count: Ints
    stay_minutes: Ints  # [stop, option], shortest first
    stay_prize: Floats
    least_stay: Ints  # of a required stop, else -1
    clashes: Flags  # [stop, stop]: not both on one day. A stop clashes with itself
    similar: Ints  # [stop, rank]: the stops nearest to it
    wanted: Ints  # the stops that can meet a requirement

    line_prize: Floats
    line_required: Flags
    watch_bounds: Ints
    watches: NDArray[np.void]
    next_due: Minutes  # [watch, minute]: the minute in which that line next leaves that stop

    calls_before: Ints  # [stop, minute]: a position in `call_run`
    call_run: Ints


class Clock(NamedTuple):
    """The minutes that the tables cover."""

    first: int
    length: int

    @classmethod
    def covering(cls, shifts: Sequence[Shift]) -> "Clock":
        first = min(shift.start for shift in shifts) // 60
        return cls(first, max(max(shift.start, shift.end) for shift in shifts) // 60 + OVERTIME + 1 - first)

    def seconds(self, minute: int) -> int:
        return 60 * (self.first + int(minute))


def build_tables(
    network: Network,
    hops: Hops,
    instance: Instance,
    pool: Sequence[int],
    pool_stops: Sequence[int | None],
    shifts: Sequence[Shift],
    must_see: Mapping[int, Collection[int]],
    report: Callable[[float], None],
) -> Tables:
    """`pool` lists nodes of the instance, the office first, and `pool_stops` their stops."""
    clock = Clock.covering(shifts)
    places = [network.place(stop) for stop in pool_stops]
    places += sorted({network.place(shift.origin) for shift in shifts} - set(places))
    legs = _legs(network, hops, ints(places), clock, report)

    least = dict.fromkeys(must_see, 0)
    for node, minutes in instance.required_stops:
        least[node] = max(minutes, least.get(node, 0))
    least_stay = ints([least.get(node, -1) for node in pool])
    stay_count, stay_minutes, stay_prize = _stays(instance, pool)

    minute_starts = 60 * (clock.first + np.arange(clock.length + 1))
    calls = [np.empty(0, np.intp)]
    calls += [network.day.calls_at(stop, minute_starts[0], minute_starts[-1]) for stop in places[1 : len(pool)]]
    offsets = np.cumsum([0, *map(len, calls)])
    calls_before = [np.searchsorted(network.day.call_departure[own], minute_starts) for own in calls]
    watch_bounds, watches, next_due = _watches(network, instance, pool, calls, must_see, clock)

    watch_stop = np.repeat(np.arange(len(pool)), np.diff(watch_bounds))
    apart = legs[1 : len(pool), ::10, 1 : len(pool)].mean(axis=1)
    similar = np.argsort(apart + apart.T, axis=1, kind="stable")[:, :_SIMILAR] + 1
    return Tables(
        legs=legs,
        shift_origin=ints([places.index(network.place(shift.origin)) for shift in shifts]),
        shift_start=ints([-(-shift.start // 60) - clock.first for shift in shifts]),
        shift_end=ints([shift.end // 60 - clock.first for shift in shifts]),
        stay_count=stay_count,
        stay_minutes=stay_minutes,
        stay_prize=stay_prize,
        least_stay=least_stay,
        clashes=_clashes(instance, pool, pool_stops),
        similar=ints(np.vstack([np.ones((1, similar.shape[1])), similar])),
        wanted=ints(np.union1d(np.flatnonzero(least_stay >= 0), watch_stop[watches["required"]])),
        line_prize=np.array([line.prize for line in instance.lines], dtype=float),
        line_required=np.isin(np.arange(len(instance.lines)), list(instance.required_lines)),
        watch_bounds=watch_bounds,
        watches=watches,
        next_due=next_due,
        calls_before=ints(np.array(calls_before) + offsets[:-1, None]),
        call_run=ints(network.day.call_run[np.concatenate(calls)]),
    )


def _legs(network: Network, hops: Hops, places: Ints, clock: Clock, report: Callable[[float], None]) -> Minutes:
    legs = np.empty((len(places), clock.length, len(places)), np.int16)

    def take(targets: slice, minutes: Minutes) -> None:
        legs[:, :, targets] = minutes

    journey_minutes(hops, network.walking, places, ints(clock.first + np.arange(clock.length)), take, report)
    return legs


def _stays(instance: Instance, pool: Sequence[int]) -> tuple[Ints, Ints, Floats]:
    options = [[], *(sorted(instance.stops[node - 1].stays) for node in pool[1:])]
    table = np.zeros((len(pool), max(1, *map(len, options)), 2))
    for stop, own in enumerate(options[1:], 1):
        table[stop, : len(own)] = own
    return ints([len(own) for own in options]), ints(table[:, :, 0]), table[:, :, 1].copy()


def _clashes(instance: Instance, pool: Sequence[int], pool_stops: Sequence[int | None]) -> Flags:
    position = np.full(len(instance.stops) + 1, -1)
    position[list(pool)] = np.arange(len(pool))
    pairs = position[np.asarray(instance.incompatible, dtype=np.intp).reshape(-1, 2)]
    first, second = pairs[(pairs >= 0).all(axis=1)].T
    stops = np.array([-1, *pool_stops[1:]])
    clashes: Flags = stops[:, None] == stops
    clashes[first, second] = clashes[second, first] = True
    return clashes


def _watches(
    network: Network,
    instance: Instance,
    pool: Sequence[int],
    calls: Sequence[NDArray[np.intp]],
    must_see: Mapping[int, Collection[int]],
    clock: Clock,
) -> tuple[Ints, NDArray[np.void], Minutes]:
    day, minutes = network.day, np.arange(clock.length)
    bounds, watches, next_due = [0, 0], [], []
    for node, own in zip(pool[1:], calls[1:], strict=True):
        call_line, call_minute = day.run_line[day.call_run[own]], day.call_departure[own] // 60 - clock.first
        timetable_lines: list[int | None] = []
        for index in instance.stops[node - 1].lines:
            line = instance.lines[index]
            watches.append((index, line.minutes, index in instance.required_lines))
            timetable_lines.append(network.timetable.line_index.get(line.id))
        for needed in sorted(set(must_see.get(node, ()))):
            watches.append((-1, 0, True))
            timetable_lines.append(needed)
        for timetable_line in timetable_lines:
            # A line that the timetable does not know by its id cannot be timed, so it is taken as always due.
            due = minutes if timetable_line is None else np.append(call_minute[call_line == timetable_line], NEVER)
            next_due.append(due[np.searchsorted(due, minutes)])
        bounds.append(len(watches))
    return ints(bounds), np.array(watches, WATCH), np.array(next_due, np.int16).reshape(-1, clock.length)
