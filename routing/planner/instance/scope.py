"""Which lines are frequent enough to check on a day, and at which stops."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import Timetable
from agency.gtfs.day import ServiceDay
from agency.gtfs.modes import mode_of
from agency.lib.clock import MINUTE
from routing.planner.inputs.rules import Rules

Window = tuple[int, int]


@dataclass(frozen=True, eq=False)
class LineService:
    """What one line does on one day."""

    line: int  # index in the timetable
    frequent: bool
    headway: float  # minutes; infinite for a line that hardly runs in the window
    check_minutes: int  # the shortest stay that checks it
    runs: int
    calls: int
    stops: NDArray[np.intp]  # where it counts
    runs_an_hour: NDArray[np.float64]  # at each of those stops


def headway_window(rules: Rules, shifts: Sequence[Window]) -> Window:
    """The usual window, or the shifts' own hours where they reach outside it."""
    if all(rules.window_start <= start and end <= rules.window_end for start, end in shifts):
        return rules.window_start, rules.window_end
    return min(start for start, _ in shifts), max(end for _, end in shifts)


def lines_in_scope(
    timetable: Timetable,
    day: ServiceDay,
    rules: Rules,
    window: Window,
    *,
    other_lines: Collection[str] = (),
    required: Collection[str] = (),
) -> list[LineService]:
    """The contract's frequent lines, and the `required` ones that run in the window however seldom."""
    call_line = day.run_line[day.call_run]
    by_line = np.argsort(call_line, kind="stable")
    bounds = np.searchsorted(call_line[by_line], np.arange(len(timetable.lines) + 1))
    services = []
    for index, line in enumerate(timetable.lines):
        calls = by_line[bounds[index] : bounds[index + 1]]
        eligible = mode_of(line.route_type) in rules.modes and line.id not in other_lines
        if len(calls) and (eligible or line.id in required):
            service = _measure(day, index, calls, rules, window, eligible=eligible)
            if len(service.stops) and (service.frequent or line.id in required):
                services.append(service)
    return services


def _measure(
    day: ServiceDay, line: int, calls: NDArray[np.intp], rules: Rules, window: Window, *, eligible: bool
) -> LineService:
    start, end = window
    minutes = (end - start) / MINUTE
    inside = calls[(start <= day.call_departure[calls]) & (day.call_departure[calls] < end)]
    # A loop calls at a stop twice, but it is one run.
    run_stops = np.unique(day.call_run[inside].astype(np.int64) * day.stop_count + day.call_stop[inside])
    stops, runs_there = np.unique(run_stops % day.stop_count, return_counts=True)
    headway = minutes / float(np.median(runs_there)) if len(stops) else math.inf
    frequent = eligible and headway <= rules.max_headway_minutes
    counts = runs_there * rules.max_stop_headway_minutes >= minutes
    if not (frequent and counts.any()):
        frequent, counts = False, runs_there > 0
    own = calls[day.run_day[day.call_run[calls]] == 0]  # the neighbouring days' night runs are theirs
    return LineService(
        line=line,
        frequent=frequent,
        headway=headway,
        check_minutes=math.ceil(min(round(rules.check_headways * headway, 6), max(rules.stays))),
        runs=len(np.unique(day.call_run[own])),
        calls=len(own),
        stops=stops[counts],
        runs_an_hour=runs_there[counts] * 60 / minutes,
    )
