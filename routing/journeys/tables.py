"""The fitting problem as arrays. Stops go by their index in the pool, where 0 is the office, and times by minutes
since the first shift began."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import ServiceDay
from routing.cdp import Instance
from routing.journeys.compiled import NEVER, Flags, Ints, Minutes, Records, ints
from routing.journeys.hops import Hops
from routing.journeys.network import Network
from routing.journeys.profiles import journey_minutes
from routing.journeys.steps import Shift

OVERTIME = 30
"""The search may pass through routes that are this many minutes late."""

_SIMILAR = 16

_SHIFT = np.dtype([("origin", np.int64), ("start", np.int64), ("end", np.int64)])
_STOP = np.dtype([("least_stay", np.int32), ("first_watch", np.int32), ("end_watch", np.int32)])
_STAY = np.dtype([("minutes", np.int64), ("prize", np.float64)])
# A line to look out for at a stop, and the stay that checks it. Line -1 is one that the stop's visit must see.
_WATCH = np.dtype([("prize", np.float64), ("line", np.int32), ("minutes", np.int32), ("required", np.int64)])


class Tables(NamedTuple):
    """What it takes to time a route and to value it."""

    legs: Minutes  # [origin, minute of leaving, target]
    shifts: Records
    stops: Records  # a stop that is not required has a least stay of -1
    stays: Records  # [stop, option], shortest first
    watches: Records
    next_due: Minutes  # [watch, minute]: the minute in which that line next leaves that stop
    line_count: int


class Choices(NamedTuple):
    """What a change to a route may choose from."""

    stay_count: Ints
    clashes: Flags  # [stop, stop]: not both on one day. A stop clashes with itself
    similar: Ints  # [stop, rank]: the stops nearest to it
    wanted: Ints  # the stops that can meet a requirement


class Calls(NamedTuple):
    before: Ints  # [stop, minute]: the position in `run` of the first call from then on
    run: Ints
    run_count: int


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


class Problem(NamedTuple):
    tables: Tables
    choices: Choices
    calls: Calls


def build_problem(
    network: Network,
    hops: Hops,
    instance: Instance,
    pool: Sequence[int],
    node_stops: Sequence[int],
    shifts: Sequence[Shift],
    must_see: Mapping[int, Collection[int]],
    report: Callable[[float], None],
) -> Problem:
    """`pool` lists nodes of the instance, the office first."""
    clock, day = Clock.covering(shifts), network.day
    pool_places = [network.place(None), *(int(node_stops[node - 1]) for node in pool[1:])]
    places = pool_places + sorted({network.place(shift.origin) for shift in shifts} - set(pool_places))
    legs = _legs(network, hops, ints(places), clock, report)
    shift_rows = [
        (places.index(network.place(shift.origin)), -(-shift.start // 60) - clock.first, shift.end // 60 - clock.first)
        for shift in shifts
    ]

    span = clock.seconds(0), clock.seconds(clock.length)
    calls = [np.empty(0, np.intp), *(day.calls_at(stop, *span) for stop in pool_places[1:])]
    bounds, watches, next_due = _watches(network, instance, pool, calls, must_see, clock)
    least = dict.fromkeys(must_see, 0) | dict(sorted(instance.required_stops))
    stops = np.array([(least.get(node, -1), bounds[i], bounds[i + 1]) for i, node in enumerate(pool)], _STOP)
    stay_count, stays = _stays(instance, pool)

    watch_stop = np.repeat(np.arange(len(pool)), np.diff(bounds))
    wanted = np.union1d(np.flatnonzero(stops["least_stay"] >= 0), watch_stop[watches["required"] > 0])
    return Problem(
        Tables(legs, np.array(shift_rows, _SHIFT), stops, stays, watches, next_due, len(instance.lines)),
        Choices(stay_count, _clashes(instance, pool, pool_places), _similar(legs, len(pool)), ints(wanted)),
        _calls(day, calls, clock),
    )


def _legs(network: Network, hops: Hops, places: Ints, clock: Clock, report: Callable[[float], None]) -> Minutes:
    legs = np.empty((len(places), clock.length, len(places)), np.int16)

    def take(targets: slice, minutes: Minutes) -> None:
        legs[:, :, targets] = minutes.swapaxes(0, 1)

    journey_minutes(hops, network.walking, places, ints(clock.first + np.arange(clock.length)), take, report)
    return legs


def _stays(instance: Instance, pool: Sequence[int]) -> tuple[Ints, Records]:
    options = [[], *(sorted(instance.stops[node - 1].stays) for node in pool[1:])]
    stays = np.zeros((len(pool), max(map(len, options))), _STAY)
    for stop, own in enumerate(options):
        stays[stop, : len(own)] = own
    return ints([len(own) for own in options]), stays


def _similar(legs: Minutes, stops: int) -> Ints:
    apart = legs[:stops, ::10, :stops].mean(axis=1)
    return ints(np.argsort((apart + apart.T)[:, 1:], axis=1, kind="stable")[:, :_SIMILAR] + 1)


def _calls(day: ServiceDay, calls: Sequence[NDArray[np.intp]], clock: Clock) -> Calls:
    minute_starts = 60 * (clock.first + np.arange(clock.length + 1))
    before = np.array([np.searchsorted(day.call_departure[own], minute_starts) for own in calls])
    offsets = np.cumsum([0, *map(len, calls[:-1])])
    return Calls(ints(before + offsets[:, None]), ints(day.call_run[np.concatenate(calls)]), day.run_count)


def _clashes(instance: Instance, pool: Sequence[int], places: Sequence[int]) -> Flags:
    position = np.full(len(instance.stops) + 1, -1)
    position[list(pool)] = np.arange(len(pool))
    pairs = position[np.asarray(instance.incompatible, dtype=np.intp).reshape(-1, 2)]
    first, second = pairs[(pairs >= 0).all(axis=1)].T
    clashes: Flags = np.equal.outer(places, places)
    clashes[first, second] = clashes[second, first] = True
    return clashes


def _watches(
    network: Network,
    instance: Instance,
    pool: Sequence[int],
    calls: Sequence[NDArray[np.intp]],
    must_see: Mapping[int, Collection[int]],
    clock: Clock,
) -> tuple[Ints, Records, Minutes]:
    day, minutes = network.day, np.arange(clock.length)
    bounds, watches, next_due = [0, 0], [], []
    for node, own in zip(pool[1:], calls[1:], strict=True):
        call_line, call_minute = day.run_line[day.call_run[own]], day.call_departure[own] // 60 - clock.first
        timetable_lines: list[int | None] = []
        for index in instance.stops[node - 1].lines:
            line = instance.lines[index]
            watches.append((line.prize, index, line.minutes, index in instance.required_lines))
            timetable_lines.append(network.timetable.line_index.get(line.id))
        for needed in sorted(set(must_see.get(node, ()))):
            watches.append((0, -1, 0, True))
            timetable_lines.append(needed)
        for timetable_line in timetable_lines:
            # A line that the timetable does not know by its id cannot be timed, so it is taken as always due.
            due = minutes if timetable_line is None else np.append(call_minute[call_line == timetable_line], NEVER)
            next_due.append(due[np.searchsorted(due, minutes)])
        bounds.append(len(watches))
    return ints(bounds), np.array(watches, _WATCH), np.array(next_due, np.int16).reshape(-1, clock.length)
