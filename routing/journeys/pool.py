"""The stops that fitting may use. Exact journey times for every minute are affordable for a few hundred."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, zip_longest

import numpy as np

from routing.cdp import Instance, Solution, lines_checked
from routing.journeys.compiled import Floats

_SIZE = 256
_SPARE = 128  # a large plan still gets this many stops besides its own
_FOR_A_REQUIRED_LINE = 12


def choose_pool(instance: Instance, solution: Solution, required: Collection[int], *, alternatives: bool) -> list[int]:
    """The office, the solution's nodes, the required ones, and the most promising others."""
    pool = dict.fromkeys([0, *(node for route in solution.routes for node, _ in route)])
    if alternatives and instance.stops:
        ranking = _Ranking(instance, solution)
        pool.update(dict.fromkeys(sorted(required)))
        for line in instance.required_lines:
            pool.update(dict.fromkeys(ranking.for_line(line)[:_FOR_A_REQUIRED_LINE]))
        size = max(_SIZE, len(pool) + _SPARE)
        lists = [*ranking.for_each_place_in_a_route(), *map(ranking.for_line, range(len(instance.lines)))]
        for node in (node for rank in zip_longest(*lists) for node in rank if node is not None):
            if len(pool) >= size:
                break
            pool[node] = None
    return [node for node in pool if node == 0 or instance.stops[node - 1].stays]


class _Ranking:
    """Orders nodes by what they would earn for the minutes they would take, on mean journey times."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance, self._routes = instance, solution.routes
        longest = [(0, 0), *(max(stop.stays, default=(0, 0)) for stop in instance.stops)]
        self._stay, self._stay_prize = np.array(longest, dtype=float).T
        self._line_prize = np.zeros((len(longest), len(instance.lines)))
        for node, stop in enumerate(instance.stops, 1):
            for line in stop.lines:
                if instance.lines[line].minutes <= self._stay[node]:
                    self._line_prize[node, line] = max(instance.lines[line].prize, 1e-6)
        visited = [0, *(node for route in self._routes for node, _ in route)]
        detour = (instance.times[visited].astype(float) + instance.times[:, visited].T).min(axis=0)
        self._promise = (self._stay_prize + self._line_prize.sum(axis=1)) / (1 + self._stay + detour)

    def for_line(self, line: int) -> list[int]:
        return [node for node in _best_first(self._promise) if self._line_prize[node, line]]

    def for_each_place_in_a_route(self) -> Iterator[list[int]]:
        """The best stand-ins for each visit, and the best additions at either end of each route."""
        for index, route in enumerate(self._routes):
            nodes = [0, *(node for node, _ in route), 0]
            for position in range(len(route)):
                others = [*self._routes[:index], route[:position], route[position + 1 :], *self._routes[index + 1 :]]
                yield self._between(nodes[position], nodes[position + 2], others)
            legs = list(pairwise(nodes))
            for before, after in (legs[0], legs[-1]):
                yield self._between(before, after, self._routes)

    def _between(self, before: int, after: int, routes: Sequence[Sequence[tuple[int, int]]]) -> list[int]:
        unchecked = np.ones(len(self._instance.lines))
        unchecked[list(lines_checked(self._instance, routes))] = 0
        minutes = 1 + self._stay + self._instance.times[before] + self._instance.times[:, after]
        return _best_first((self._stay_prize + self._line_prize @ unchecked) / minutes)[:_SIZE]


def _best_first(worth: Floats) -> list[int]:
    return (np.argsort(-worth[1:], kind="stable") + 1).tolist()
