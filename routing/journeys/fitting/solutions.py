"""Fits a solution of any instance, planned on mean journey times, to the day's real departures."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from agency.lib.progress import Progress, part, silent
from routing.cdp import Instance, Solution, prize_of
from routing.journeys.compiled import Records
from routing.journeys.fitting.goals import WINDOW, Goals, Requirement, windows
from routing.journeys.fitting.legs import Clock
from routing.journeys.fitting.parameters import Parameters
from routing.journeys.fitting.search import Search
from routing.journeys.fitting.tables import TIE_BREAK
from routing.journeys.fitting.watching import Span, any_time, line_windows
from routing.journeys.network import Network
from routing.journeys.steps import Itinerary, Shift, Stay

_WAITING = 45  # minutes by which a visit may outlast the longest stay, since waiting is spent counting
_GRACE = 61  # seconds for which a visit goes on after a run that it must see
_VISITED, _SEEN = 1, 2  # the weights of being at a required stop, and of seeing its runs


def fit(
    network: Network,
    instance: Instance,
    solution: Solution,
    node_stops: Sequence[int],
    shifts: Sequence[Shift],
    *,
    seed: int = 0,
    improve: bool = True,
    must_see: Mapping[int, Collection[int]] | None = None,
    progress: Progress = silent,
) -> Itinerary:
    """Real walks, rides and stays for each shift, back at the office by its end.

    Node `i` is the stop `node_stops[i - 1]`, and the instance's lines are matched to the timetable's by id. The visit
    to a node of `must_see` is timed so that a run of each of its lines (timetable indexes) is due; required lines are
    timed likewise. Without `improve`, what does not fit is cut and nothing else changes.
    """
    if len(shifts) != len(solution.routes) or len(node_stops) != len(instance.stops):
        raise ValueError("Fitting needs one shift for each route, and one stop for each node.")
    must_see = must_see or {}
    if not shifts:
        return _with_unmet(network, instance, Itinerary((), Solution(solution.shifts, (), 0), 0), must_see)

    planned = {} if improve else {node: minutes for route in solution.routes for node, minutes in route}
    stays = [
        [stay for stay in sorted(stop.stays) if stay[0] <= planned.get(node, stay[0])]
        for node, stop in enumerate(instance.stops, 1)
    ]
    goals = Goals(
        instance=instance,
        node_stops=node_stops,
        stay_prizes=stays,
        longest_stay=max((own[-1][0] for own in stays if own), default=0) + _WAITING,
        run_worth=np.full(network.day.run_count, TIE_BREAK),
        call_counts=np.ones(len(network.day.call_run), bool),
    )
    goals = replace(goals, requirements=list(_requirements(network, goals, must_see, Clock.covering(shifts).span)))
    parameters = Parameters() if improve else Parameters(pool_size=0)
    search = Search(
        network, goals, shifts, [solution.routes], seed=seed, parameters=parameters, progress=part(progress, 0, 0.3)
    )
    draft = search.trimmed(solution.routes, waits=True)
    if improve:
        draft = search.improved(solution.routes, draft, part(progress, 0.3, 1))
    itinerary = search.itinerary(draft)
    visits = itinerary.solution.routes
    routes = tuple(
        tuple(_as_offered(step, dict(own)) if isinstance(step, Stay) else step for step in steps)
        for steps, own in zip(itinerary.routes, visits, strict=True)
    )
    fitted = Solution(solution.shifts, visits, prize_of(instance, visits))
    return _with_unmet(network, instance, replace(itinerary, routes=routes, solution=fitted), must_see)


def _as_offered(stay: Stay, minutes: Mapping[int, int]) -> Stay:
    return replace(stay, minutes=minutes[stay.node], requests=())


def _requirements(
    network: Network, goals: Goals, must_see: Mapping[int, Collection[int]], span: Span
) -> Iterator[Requirement]:
    instance = goals.instance
    for node, least in (dict.fromkeys(must_see, 0) | dict(sorted(instance.required_stops))).items():
        stop = int(goals.node_stops[node - 1])
        offered = [minutes for minutes, _prize in goals.stay_prizes[node - 1] if minutes >= least]
        if offered and must_see.get(node):
            yield Requirement(_VISITED, any_time(stop, span, offered[0]))
            yield Requirement(_SEEN, _seeing_all(network, stop, must_see[node], span, offered[0]))
        elif offered:
            yield Requirement(_VISITED + _SEEN, any_time(stop, span, offered[0]))
    for line in dict.fromkeys(instance.required_lines):
        nodes = [node for node, stop in enumerate(instance.stops, 1) if line in stop.lines]
        parts = [own for node in nodes for at, own in line_windows(network, goals, node, span) if at == line]
        seen = np.concatenate([np.empty(0, WINDOW), *parts])
        seen["call"] = -1  # any run will do, even the one that the controller came on
        yield Requirement(_VISITED + _SEEN, seen)


def _seeing_all(network: Network, stop: int, lines: Collection[int], span: Span, least_stay: int) -> Records:
    """From each run of one of the lines, until each of them has been due."""
    day = network.day
    calls = day.calls_at(stop, *span)
    call_line, times = day.run_line[day.call_run[calls]], day.call_departure[calls]
    starts = times[np.isin(call_line, list(lines))]
    ends = starts
    for line in lines:
        due = np.append(times[call_line == line], span[1])
        ends = np.maximum(ends, due[np.searchsorted(due, starts)])
    return windows(stop, starts, ends + _GRACE, least_stay)


def _with_unmet(
    network: Network, instance: Instance, itinerary: Itinerary, must_see: Mapping[int, Collection[int]]
) -> Itinerary:
    day, stays = network.day, {stay.node: stay for stay in itinerary.stays}
    lines_due = {node: set(day.run_line[day.call_run[list(stay.calls)]].tolist()) for node, stay in stays.items()}

    def stop_is_met(node: int, least: int) -> bool:
        return node in stays and stays[node].minutes >= least and lines_due[node].issuperset(must_see.get(node, ()))

    def line_is_met(index: int) -> bool:
        line = instance.lines[index]
        known_as = network.timetable.line_index.get(line.id)
        return any(
            stay.minutes >= line.minutes and (known_as is None or known_as in lines_due[node])
            for node, stay in stays.items()
            if index in instance.stops[node - 1].lines
        )

    required = [*instance.required_stops, *((node, 0) for node in must_see)]
    return replace(
        itinerary,
        unmet_stops=tuple(sorted({node for node, least in required if not stop_is_met(node, least)})),
        unmet_lines=tuple(line for line in instance.required_lines if not line_is_met(line)),
    )
