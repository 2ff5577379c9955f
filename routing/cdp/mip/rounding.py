"""Plain rounding. It stands in for the solver's own heuristics, which know nothing of subtours and so find little."""

from collections.abc import Sequence

import numpy as np

from routing.cdp.checker import duration_of, solution_of, unmet_requirements
from routing.cdp.mip.formulation import Controller
from routing.cdp.options import Options
from routing.cdp.solution import Solution, Visit


def rounded(options: Options, controllers: Sequence[Controller], values: np.ndarray, above: int) -> Solution | None:
    """Each visit of a fractional point, the fullest first, goes where it adds least time. Required stops lead."""
    instance = options.instance
    share = np.sum([np.bincount(c.options, values[c.y], len(options)) for c in controllers], axis=0)
    share += options.at(dict(instance.required_stops)) * (share > 0)
    routes: list[list[Visit]] = [[] for _shift in instance.shifts]
    barred: set[int] = set()
    for node, stay in options.route_of(tuple(np.argsort(-share)[: np.count_nonzero(share > 1e-6)])):
        if node in barred:
            continue
        places = []
        for index, (route, shift) in enumerate(zip(routes, instance.shifts, strict=True)):
            detour, position = _cheapest_place(instance.times, route, node)
            if duration_of(instance, route) + detour + stay <= shift:
                places.append((detour, index, position))
        if places:
            _detour, index, position = min(places)
            routes[index].insert(position, (node, stay))
            barred |= options.conflicts[node] | {node}
    solution = solution_of(instance, routes)
    return solution if solution.prize > above and not any(unmet_requirements(instance, routes)) else None


def _cheapest_place(times: np.ndarray, route: list[Visit], node: int) -> tuple[int, int]:
    nodes = np.array([0, *(visited for visited, _stay in route), 0])
    before, after = nodes[:-1], nodes[1:]
    detours = times[before, node].astype(np.int64) + times[node, after] - (times[before, after] if route else 0)
    return int(detours.min()), int(detours.argmin())
