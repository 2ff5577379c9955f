"""The greedy routes that a plan is compared with. A replan or a complaint must not hinder them more than the plan."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from routing import cdp
from routing.journeys import Shift
from routing.journeys.tables import Clock
from routing.planner.build import DayModel
from routing.planner.errands import Round, Streets, Way, stay_of, with_way
from routing.planner.inputs.requests import Request

_CANDIDATES = 60  # stops that a round may take in, besides the greedy's own
_NO_REQUEST = Request("pin", 0)


def from_the_street(instance: cdp.Instance, seconds: float, seed: int) -> cdp.Solution:
    """For an instance that requires its start nodes alone.

    The greedy keeps the best of many runs, which differ in their random first stops. A start node would take that
    stop's place and make them all alike, so each controller gets an instance whose office leads where they are.
    """
    routes: list[cdp.Route] = []
    for (start, stay), shift in zip(instance.required_stops, instance.shifts, strict=True):
        closed, checked = _closed(instance, routes), cdp.lines_checked(instance, routes)
        travel = instance.times.copy()
        travel[0] = travel[start]
        travel[0, [0, start]] = 0, cdp.UNREACHABLE
        own = replace(
            instance,
            stops=[replace(stop, stays=()) if node in closed else stop for node, stop in enumerate(instance.stops, 1)],
            lines=[replace(line, prize=0) if index in checked else line for index, line in enumerate(instance.lines)],
            shifts=[shift - stay],
            travel=travel,
            required_stops=(),
        )
        [route] = cdp.solve(own, method="greedy", seconds=seconds / len(instance.shifts), seed=seed).solution.routes
        routes.append(((start, stay), *route))
    return cdp.solution_of(instance, routes)


def around_the_agenda(model: DayModel, greedy: cdp.Solution) -> cdp.Solution:
    """The agenda's rounds, with their spare time spent greedily on the real departures."""
    routes = list(model.obligations.rounds.routes)
    has_starts = len(model.instance.stops) > len(model.node_stops)
    own_routes = sorted(greedy.routes) if has_starts else greedy.routes
    for number, own in enumerate(own_routes):
        for longer in _filling(model, routes, number, [node for node, _stay in own[has_starts:]]):
            routes[number] = (*routes[number][:has_starts], *longer)
    return cdp.solution_of(model.instance, routes)


def _filling(model: DayModel, routes: Sequence[cdp.Route], number: int, liked: list[int]) -> Iterator[cdp.Route]:
    """One round after each new or longer stay: always the one that earns most for its time. `routes` must follow."""
    instance, errands = model.instance, model.agenda.rounds[number]
    visited = [node for node, _stay in routes[number] if node <= len(model.node_stops)]
    node_of = {model.node_stops[node - 1]: node for node in (*visited, *liked, *_promising(model, routes, number))}
    streets = Streets(model.network, model.inputs.shifts, node_of)
    any_time = tuple(range(Clock.covering(model.inputs.shifts).length))
    while True:
        stays = {errand[0].stop: stay_of(errand) for errand in errands}
        closed, checked = _closed(instance, routes), cdp.lines_checked(instance, routes)
        ways = [
            Way(_NO_REQUEST, gain, stop, minutes, any_time)
            for stop, node in node_of.items()
            if stop in stays or node not in closed
            for minutes, _prize in instance.stops[node - 1].stays
            if minutes > stays.get(stop, 0)
            and (gain := _worth(instance, node, minutes, checked) - _worth(instance, node, stays.get(stop), checked))
        ]
        if not (errands := _with_the_best(streets, streets.shifts[number], errands, ways)):
            return
        yield tuple((node_of[errand[0].stop], stay_of(errand)) for errand in errands)


def _with_the_best(streets: Streets, shift: Shift, errands: Round, ways: Sequence[Way]) -> Round:
    """Empty if none of the ways fits."""
    before, stops = streets.time(shift, errands), {errand[0].stop for errand in errands}
    assert before is not None
    choices = (
        (way.weight / max(timed.back - before.back, way.minutes), longer)
        for way in ways
        for longer in with_way(errands, way, is_visited=way.stop in stops)
        if way.weight > 0 and (timed := streets.time(shift, longer))
    )
    return max(choices, key=lambda choice: choice[0], default=(0, ()))[1]


def _promising(model: DayModel, routes: Sequence[cdp.Route], number: int) -> list[int]:
    """The open stops that would earn most for a detour from this route."""
    instance = model.instance
    closed, checked = _closed(instance, routes), cdp.lines_checked(instance, routes)
    places = [0, *(node for node, _stay in routes[number])]
    detours = (instance.times[places].astype(np.int64) + instance.times[:, places].T).min(axis=0)
    promise = {
        node: max(_worth(instance, node, stay, checked) / (1 + stay + detours[node]) for stay, _prize in stop.stays)
        for node, stop in enumerate(instance.stops[: len(model.node_stops)], 1)
        if stop.stays and node not in closed
    }
    return sorted(promise, key=promise.__getitem__, reverse=True)[:_CANDIDATES]


def _worth(instance: cdp.Instance, node: int, minutes: int | None, checked: Collection[int]) -> int:
    if minutes is None:
        return 0
    stop = instance.stops[node - 1]
    lines = (instance.lines[line] for line in stop.lines if line not in checked)
    return dict(stop.stays)[minutes] + sum(line.prize for line in lines if line.minutes <= minutes)


def _closed(instance: cdp.Instance, routes: Sequence[cdp.Route]) -> set[int]:
    return {near for route in routes for node, _stay in route for near in (node, *instance.conflicts[node])}
