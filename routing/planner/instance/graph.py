"""The paper's sparse graph, and the pairs of stops that are too close to visit on one day."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import ServiceDay
from agency.lib import geo
from agency.lib.clock import MINUTE
from routing.journeys import TravelRules
from routing.planner.inputs.rules import Rules, Spreading

Table = NDArray[np.int64]


def hops(day: ServiceDay, lines: Sequence[int]) -> NDArray[np.intp]:
    """The calls of these lines that have a next call in their run."""
    goes_on = day.call_run[:-1] == day.call_run[1:]
    return np.flatnonzero(goes_on & np.isin(day.run_line, lines)[day.call_run[:-1]])


def sparse_arcs(
    day: ServiceDay, lines: Sequence[int], node_stops: Sequence[int], xy: NDArray[np.float64], travel: TravelRules
) -> Table:
    """Rows of from, to and seconds: consecutive stops of a line, and other places within a walk."""
    nodes = len(xy)
    ridden, ride_seconds = _rides(day, lines, node_stops)
    pace = travel.detour / travel.walk_speed
    first, second, metres = geo.pairs_within(xy, travel.max_walk_minutes * MINUTE / pace)
    walked = first.astype(np.int64) * nodes + second
    only_walked = ~np.isin(walked, ridden)
    pairs = np.concatenate([ridden, walked[only_walked]])
    seconds = np.ceil(np.concatenate([ride_seconds, metres[only_walked] * pace])).astype(np.int64)
    return np.column_stack([pairs // nodes, pairs % nodes, seconds])[np.argsort(pairs)]


def incompatible_pairs(
    xy: NDArray[np.float64], arcs: Table, stop_lines: Sequence[frozenset[int]], rules: Rules
) -> Table:
    """Pairs of nodes, the lower first. Node `n` has the lines `stop_lines[n - 1]`."""
    if rules.spreading is Spreading.OFF:
        return np.empty((0, 2), dtype=np.int64)
    first, second, metres = geo.pairs_within(xy, rules.spreading_metres)
    near = np.column_stack([first, second])[metres < rules.spreading_metres]
    joined = arcs[arcs[:, 2] < rules.spreading_minutes * MINUTE, :2]
    close = np.unique(np.sort(np.concatenate([near, joined]), axis=1), axis=0)
    close = close[close[:, 0] > 0]

    def overlap(one: frozenset[int], other: frozenset[int]) -> bool:
        return not one.isdisjoint(other) and (rules.spreading is Spreading.SHARED_LINE or one == other)

    return close[np.array([overlap(stop_lines[a - 1], stop_lines[b - 1]) for a, b in close.tolist()], dtype=bool)]


def _rides(day: ServiceDay, lines: Sequence[int], node_stops: Sequence[int]) -> tuple[Table, NDArray[np.float64]]:
    """Each pair of consecutive stops as `from * nodes + to`, and the mean time of its slowest line."""
    nodes = len(node_stops) + 1
    node_of = np.zeros(day.stop_count, dtype=np.int64)
    node_of[np.asarray(node_stops, dtype=np.intp)] = np.arange(1, nodes)
    calls = hops(day, lines)
    tail, head = node_of[day.call_stop[calls]], node_of[day.call_stop[calls + 1]]
    between_nodes = (tail > 0) & (head > 0) & (tail != head)
    calls, pair = calls[between_nodes], (tail * nodes + head)[between_nodes]

    line = day.run_line[day.call_run[calls]].astype(np.int64)
    line_pairs, group = np.unique(line * nodes**2 + pair, return_inverse=True)
    means = np.bincount(group, day.call_arrival[calls + 1] - day.call_departure[calls]) / np.bincount(group)
    pairs, group = np.unique(line_pairs % nodes**2, return_inverse=True)
    slowest = np.zeros(len(pairs))
    np.maximum.at(slowest, group, means)
    return pairs, slowest
