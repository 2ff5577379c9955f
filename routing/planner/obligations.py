"""The agenda in the instance's terms: what the solver and the fitting must do, and what the routes did."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from agency.lib.clock import MINUTE
from routing import cdp
from routing.journeys import Itinerary, Network, Stay
from routing.planner.agenda import Agenda
from routing.planner.errands import Round, stay_of, without_lightest
from routing.planner.inputs.requests import Request


@dataclass(frozen=True, eq=False)
class Demands:
    instance: cdp.Instance
    must_see: dict[int, frozenset[int]]  # the lines that must be due at some of its nodes


@dataclass(frozen=True, eq=False)
class Obligations:
    on_mean_times: Demands  # as much of the agenda as fits on mean journey times
    backup: cdp.Solution  # meets those, and nothing more
    whole: Demands  # all of the agenda
    fixed: Demands  # all of it, with each line checked at the very stop that the agenda chose
    rounds: cdp.Solution  # the agenda's, which fit the real departures


def oblige(instance: cdp.Instance, node_stops: Sequence[int], agenda: Agenda) -> Obligations:
    """`instance` requires nothing yet but its start nodes, if it has any."""
    starts: list[cdp.Route] = [(start,) for start in instance.required_stops] or [()] * len(instance.shifts)
    if not agenda.errands:
        idle = cdp.solution_of(instance, starts)
        nothing = Demands(instance, {})
        return Obligations(nothing, idle, nothing, nothing, idle)
    node_of = {stop: node for node, stop in enumerate(node_stops, 1)}
    position_of = {line.id: position for position, line in enumerate(instance.lines)}

    def route_of(start: cdp.Route, errands: Round) -> cdp.Route:
        return (*start, *((node_of[errand[0].stop], stay_of(errand)) for errand in errands))

    def on_mean_times(start: cdp.Route, errands: Round, shift: int) -> Round:
        while cdp.duration_of(instance, route_of(start, errands)) > shift:
            errands = without_lightest(errands)
        return errands

    named = {node_of[way.stop] for errand in agenda.errands for way in errand if way.request.stop is not None}
    must_see = {node_of[stop]: due for stop, due in agenda.lines_to_see.items()}

    def demands_of(rounds: Sequence[Round]) -> Demands:
        stops, lines = dict(instance.required_stops), set()
        for way in (way for errands in rounds for errand in errands for way in errand):
            position = position_of.get(way.request.line or "") if way.request.stop is None else None
            if position is not None and way.request.least_stay <= instance.lines[position].minutes:
                lines.add(position)  # any stop of the line will do, so the solver chooses
            else:
                stops[node_of[way.stop]] = max(way.minutes, stops.get(node_of[way.stop], 0))
        return Demands(
            replace(instance, required_stops=sorted(stops.items()), required_lines=sorted(lines)),
            {node: due for node, due in must_see.items() if node in named or node in stops},
        )

    shortened = tuple(map(on_mean_times, starts, agenda.rounds, instance.shifts))
    routes, whole = list(map(route_of, starts, agenda.rounds)), demands_of(agenda.rounds)
    return Obligations(
        on_mean_times=whole if shortened == agenda.rounds else demands_of(shortened),
        backup=cdp.solution_of(instance, list(map(route_of, starts, shortened))),
        whole=whole,
        fixed=Demands(replace(instance, required_stops=[visit for route in routes for visit in route]), must_see),
        rounds=cdp.solution_of(instance, routes),
    )


def requests_met(
    requests: Sequence[Request], network: Network, instance: cdp.Instance, itinerary: Itinerary
) -> dict[Request, Stay]:
    """The first visit that meets each request, whether or not the agenda had taken it on."""
    day, timetable = network.day, network.timetable
    stays = [step for route in itinerary.routes for step in route if isinstance(step, Stay)]
    met: dict[Request, Stay] = {}
    for stay in sorted(stays, key=lambda stay: stay.start):
        stop = instance.stops[stay.node - 1]
        due = {timetable.lines[line].id for line in day.run_line[day.call_run[list(stay.calls)]].tolist()}
        checked = {instance.lines[line].id for line in stop.lines if instance.lines[line].minutes <= stay.minutes}
        for request in requests:
            is_there = request.line in checked if request.stop is None else request.stop == stop.id
            sees_a_run = bool(due) if request.line is None else request.line in due
            if is_there and sees_a_run and stay.end - stay.start >= request.least_stay * MINUTE:
                met.setdefault(request, stay)
    return met
