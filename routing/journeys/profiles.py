"""Earliest arrivals from many places, at many moments, to many places.

A profile connection scan: one pass back through the hops gives, for every boarding, the earliest arrival at each of
LANES targets. The inner loops run over the targets, so the processor handles many of them in one instruction.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from routing.journeys.compiled import NEVER, Flags, Ints, Minutes, cores, ints, kernel
from routing.journeys.hops import Hops, first_boarding
from routing.journeys.walking import Footpaths, Walking

LANES = 64
_MEMORY_FOR_THREADS = 600_000_000


class Links(NamedTuple):
    """Event `e` leads to the boardings `hop[bounds[e] : bounds[e + 1]]`."""

    bounds: Ints
    hop: Ints


def journey_minutes(
    hops: Hops,
    walking: Walking,
    places: Ints,
    moments: Ints,
    take: Callable[[slice, Minutes], None],
    report: Callable[[float], None],
) -> None:
    """Calls `take(targets, minutes)` from several threads, for one slice of `places` after another.

    `minutes[origin, moment, target]` is the journey time rounded up, or NEVER. Moments are minutes of the day.
    """
    paths = walking.footpaths
    changes, starts = _changes(hops, paths), _starts(hops, paths, places, moments)

    def scan(first: int) -> None:
        targets = places[first : first + LANES]
        lane_of = np.full(walking.office + 1, -1, np.int32)
        lane_of[targets] = np.arange(len(targets))
        near_target = np.logical_or.reduceat(lane_of[paths.place] >= 0, paths.bounds[:-1])
        waiting = np.full((len(hops.call) + 1, LANES), NEVER, np.int16)
        aboard = np.full((hops.run_count, LANES), NEVER, np.int16)
        _scan_back(hops, paths, changes, lane_of, near_target, aboard, waiting)

        on_foot = np.full((len(places), LANES), NEVER, np.int16)
        on_foot[:, : len(targets)] = np.minimum(-(-walking.direct(places[:, None], targets) // 60), NEVER)
        minutes = np.full((len(places), len(moments), LANES), NEVER, np.int16)
        _set_out(starts, moments, waiting, on_foot, minutes)
        take(slice(first, first + len(targets)), minutes[:, :, : len(targets)])

    blocks = range(0, len(places), LANES)
    bytes_a_thread = 2 * LANES * (len(hops.call) + hops.run_count + 3 * len(places) * len(moments))
    with ThreadPoolExecutor(max(1, min(cores(), _MEMORY_FOR_THREADS // bytes_a_thread))) as threads:
        for done, _ in enumerate(threads.map(scan, blocks), 1):
            report(done / len(blocks))


def _changes(hops: Hops, paths: Footpaths) -> Links:
    """For each hop, the boardings worth getting off for."""
    backwards = ints(np.argsort(hops.call)[::-1])
    scratch = np.empty((2, len(paths.bounds)), np.int32)
    return _count_then_fill(len(hops.call), lambda links: _link_changes(hops, paths, backwards, scratch, links))


def _starts(hops: Hops, paths: Footpaths, places: Ints, moments: Ints) -> Links:
    """For each place and moment, the first boarding at each stop nearby."""
    events = len(places) * len(moments)
    return _count_then_fill(events, lambda links: _link_starts(hops, paths, places, moments, links))


def _count_then_fill(events: int, link: Callable[[Links], None]) -> Links:
    counts = Links(np.zeros(events + 1, np.int32), np.empty(0, np.int32))
    link(counts)
    bounds = ints(np.cumsum(counts.bounds))
    links = Links(bounds, np.empty(bounds[-1], np.int32))
    if len(links.hop):
        link(links)
    return links


@kernel
def _add_link(links: Links, event: int, position: int, hop: int) -> None:
    if len(links.hop):
        links.hop[links.bounds[event] + position] = hop
    else:
        links.bounds[event + 1] += 1


@kernel
def _link_changes(hops: Hops, paths: Footpaths, backwards: Ints, scratch: Ints, links: Links) -> None:
    # Going back along each run: a change is needless if staying aboard catches the same boarding, or an earlier one.
    caught_from, caught = scratch[0], scratch[1]
    for place in range(len(caught_from)):
        caught_from[place] = -1
    for hop in backwards:
        if not hops.alights[hop]:
            continue
        stop, count = hops.target[hop], 0
        for path in range(paths.bounds[stop], paths.bounds[stop + 1]):
            place = paths.place[path]
            if caught_from[place] != hops.run[hop]:
                caught_from[place], caught[place] = hops.run[hop], len(hops.call)
            boarding = first_boarding(hops, place, hops.arrival[hop] + paths.seconds[path] + hops.change_margin)
            if boarding < caught[place]:
                caught[place] = boarding
                _add_link(links, np.int64(hop), count, boarding)  # type: ignore[arg-type]
                count += 1


@kernel
def _link_starts(hops: Hops, paths: Footpaths, places: Ints, moments: Ints, links: Links) -> None:
    for event in range(len(places) * len(moments)):
        origin, leave, count = places[event // len(moments)], 60 * moments[event % len(moments)], 0
        for path in range(paths.bounds[origin], paths.bounds[origin + 1]):
            place = paths.place[path]
            lead = 0 if place == origin else paths.seconds[path] + hops.boarding_margin
            boarding = first_boarding(hops, place, leave + lead)
            if boarding < len(hops.call):
                _add_link(links, event, count, boarding)
                count += 1


@kernel
def _scan_back(
    hops: Hops, paths: Footpaths, changes: Links, lane_of: Ints, near_target: Flags, aboard: Minutes, waiting: Minutes
) -> None:
    """Fills `waiting[hop]`: the earliest minute at each target for someone at the hop's stop in time to board it."""
    for hop in range(len(hops.call) - 1, -1, -1):
        best, stop = aboard[hops.run[hop]], hops.target[hop]
        if hops.alights[hop] and near_target[stop]:
            for path in range(paths.bounds[stop], paths.bounds[stop + 1]):
                lane = lane_of[paths.place[path]]
                if lane >= 0:
                    best[lane] = min(best[lane], (hops.arrival[hop] + paths.seconds[path] + 59) // 60)
        for link in range(changes.bounds[hop], changes.bounds[hop + 1]):
            _keep_earlier(best, waiting[changes.hop[link]])
        if hops.boards[hop]:
            _keep_earlier(waiting[hop], best)
            _keep_earlier(waiting[hop], waiting[hops.next_boarding[hop]])


@kernel
def _set_out(starts: Links, moments: Ints, waiting: Minutes, on_foot: Minutes, minutes: Minutes) -> None:
    for origin in range(len(minutes)):
        for moment in range(len(moments)):
            best, event = minutes[origin, moment], origin * len(moments) + moment
            for link in range(starts.bounds[event], starts.bounds[event + 1]):
                _keep_earlier(best, waiting[starts.hop[link]])
            leave = moments[moment]
            for lane in range(LANES):
                best[lane] = NEVER if best[lane] == NEVER else best[lane] - leave
            _keep_earlier(best, on_foot[origin])


@kernel
def _keep_earlier(best: Minutes, other: Minutes) -> None:
    for lane in range(len(best)):
        best[lane] = min(best[lane], other[lane])
