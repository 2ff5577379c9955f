"""Earliest arrivals from many places, at many moments, to many places.

A profile connection scan: one pass back through the hops gives, for every boarding, the earliest arrival at each of
LANES targets. The inner loops run over the targets, so the processor handles many of them in one instruction.

A time may carry its journey's risk in its lowest bits: the minutes that late buses can be expected to cost. Taking the
least of two such numbers then picks the earlier arrival, and of two equal arrivals the safer.
"""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from routing.jit.cores import available_cores
from routing.journeys.compiled import NEVER, Flags, Ints, Minutes, Records, inner, ints, kernel
from routing.journeys.hops import Hops, first_boarding
from routing.journeys.walking import Footpaths, Walking

LANES = 64
_MEMORY_FOR_THREADS = 600_000_000


class Links(NamedTuple):
    """Event `e` leads to the boardings `hop[bounds[e] : bounds[e + 1]]`."""

    bounds: Ints
    hop: Ints
    fallback: Ints  # for a change, the boarding that is left if the bus comes in late


def journey_minutes(
    hops: Hops,
    walking: Walking,
    places: Ints,
    moments: Ints,
    take: Callable[[slice, Minutes], None],
    report: Callable[[float], None],
    risk_bits: int = 0,
) -> None:
    """Calls `take(targets, minutes)` from several threads, for one slice of `places` after another.

    `minutes[moment, origin, target]` is the journey time rounded up, or NEVER. Moments are minutes of the day, in
    order. The array is used again once `take` returns. With `risk_bits`, each time is shifted left by so many
    bits, which hold its risk. The hops must then end within `NEVER >> risk_bits` minutes of the first moment.
    """
    paths = walking.footpaths
    changes, starts = _changes(hops, paths), _starts(hops, paths, places, moments)

    own = threading.local()

    def start_thread() -> None:
        own.waiting = np.empty((len(hops.rows) + 1, LANES), np.int16)
        own.minutes = np.empty((len(moments), len(places), LANES), np.int16)

    def scan(first: int) -> None:
        targets = places[first : first + LANES]
        lane_of = np.full(walking.office + 1, -1, np.int32)
        lane_of[targets] = np.arange(len(targets))
        near_target = np.logical_or.reduceat(lane_of[paths.place] >= 0, paths.bounds[:-1])
        own.waiting.fill(NEVER)
        aboard = _never(hops.run_count)
        _scan_back(hops.rows, paths, changes, lane_of, near_target, int(moments[0]), risk_bits, aboard, own.waiting)

        on_foot = _never(len(places))
        walks = -(-walking.direct(places[:, None], targets) // 60)
        on_foot[:, : len(targets)] = np.minimum(walks << risk_bits, NEVER)
        _set_out(starts, moments, risk_bits, own.waiting, on_foot, _never(len(places)), own.minutes)
        take(slice(first, first + len(targets)), own.minutes[:, :, : len(targets)])

    blocks = range(0, len(places), LANES)
    bytes_a_thread = 2 * LANES * (len(hops.rows) + hops.run_count + 3 * len(places) * len(moments))
    with ThreadPoolExecutor(
        max(1, min(available_cores(), _MEMORY_FOR_THREADS // bytes_a_thread)), initializer=start_thread
    ) as threads:
        for done, _ in enumerate(threads.map(scan, blocks), 1):
            report(done / len(blocks))


def _never(rows: int) -> Minutes:
    return np.full((rows, LANES), NEVER, np.int16)


def _changes(hops: Hops, paths: Footpaths) -> Links:
    """For each hop, the boardings worth getting off for."""
    backwards = ints(np.argsort(hops.rows["call"])[::-1])

    def link(links: Links) -> None:
        _link_changes(hops, paths, backwards, np.full((len(paths.bounds), 2), -1, np.int32), links)

    return _count_then_fill(len(hops.rows), link)


def _starts(hops: Hops, paths: Footpaths, places: Ints, moments: Ints) -> Links:
    """For each moment and place, the first boarding at each stop nearby, unless the next moment has it too."""
    events = len(places) * len(moments)
    latest_moment = ints(np.searchsorted(moments, np.arange(moments[0], moments[-1] + 1), side="right") - 1)

    def link(links: Links) -> None:
        _link_starts(hops, paths, places, int(moments[0]), latest_moment, np.zeros(events, np.int32), links)

    return _count_then_fill(events, link)


def _count_then_fill(events: int, link: Callable[[Links], None]) -> Links:
    counts = Links(np.zeros(events + 1, np.int32), np.empty(0, np.int32), np.empty(0, np.int32))
    link(counts)
    bounds = ints(np.cumsum(counts.bounds))
    links = Links(bounds, np.empty(bounds[-1], np.int32), np.empty(bounds[-1], np.int32))
    if len(links.hop):
        link(links)
    return links


@inner
def _add_link(links: Links, event: int, position: int, hop: int, fallback: int) -> None:
    """Only counts, while there is no room for links yet."""
    if len(links.hop):
        links.hop[links.bounds[event] + position] = hop
        links.fallback[links.bounds[event] + position] = fallback
    else:
        links.bounds[event + 1] += 1


@kernel
def _link_changes(hops: Hops, paths: Footpaths, backwards: Ints, caught: Ints, links: Links) -> None:
    """A change is needless if staying aboard catches the same boarding, or an earlier one.

    So this goes back along each run, and `caught[place]` holds the run and the earliest boarding that it catches there.
    """
    for index in backwards:
        hop, count = hops.rows[index], 0
        if not hop["alights"]:
            continue
        for path in range(paths.bounds[hop["target"]], paths.bounds[hop["target"] + 1]):
            place = paths.place[path]
            if caught[place, 0] != hop["run"]:
                caught[place, 0], caught[place, 1] = hop["run"], len(hops.rows)
            ready = hop["arrival"] + max(paths.seconds[path] + hops.change_margin, paths.least_change[path])
            boarding = first_boarding(hops, place, ready)
            if boarding < caught[place, 1]:
                caught[place, 1] = boarding
                _add_link(links, index, count, boarding, first_boarding(hops, place, ready + hop["lateness"]))
                count += 1


@kernel
def _link_starts(
    hops: Hops, paths: Footpaths, places: Ints, first_minute: int, latest_moment: Ints, counts: Ints, links: Links
) -> None:
    """`latest_moment[m]` is the last moment that is at most `m` minutes after the first."""
    for index in range(len(places)):
        origin = places[index]
        for path in range(paths.bounds[origin], paths.bounds[origin + 1]):
            place, linked = paths.place[path], -1
            lead = 0 if place == origin else paths.seconds[path] + hops.boarding_margin
            for row in range(hops.bounds[place], hops.bounds[place + 1]):
                minute = (hops.boardings[row, 0] - lead) // 60 - first_minute
                if minute < 0:
                    continue
                moment = latest_moment[min(minute, len(latest_moment) - 1)]
                if moment > linked:
                    linked, event, boarding = moment, moment * len(places) + index, hops.boardings[row, 1]
                    _add_link(links, event, counts[event], boarding, boarding)
                    counts[event] += 1


@kernel
def _scan_back(
    hops: Records,
    paths: Footpaths,
    changes: Links,
    lane_of: Ints,
    near_target: Flags,
    first_minute: int,
    risk_bits: int,
    aboard: Minutes,
    waiting: Minutes,
) -> None:
    """Fills `waiting[hop]`: the earliest minute at each target for someone at the hop's stop in time to board it.

    A ride risks half of its lateness, and a tight change half of what missing it would cost.
    """
    most_risk, to_half_minutes = np.int16((1 << risk_bits) - 1), np.int16((risk_bits + 1) & 15)
    for index in range(len(hops) - 1, -1, -1):
        hop = hops[index]
        best, stop = aboard[hop["run"]], hop["target"]
        if hop["alights"] and near_target[stop]:
            for path in range(paths.bounds[stop], paths.bounds[stop + 1]):
                lane = lane_of[paths.place[path]]
                if lane >= 0:
                    minute = (hop["arrival"] + paths.seconds[path] + 59) // 60 - first_minute
                    best[lane] = min(best[lane], minute << risk_bits)
        for link in range(changes.bounds[index], changes.bounds[index + 1]):
            caught, missed = waiting[changes.hop[link]], waiting[changes.fallback[link]]
            if changes.hop[link] == changes.fallback[link]:
                _keep_earlier(best, caught)
            else:
                for lane in range(LANES):
                    risk = np.int16(np.int16(missed[lane] - caught[lane]) >> to_half_minutes)
                    best[lane] = min(best[lane], _with_risk(caught[lane], risk, most_risk))
        if hop["boards"]:
            here, later, risk = waiting[index], waiting[hop["next_boarding"]], np.int16((hop["lateness"] + 60) // 120)
            for lane in range(LANES):
                here[lane] = min(later[lane], _with_risk(best[lane], risk, most_risk))


@kernel
def _set_out(
    starts: Links,
    moments: Ints,
    risk_bits: int,
    waiting: Minutes,
    on_foot: Minutes,
    arrivals: Minutes,
    minutes: Minutes,
) -> None:
    """Goes back through the moments, since whoever sets out earlier can catch all that a later start would.

    A walk is taken unless a ride beats it by more than its risk.
    """
    most_risk, minute = np.int16((1 << risk_bits) - 1), np.int16(1 << risk_bits)
    for moment in range(len(moments) - 1, -1, -1):
        leave = np.int16((moments[moment] - moments[0]) << risk_bits)
        for origin in range(len(arrivals)):
            best, event = arrivals[origin], moment * len(arrivals) + origin
            for link in range(starts.bounds[event], starts.bounds[event + 1]):
                _keep_earlier(best, waiting[starts.hop[link]])
            journeys, walks = minutes[moment, origin], on_foot[origin]
            for lane in range(LANES):
                ride = np.int16(NEVER if best[lane] == NEVER else best[lane] - leave)
                with_delays = np.int16(ride + (ride & most_risk) * minute)
                journeys[lane] = walks[lane] if walks[lane] <= min(with_delays, np.int16(NEVER - 1)) else ride


@inner
def _with_risk(time: np.int16, risk: np.int16, most_risk: np.int16) -> np.int16:
    return min(np.int16(time + risk), np.int16(time | most_risk))


@inner
def _keep_earlier(best: Minutes, other: Minutes) -> None:
    for lane in range(LANES):
        best[lane] = min(best[lane], other[lane])
