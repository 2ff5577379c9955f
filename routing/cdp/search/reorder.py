"""Moves that keep the visits and change their order, to save time. None assumes that legs are symmetric."""

import numpy as np

from routing.cdp.search.compiling import kernel
from routing.cdp.search.problem import Problem
from routing.cdp.search.state import State, below, leg, measure

_LONGEST_MOVED = 3


@kernel
def tidy(problem: Problem, state: State) -> None:
    """Improve the order of the changed routes."""
    for route in range(len(state.size)):
        if state.untidy[route]:
            nodes, size = state.nodes[route], state.size[route]
            while _reverse_parts(problem.times, nodes, size) or _move_parts(problem.times, nodes, size):
                measure(problem, state, route)
            state.untidy[route] = False


@kernel
def _reverse(nodes: np.ndarray, first: int, last: int) -> None:
    for i in range((last - first + 1) // 2):
        nodes[first + i], nodes[last - i] = nodes[last - i], nodes[first + i]


@kernel
def _reverse_parts(times: np.ndarray, nodes: np.ndarray, size: int) -> bool:
    """2-opt."""
    improved = False
    for first in range(1, size):
        before, head = nodes[first - 1], nodes[first]
        change = -np.int64(times[before, head])
        for last in range(first + 1, size + 1):
            inner, tail, after = nodes[last - 1], nodes[last], nodes[last + 1]
            change += times[tail, inner] - times[inner, tail]
            if change + times[before, tail] + times[head, after] < times[tail, after]:
                _reverse(nodes, first, last)
                improved = True
                break
    return improved


@kernel
def _move_parts(times: np.ndarray, nodes: np.ndarray, size: int) -> bool:
    """Or-opt: move a few consecutive visits to another place in the route."""
    for first in range(1, size + 1):
        for last in range(first, min(first + _LONGEST_MOVED, size + 1)):
            before, head, tail, after = nodes[first - 1], nodes[first], nodes[last], nodes[last + 1]
            saving = times[before, head] + times[tail, after] - times[before, after]
            if saving <= 0:
                continue
            for gap in range(size + 1):
                a, b = nodes[gap], nodes[gap + 1]
                if times[a, head] + times[tail, b] - times[a, b] < saving and not first - 1 <= gap <= last:
                    start, middle, end = (gap + 1, first - 1, last) if gap < first else (first, last, gap)
                    _reverse(nodes, start, middle)  # three reversals swap two neighbouring parts
                    _reverse(nodes, middle + 1, end)
                    _reverse(nodes, start, end)
                    return True
    return False


@kernel
def cross(problem: Problem, state: State, spare: np.ndarray) -> None:
    """Let two routes trade their ends, where they pass close by. Either may then be too long for its shift."""
    routes, times = len(state.size), problem.times
    one = below(state.random, routes)
    other = (one + 1 + below(state.random, routes - 1)) % routes
    first, second = state.nodes[one], state.nodes[other]
    first_size, second_size = state.size[one], state.size[other]
    if below(state.random, routes + 1) == 0:
        _reverse(second, 1, second_size)
    least, cut, other_cut = np.inf, 0, 0
    for _attempt in range(1 + below(state.random, first_size + second_size + 1)):
        i, j = below(state.random, first_size + 1), below(state.random, second_size + 1)
        added = leg(times, first[i], second[j + 1]) + leg(times, second[j], first[i + 1])
        added -= leg(times, first[i], first[i + 1]) + leg(times, second[j], second[j + 1])
        overrun = abs((first_size - i) - (second_size - j)) * problem.visit_time / 2
        if added + overrun < least and (i < first_size or j < second_size):
            least, cut, other_cut = added + overrun, i, j
    if least < np.inf:
        first_end, second_end = first_size - cut, second_size - other_cut
        for i in range(1, first_end + 2):
            spare[i] = first[cut + i]
        for i in range(1, second_end + 2):
            first[cut + i] = second[other_cut + i]
        for i in range(1, first_end + 2):
            second[other_cut + i] = spare[i]
        state.size[one], state.size[other] = cut + second_end, other_cut + first_end
    measure(problem, state, one)
    measure(problem, state, other)
