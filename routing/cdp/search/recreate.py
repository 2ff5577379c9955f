"""Filling routes with the visits that earn most for their time, and trimming those that run over."""

from typing import NamedTuple

import numpy as np

from routing.cdp.fields import MAX_TIME, UNREACHABLE
from routing.cdp.search.compiling import kernel
from routing.cdp.search.problem import Problem
from routing.cdp.search.state import UNVISITED, State, below, choose, insert, leg, measure, remove, uniform

_TINY = np.float32(1e-3)
_NOT_WORKED_OUT = -1  # in the office's place among a route's detours


class Scratch(NamedTuple):
    detour: np.ndarray  # [route, node]: the least travel that visiting the node adds to the route
    score: np.ndarray  # for each node
    score_bits: np.ndarray  # the same memory as integers, which order alike and whose maximum vectorises
    noise: np.ndarray  # fixed numbers in [0, 1), read from a random offset
    offers: np.ndarray  # for each route, the score of its best step when it was last looked at
    picks: np.ndarray  # how often each node has been inserted
    kept: np.ndarray  # for `restore`
    spare: np.ndarray  # room for a list of nodes


def scratch_for(problem: Problem, random: np.random.Generator) -> Scratch:
    routes, count = len(problem.shifts), len(problem.times)
    score = np.zeros(count, dtype=np.float32)
    return Scratch(
        detour=np.zeros((routes, count), dtype=np.int32),
        score=score,
        score_bits=score.view(np.int32),
        noise=random.random(count + 4096, dtype=np.float32),
        offers=np.zeros(routes),
        picks=np.zeros(count),
        kept=np.zeros(count, dtype=np.bool_),
        spare=np.zeros(count + 2, dtype=np.int32),
    )


@kernel
def fill(problem: Problem, state: State, scratch: Scratch, overtime: int, blur: float, patience: float) -> None:
    """Insert visits and lengthen stays, best first, until nothing fits the shifts plus `overtime`.

    A step scores its gain over (its time + `patience`), less a random share of up to `blur`.
    """
    count, offers = len(problem.times), scratch.offers
    for route in range(len(offers)):
        offers[route] = np.inf
        scratch.detour[route, 0] = _NOT_WORKED_OUT
    noise = scratch.noise[below(state.random, len(scratch.noise) - count) :]
    leader, option = -1, 0
    while True:
        # A step in one route can only lower the others' offers, so only the highest needs a second look.
        route = 0
        for other in range(len(offers)):
            if offers[other] > offers[route]:
                route = other
        if offers[route] == 0:
            return
        if route != leader:
            limit = problem.shifts[route] + (overtime if state.untidy[route] else 0)
            # A route that runs over still takes a visit that shortens it, as one can without the triangle inequality.
            room = max(-1, min(limit - state.duration[route], MAX_TIME))
            offers[route], option = _best_longer_stay(problem, state, route, room, patience)
            leader, detour = route, scratch.detour[route]
            if 0 <= room < problem.shortest_step:
                continue
            if detour[0] == _NOT_WORKED_OUT:
                _find_detours(problem, state.nodes[route], state.size[route], detour)
            for choice in range(len(problem.stay)):
                gain, stay = state.gain[choice * count :], problem.stay[choice]
                _score(gain, stay, detour, state.blocked, noise, room, blur, patience, scratch.score)
                node = _highest(scratch.score_bits)
                if scratch.score[node] > offers[route]:
                    offers[route], option = scratch.score[node], choice * count + node
            continue
        choice, node = divmod(option, count)
        if state.choice[node] == UNVISITED:
            nodes = state.nodes[route]
            position = cheapest_place(problem.times, nodes, state.size[route], node)[1]
            _split_leg(problem, nodes[position - 1], node, nodes[position], scratch.detour[route])
            insert(problem, state, route, position, node, choice)
            scratch.picks[node] += 1
        else:
            choose(problem, state, node, choice)
            measure(problem, state, route)
        leader, offers[route] = -1, np.inf


@kernel
def cheapest_place(times: np.ndarray, nodes: np.ndarray, size: int, node: int) -> tuple[int, int]:
    """The least travel that a visit to the node adds to a route, and the position for it."""
    least, place = 3 * UNREACHABLE, 1
    for position in range(1, size + 2):
        a, b = nodes[position - 1], nodes[position]
        added = times[a, node] + times[node, b] - leg(times, a, b)
        if added < least:
            least, place = added, position
    return least, place


@kernel
def _find_detours(problem: Problem, nodes: np.ndarray, size: int, detour: np.ndarray) -> None:
    for node in range(len(detour)):
        detour[node] = UNREACHABLE
    for position in range(size + 1):
        a, b = nodes[position], nodes[position + 1]
        there, back, direct = problem.times[a], problem.times_to[b], leg(problem.times, a, b)
        for node in range(len(detour)):
            detour[node] = min(detour[node], np.int32(there[node] + back[node] - direct))
    detour[0] = UNREACHABLE


