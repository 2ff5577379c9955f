"""Which runs the contract covers on a day, which lines are frequent enough to check, and at which stops."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agency.gtfs import Timetable
from agency.gtfs.day import ServiceDay
from agency.gtfs.modes import mode_of, modes_to_check
from agency.lib.clock import MINUTE
from routing.planner.inputs.duty import Duty
from routing.planner.inputs.rules import Rules

Window = tuple[int, int]

# Of each line and direction, the stops that stand for it in the instance.
_BUSIEST, _ALONG_THE_WAY, _NEAREST = 4, 6, 2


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


def nearest_the_usual_hours(rules: Rules, duty: Duty) -> Window:
    """Of the hours that a duty may work, those most within the usual window. A start window then changes no headway."""
    delay = min(max(0, rules.window_start - duty.start), duty.window)
    return duty.start + delay, duty.end + delay


def contract_lines(timetable: Timetable, rules: Rules, other_lines: Collection[str] = ()) -> NDArray[np.bool_]:
    """For each line, whether it is the contract's and of a mode to check. A network with no bus has its own modes."""
    route_types = {line.route_type for line in timetable.lines if line.id not in other_lines}
    modes = modes_to_check(rules.modes, route_types)
    return np.array(
        [mode_of(line.route_type) in modes and line.id not in other_lines for line in timetable.lines], bool
    )


def contract_calls(
    timetable: Timetable, day: ServiceDay, rules: Rules, other_lines: Collection[str] = ()
) -> NDArray[np.bool_]:
    """For each call, whether a run of the contract can be watched there. Nobody stands at a depot."""
    return contract_lines(timetable, rules, other_lines)[day.run_line[day.call_run]] & day.call_public


def representative_stops(
    timetable: Timetable, day: ServiceDay, calls: NDArray[np.bool_], from_office: NDArray[np.float64]
) -> set[int]:
    """A few stops of each line and direction of these calls: the busiest, some along the way, and the office's nearest.

    With all stops the instance would be several times as large, for places that differ little.
    """
    chosen: set[int] = set()
    own = np.flatnonzero(calls)
    buses = np.bincount(day.call_stop[own], minlength=day.stop_count)
    runs = day.call_run[own]
    directions = np.unique(timetable.trip_direction[day.run_trip], return_inverse=True)[1]
    ways = day.run_line[runs].astype(np.int64) * (directions.max(initial=0) + 1) + directions[runs]
    order = np.argsort(ways, kind="stable")
    for way in np.split(own[order], np.flatnonzero(np.diff(ways[order])) + 1) if len(own) else ():
        stops, first_call, runs_there = np.unique(day.call_stop[way], return_index=True, return_counts=True)
        stops = stops[np.argsort(first_call)][runs_there[np.argsort(first_call)] * 2 >= runs_there.max()]
        chosen.update(
            stops[np.argsort(-buses[stops], kind="stable")[:_BUSIEST]].tolist(),
            stops[np.linspace(0, len(stops) - 1, _ALONG_THE_WAY).astype(int)].tolist(),
            stops[np.argsort(from_office[stops], kind="stable")[:_NEAREST]].tolist(),
        )
    return chosen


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
    is_the_contracts = contract_lines(timetable, rules, other_lines)
    services = []
    for index, line in enumerate(timetable.lines):
        calls = by_line[bounds[index] : bounds[index + 1]]
        eligible = bool(is_the_contracts[index])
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
    inside = calls[(start <= day.call_departure[calls]) & (day.call_departure[calls] < end) & day.call_public[calls]]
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
