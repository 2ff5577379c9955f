"""Neighbourhoods of a solution, as the legs that each shift may use. All of them hold the solution itself."""

from collections.abc import Callable
from itertools import pairwise, product

import numpy as np

from routing.cdp.checker import duration_of
from routing.cdp.shortlist import Leg, Shortlister, stops_of
from routing.cdp.solution import Route, Solution

Neighbourhood = Callable[[Shortlister, Solution, int], list[list[Leg]]]
"""Its last argument is a size: about how many stops are in play."""

_STAND_INS = 4  # for each visit


def one_stretch(lister: Shortlister, solution: Solution, size: int) -> list[list[Leg]]:
    return _stretches(lister, solution, size, 1)


def two_stretches(lister: Shortlister, solution: Solution, size: int) -> list[list[Leg]]:
    return _stretches(lister, solution, size, 2)


def stand_ins(lister: Shortlister, solution: Solution, size: int) -> list[list[Leg]]:
    """The order stands, but each of a run of visits may move to a stop nearby."""
    visits = [visit for route in solution.routes for visit in route]
    first = int(lister.random.integers(max(1, len(visits))))
    known = set(stops_of(solution))
    choices = {node: [node] for node in (0, *known)}
    for node, _stay in (visits[first:] + visits[:first])[: size // 2]:
        others = [visit for visit in visits if visit[0] != node]
        choices[node] += lister.newcomers(_STAND_INS, others, [node], 0, known)
    legs = [_along(route) for route in solution.routes]
    return _possible(lister, [{leg for a, b in own for leg in product(choices[a], choices[b])} for own in legs])


def _stretches(lister: Shortlister, solution: Solution, size: int, count: int) -> list[list[Leg]]:
    """A stretch of each of some routes is made anew, from the stops that they had and from promising ones."""
    random, instance = lister.random, lister.instance
    ends: dict[int, tuple[int, int]] = {}
    freed: list[int] = []
    minutes = 0
    for index in random.permutation(len(solution.routes))[:count].tolist():
        route = solution.routes[index]
        length = int(random.integers(1, max(2, size // (2 * count)) + 1))
        middle = _middle(lister, route, freed)
        first = max(0, min(middle - length // 2, len(route) - length))
        last = min(first + length, len(route))
        nodes = [0, *(node for node, _stay in route), 0]
        ends[index] = nodes[first], nodes[last + 1]
        freed += nodes[first + 1 : last + 1]
        minutes += max(0, instance.shifts[index] - duration_of(instance, route[:first] + route[last:]))
    kept = [visit for route in solution.routes for visit in route if visit[0] not in freed]
    anchors = [node for pair in ends.values() for node in pair] + freed * int(random.integers(2))
    free = freed + lister.newcomers(size - len(freed), kept, anchors, minutes, freed)
    legs = [_along(route) for route in solution.routes]
    for index, (before, after) in ends.items():
        legs[index].update(product([before, *free], [*free, after]))
    return _possible(lister, legs)


def _middle(lister: Shortlister, route: Route, freed: list[int]) -> int:
    """Where to open a route: mostly near what is open already, so that the two can trade stops."""
    if route and freed and lister.random.random() < 0.7:
        return int(lister.instance.times[np.ix_(freed, [node for node, _stay in route])].min(axis=0).argmin())
    return int(lister.random.integers(len(route) + 1))


def _along(route: Route) -> set[Leg]:
    """A route's legs, and those that skip one visit. Any stay may change, so time can move along the route."""
    nodes = [0, *(node for node, _stay in route), 0]
    return {*pairwise(nodes), *zip(nodes, nodes[2:], strict=False)}


def _possible(lister: Shortlister, legs: list[set[Leg]]) -> list[list[Leg]]:
    return [
        lister.possible(np.array(sorted(own)), shift) for own, shift in zip(legs, lister.instance.shifts, strict=True)
    ]


NEIGHBOURHOODS: tuple[Neighbourhood, ...] = (one_stretch, two_stretches, stand_ins)