@kernel
def _split_leg(problem: Problem, a: int, visited: int, b: int, detour: np.ndarray) -> None:
    """Update the detours for a new visit between a and b. One that used the old leg may end up overstated."""
    from_a, from_visited = problem.times[a], problem.times[visited]
    to_visited, to_b = problem.times_to[visited], problem.times_to[b]
    direct, first, second = leg(problem.times, a, b), from_a[visited], to_b[visited]
    for node in range(len(detour)):
        known, old = detour[node], np.int32(from_a[node] + to_b[node] - direct)
        new = min(np.int32(from_a[node] + to_visited[node] - first), np.int32(from_visited[node] + to_b[node] - second))
        detour[node] = min(new, np.int32(UNREACHABLE) if known == old else known)
    detour[0] = UNREACHABLE


@kernel
def _score(
    gain: np.ndarray,
    stay: np.ndarray,
    detour: np.ndarray,
    blocked: np.ndarray,
    noise: np.ndarray,
    room: int,
    blur: float,
    patience: float,
    score: np.ndarray,
) -> None:
    """Score one stay choice at every node. The loop has no branches and 32-bit numbers, so that it vectorises."""
    limit, share, extra = np.int32(room), np.float32(blur), np.float32(patience)
    for node in range(len(score)):
        time, earned = np.int32(detour[node] + stay[node]), np.float32(gain[node])
        allowed = (blocked[node] == 0) & (time <= limit) & (stay[node] < UNREACHABLE)
        useful = (earned > _TINY) | (time < 0)
        worth = max(earned, _TINY) * (np.float32(1) - share * noise[node]) / max(np.float32(time) + extra, _TINY)
        score[node] = worth if allowed & useful else np.float32(0)


@kernel
def _highest(values: np.ndarray) -> int:
    highest = np.int32(0)
    for i in range(len(values)):
        highest = max(highest, values[i])
    where = np.int32(0)
    if highest:
        for i in range(len(values)):
            where = max(where, np.int32(i) if values[i] == highest else np.int32(0))
    return int(where)


@kernel
def _best_longer_stay(problem: Problem, state: State, route: int, room: int, patience: float) -> tuple[float, int]:
    best_score, best_option = 0.0, 0
    for position in range(1, state.size[route] + 1):
        node = state.nodes[route, position]
        now = state.choice[node]
        for choice in range(now + 1, len(problem.stay)):
            time = problem.stay[choice, node] - problem.stay[now, node]
            if time > room or problem.stay[choice, node] == UNREACHABLE:
                break
            option = choice * len(state.choice) + node
            score = (state.gain[option] - problem.prize[now, node]) / (time + patience)
            if score > best_score:
                best_score, best_option = score, option
    return best_score, best_option


@kernel
def trim(problem: Problem, state: State, pinned: int) -> bool:
    """Drop visits and shorten stays, cheapest first, until every route fits. Say whether that succeeded."""
    for route in range(len(state.size)):
        while state.duration[route] > problem.shifts[route]:
            excess = state.duration[route] - problem.shifts[route]
            least, place, shorter = np.inf, 0, UNVISITED
            for position in range(1, state.size[route] + 1):
                a, node, b = state.nodes[route, position - 1 : position + 2]
                now = state.choice[node]
                travel = problem.times[a, node] + problem.times[node, b] - leg(problem.times, a, b)
                for choice in range(0 if node == pinned else UNVISITED, now):
                    stay = -1 if choice == UNVISITED else problem.stay[choice, node]
                    saved = problem.stay[now, node] + (travel if choice == UNVISITED else -stay)
                    if saved <= 0:
                        continue
                    loss = problem.prize[now, node] - (0 if choice == UNVISITED else problem.prize[choice, node])
                    loss += _lines_lost(problem, state, node, stay)
                    cost = loss * (1 + 0.3 * uniform(state.random)) / min(saved, excess + problem.visit_time / 2)
                    if cost < least:
                        least, place, shorter = cost, position, choice
            if place == 0:
                return False
            if shorter == UNVISITED:
                remove(problem, state, route, place)
            else:
                choose(problem, state, state.nodes[route, place], shorter)
                measure(problem, state, route)
    return True


@kernel
def _lines_lost(problem: Problem, state: State, node: int, stay: int) -> int:
    """The prizes of the lines that nobody would check if the stay at this node were cut to `stay`."""
    lost = 0
    for i in range(problem.lists[node], problem.lists[node + 1]):
        line = problem.lists[i]
        if state.checks[line] == 1 and stay < problem.line_stay[line] <= problem.stay[state.choice[node], node]:
            lost += problem.line_prize[line]
    return lost
