"""From an integer point to valid routes: subtours and detours are removed, and the routes are measured again."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from routing.cdp.checker import duration_of, faults, prize_of, solution_of, unmet_requirements
from routing.cdp.mip.formulation import Controller
from routing.cdp.options import Options
from routing.cdp.solution import Solution, Visit


def repaired(options: Options, controllers: Sequence[Controller], values: np.ndarray, above: int) -> Solution | None:
    """The point's visits, less those that do not fit. None if that misses a requirement, or earns too little."""
    instance = options.instance
    routes = [_visits_in_order(options, controller, values) for controller in controllers]
    for route, shift in zip(routes, instance.shifts, strict=True):
        while duration_of(instance, route) > shift:
            if prize_of(instance, routes) <= above:
                return None
            if not _shorten_order(instance.times, route):
                _give_up_least(options, routes, route, duration_of(instance, route) - shift)
    solution = solution_of(instance, routes)
    return solution if solution.prize > above and not faults(instance, solution) else None


def _visits_in_order(options: Options, controller: Controller, values: np.ndarray) -> list[Visit]:
    """In the order of the controller's walk, then those of any subtours. Legs run straight from visit to visit."""
    stays = dict(options.route_of(tuple(controller.options[values[controller.y] > 0.5])))
    times_taken = np.rint(values[controller.z]).astype(np.int64)
    onward: dict[int, list[int]] = defaultdict(list)
    for arc in np.flatnonzero(times_taken):
        onward[int(controller.arcs.tail[arc])] += [int(controller.arcs.head[arc])] * times_taken[arc]
    walk, stack = [], [*stays, 0]
    while stack:  # Hierholzer's algorithm, which gives each closed walk backwards
        if onward[stack[-1]]:
            stack.append(onward[stack[-1]].pop())
        else:
            walk.append(stack.pop())
    return [(node, stays[node]) for node in dict.fromkeys(reversed(walk)) if node in stays]


def _shorten_order(times: np.ndarray, route: list[Visit]) -> bool:
    """Make the best move of up to three visits in a row to another place, if there is one that saves time."""
    nodes = [0, *(node for node, _stay in route), 0]
    legs = times[np.ix_(nodes, nodes)].astype(np.int64)
    along = legs.diagonal(1)
    moves = []
    for first in range(1, len(route) + 1):
        for last in range(first, min(first + 3, len(route) + 1)):
            saved = along[first - 1] + along[last] - legs[first - 1, last + 1]
            gains = saved - (legs[:-1, first] + legs[last, 1:] - along)
            gains[first - 1 : last + 1] = 0
            moves.append((int(gains.max()), first - 1, last, int(gains.argmax())))
    gain, begin, end, place = max(moves)
    if gain > 0:
        moved = route[begin:end]
        del route[begin:end]
        place -= len(moved) if place > begin else 0
        route[place:place] = moved
    return gain > 0


def _give_up_least(options: Options, routes: list[list[Visit]], route: list[Visit], excess: int) -> None:
    """Drop or shorten the visit that loses least for the minutes saved, and a required one last of all."""
    instance, others = options.instance, [other for other in routes if other is not route]
    prize, minutes = prize_of(instance, routes), duration_of(instance, route)

    def loss(trial: list[Visit]) -> tuple[bool, float]:
        saved = min(excess, minutes - duration_of(instance, trial))
        changed = [*others, trial]
        return any(unmet_requirements(instance, changed)), (prize - prize_of(instance, changed) + 1) / max(saved, 1e-9)

    trials = [
        route[:index] + instead + route[index + 1 :]
        for index, (node, stay) in enumerate(route)
        for instead in [[], *([(node, less)] for less, _prize in options.reach.stays[node] if less < stay)]
    ]
    route[:] = min(trials, key=loss)
