"""What a visit to a stop can watch, as windows that it has to hold."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from agency.gtfs.day import ServiceDay
from agency.lib.clock import MINUTE
from routing.journeys.compiled import Records
from routing.journeys.fitting.goals import Goals, windows
from routing.journeys.network import Network

Span = tuple[int, int]


def calls_watched_from(day: ServiceDay, goals: Goals, stop: int, span: Span) -> NDArray[np.intp]:
    """The calls that count, there and at the stops within sight."""
    calls = np.concatenate([day.calls_at(own, *span) for own in (stop, *goals.nearby.get(stop, ()))])
    return calls[goals.call_counts[calls]]


def run_windows(day: ServiceDay, goals: Goals, calls: NDArray[np.intp], least_stay: int = 0) -> Records:
    early, late = goals.tolerance
    times = day.call_departure[calls]
    return windows(day.call_stop[calls], times - early, times + max(1, late), least_stay, calls)


def any_time(stop: int, span: Span, least_stay: int) -> Records:
    """Windows that every visit of that length holds."""
    starts = np.arange(*span, MINUTE)
    return windows(stop, starts, starts + MINUTE, least_stay)


def lines_to_check(goals: Goals, node: int) -> dict[int, int]:
    """The instance's lines at a node, each with the shortest of the node's stays that checks it."""
    stays, lines = [minutes for minutes, _prize in goals.stay_prizes[node - 1]], goals.instance.lines
    return {
        line: min(minutes for minutes in stays if minutes >= lines[line].minutes)
        for line in goals.instance.stops[node - 1].lines
        if stays and lines[line].minutes <= stays[-1]
    }


def line_windows(network: Network, goals: Goals, node: int, span: Span) -> Iterator[tuple[int, Records]]:
    """For each of the instance's lines at a node, the windows of which a visit must hold one to check it."""
    day, stop = network.day, int(goals.node_stops[node - 1])
    calls = day.calls_at(stop, *span)
    call_line = day.run_line[day.call_run[calls]]
    for line, minutes in lines_to_check(goals, node).items():
        known_as = network.timetable.line_index.get(goals.instance.lines[line].id)
        if known_as is None:  # it cannot be timed, so it is taken as always due
            yield line, any_time(stop, span, minutes)
        else:
            yield line, run_windows(day, goals, calls[call_line == known_as], minutes)


def held(own: Records, start: int, end: int) -> Records:
    """Those of a stop's windows that a visit to it holds."""
    return own[(start <= own["start"]) & (own["end"] <= end) & (own["least_stay"] * MINUTE <= end - start)]
