"""Ways to take a solution apart."""

import numpy as np

from routing.cdp.fields import UNREACHABLE
from routing.cdp.search.compiling import kernel
from routing.cdp.search.problem import Problem
from routing.cdp.search.recreate import cheapest_place
from routing.cdp.search.state import UNVISITED, State, below, insert, remove, uniform


@kernel
def random_visit(state: State) -> int:
    """A visited node, or 0 if there is none."""
    total = 0
    for size in state.size:
        total += size
    index = below(state.random, total)
    for route in range(len(state.size)):
        if index < state.size[route]:
            return state.nodes[route, index + 1]
        index -= state.size[route]
    return 0


@kernel
def _locate(state: State, node: int) -> tuple[int, int]:
    for route in range(len(state.size)):
        for position in range(1, state.size[route] + 1):
            if state.nodes[route, position] == node:
                return route, position
    return 0, 0


@kernel
def drop(problem: Problem, state: State, node: int) -> None:
    if state.choice[node] != UNVISITED:
        route, position = _locate(state, node)
        remove(problem, state, route, position)


@kernel
def drop_strings(problem: Problem, state: State, centre: int, strings: int, longest: int) -> None:
    """Remove consecutive visits from a few routes, where each passes closest to the centre."""
    routes = len(state.size)
    first_route = _locate(state, centre)[0]
    step = 1 + below(state.random, routes - 1)
    for string in range(min(strings, routes)):
        route = (first_route + (step + string - 1 if string else 0)) % routes
        size, nodes = state.size[route], state.nodes[route]
        closest, least = 1, np.inf
        for position in range(1, size + 1):
            time = problem.times[centre, nodes[position]]
            if time < least:
                closest, least = position, time
        length = min(size, 1 + below(state.random, longest))
        start = max(1, min(closest - below(state.random, length), size - length + 1))
        for _visit in range(length):
            remove(problem, state, route, start)


@kernel
def tempting_option(problem: Problem, state: State) -> int:
    """The option with the highest gain among a few random ones, or 0. Conflicts and distance do not count."""
    best_gain, best_option = -1.0, 0
    for _draw in range(1 << below(state.random, 6)):
        node = problem.open_nodes[below(state.random, len(problem.open_nodes))]
        choice = below(state.random, len(problem.stay))
        while problem.stay[choice, node] == UNREACHABLE:
            choice -= 1
        option = choice * len(state.choice) + node
        if state.choice[node] == UNVISITED and state.gain[option] > best_gain:
            best_gain, best_option = state.gain[option], option
    return best_option


@kernel
def _make_way(problem: Problem, state: State, node: int) -> None:
    drop(problem, state, node)
    conflicts = len(state.choice) + node
    for i in range(problem.lists[conflicts], problem.lists[conflicts + 1]):
        if state.choice[problem.lists[i]] != UNVISITED:
            drop(problem, state, problem.lists[i])


@kernel
def force(problem: Problem, state: State, node: int, choice: int) -> None:
    """Visit a node whatever it displaces, mostly in the route that passes closest. That route may then run over."""
    _make_way(problem, state, node)
    least, best_route, place = np.inf, 0, 1
    for route in range(len(state.size)):
        added, position = cheapest_place(problem.times, state.nodes[route], state.size[route], node)
        cost = added + 2 * problem.visit_time * uniform(state.random)
        if cost < least:
            least, best_route, place = cost, route, position
    insert(problem, state, best_route, place, node, choice)


@kernel
def restart_route(problem: Problem, state: State, node: int, choice: int) -> None:
    """Replace a route by the quickest round trip to a node, which may lead through other stops."""
    route = below(state.random, len(state.size))
    while state.size[route]:
        remove(problem, state, route, state.size[route])
    _make_way(problem, state, node)
    insert(problem, state, route, 1, node, choice)
    for homeward, onward in enumerate((problem.previous, problem.following)):
        via = onward[node]
        while via and problem.stay[0, via] < UNREACHABLE:
            _make_way(problem, state, via)
            insert(problem, state, route, state.size[route] + 1 if homeward else 1, via, 0)
            via = onward[via]
