"""The solution being worked on, and the few edits that keep its totals right."""

from typing import NamedTuple

import numpy as np

from routing.cdp.search.compiling import kernel
from routing.cdp.search.problem import Problem

UNVISITED = -1


class State(NamedTuple):
    nodes: np.ndarray  # [route, position]: the office, the visits from position 1, and the office again
    size: np.ndarray  # the visits of each route
    duration: np.ndarray
    untidy: np.ndarray  # whether each route has changed since its order was last improved
    choice: np.ndarray  # the stay chosen at each node, or UNVISITED
    blocked: np.ndarray  # for each node, the reasons not to insert it: its own visit, incompatible ones, a ban
    checks: np.ndarray  # the visits that check each line
    gain: np.ndarray  # for each option, its prize and those of the unchecked lines that it would check
    value: np.ndarray  # one number: the prize, with the bonuses of the requirements met
    random: np.ndarray  # one number: the generator's state


def empty_state(problem: Problem, seed: int) -> State:
    routes, count = len(problem.shifts), len(problem.times)
    gain = problem.prize.astype(np.float64).ravel()
    for line, prize in enumerate(problem.line_prize):
        start, end = problem.lists[2 * count + line : 2 * count + line + 2]
        gain[problem.lists[start:end]] += prize
    return State(
        nodes=np.zeros((routes, count + 2), dtype=np.int32),
        size=np.zeros(routes, dtype=np.int64),
        duration=np.zeros(routes, dtype=np.int64),
        untidy=np.zeros(routes, dtype=np.bool_),
        choice=np.full(count, UNVISITED),
        blocked=np.zeros(count, dtype=np.int32),
        checks=np.zeros(len(problem.line_prize), dtype=np.int32),
        gain=gain,
        value=np.zeros(1, dtype=np.int64),
        random=np.array([seed], dtype=np.uint64),
    )


@kernel
def uniform(random: np.ndarray) -> float:
    """A number in [0, 1), by SplitMix64. A chain carries its own generator, whichever thread runs it."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (bits >> np.uint64(11)) / 2.0**53


@kernel
def below(random: np.ndarray, limit: int) -> int:
    return int(uniform(random) * limit)


@kernel
def leg(times: np.ndarray, a: int, b: int) -> int:
    """An empty route takes no time, whatever the matrix says of the office to itself."""
    return 0 if a == b else times[a, b]


@kernel
def choose(problem: Problem, state: State, node: int, choice: int) -> None:
    """Start, change or end the stay at a node. The caller sees to its place in a route."""
    count, lists, before = len(problem.times), problem.lists, state.choice[node]
    state.choice[node] = choice
    old_stay = new_stay = -1
    if before != UNVISITED:
        old_stay = problem.stay[before, node]
        state.value[0] -= problem.prize[before, node]
    if choice != UNVISITED:
        new_stay = problem.stay[choice, node]
        state.value[0] += problem.prize[choice, node]
    step = 1 if new_stay > old_stay else -1
    if (before == UNVISITED) != (choice == UNVISITED):
        state.blocked[node] += step
        for i in range(lists[count + node], lists[count + node + 1]):
            state.blocked[lists[i]] += step
    for i in range(lists[node], lists[node + 1]):
        line = lists[i]
        if (problem.line_stay[line] <= old_stay) == (problem.line_stay[line] <= new_stay):
            continue
        state.checks[line] += step
        if state.checks[line] == (1 if step > 0 else 0):
            change = step * problem.line_prize[line]
            state.value[0] += change
            for j in range(lists[2 * count + line], lists[2 * count + line + 1]):
                state.gain[lists[j]] -= change


@kernel
def measure(problem: Problem, state: State, route: int) -> None:
    """Work out a changed route's duration."""
    here = duration = 0
    for position in range(1, state.size[route] + 1):
        node = state.nodes[route, position]
        duration += problem.times[here, node] + problem.stay[state.choice[node], node]
        here = node
    state.duration[route] = duration + (problem.times[here, 0] if here else 0)
    state.untidy[route] = True


@kernel
def insert(problem: Problem, state: State, route: int, position: int, node: int, choice: int) -> None:
    state.size[route] += 1
    for i in range(state.size[route] + 1, position, -1):
        state.nodes[route, i] = state.nodes[route, i - 1]
    state.nodes[route, position] = node
    choose(problem, state, node, choice)
    measure(problem, state, route)


@kernel
def remove(problem: Problem, state: State, route: int, position: int) -> None:
    choose(problem, state, state.nodes[route, position], UNVISITED)
    for i in range(position, state.size[route] + 1):
        state.nodes[route, i] = state.nodes[route, i + 1]
    state.size[route] -= 1
    measure(problem, state, route)


@kernel
def save(state: State, record: np.ndarray) -> None:
    i = 0
    for route in range(len(state.size)):
        for position in range(1, state.size[route] + 2):
            node = state.nodes[route, position]
            record[i] = state.choice[node] * len(state.choice) + node if node else 0
            i += 1


@kernel
def restore(problem: Problem, state: State, record: np.ndarray, kept: np.ndarray) -> None:
    """Return to a recorded solution, by undoing only the stays that differ. `kept` is all False, before and after."""
    count, routes = len(state.choice), len(state.size)
    i = 0
    for _route in range(routes):
        while record[i]:
            choice, node = divmod(record[i], count)
            kept[node] = True
            if state.choice[node] != choice:
                choose(problem, state, node, choice)
            i += 1
        i += 1
    for route in range(routes):
        for position in range(1, state.size[route] + 1):
            node = state.nodes[route, position]
            if not kept[node]:
                choose(problem, state, node, UNVISITED)
    i = 0
    for route in range(routes):
        size = 0
        while record[i + size]:
            node = record[i + size] % count
            kept[node] = False
            size += 1
            state.nodes[route, size] = node
        i += size + 1
        state.nodes[route, size + 1] = 0
        state.size[route] = size
        measure(problem, state, route)
        state.untidy[route] = False
