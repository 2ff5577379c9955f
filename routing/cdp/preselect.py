"""An instance cut down to some of its stops. Its solutions are solutions of the whole; its bounds are not bounds."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from routing.cdp.instance import Instance
from routing.cdp.solution import Solution


class Preselection:
    def __init__(self, whole: Instance, nodes: Iterable[int]) -> None:
        """The required stops are always kept."""
        self._nodes = sorted({0, *nodes, *dict(whole.required_stops)})
        place = np.zeros(len(whole.stops) + 1, dtype=np.int64)
        place[self._nodes] = range(len(self._nodes))
        self._place = place.tolist()
        pairs = place[whole.incompatible]
        self.instance = replace(
            whole,
            stops=[whole.stops[node - 1] for node in self._nodes[1:]],
            arcs=None,
            travel=whole.times[np.ix_(self._nodes, self._nodes)],
            incompatible=pairs[pairs.all(axis=1)],
            required_stops=[(self._place[node], least) for node, least in whole.required_stops],
        )

    def narrowed(self, solution: Solution) -> Solution:
        """A solution of the whole that keeps to the chosen stops."""
        return _renumbered(solution, self._place)

    def widened(self, solution: Solution) -> Solution:
        return _renumbered(solution, self._nodes)


def _renumbered(solution: Solution, number: list[int]) -> Solution:
    routes = tuple(tuple((number[node], stay) for node, stay in route) for route in solution.routes)
    return Solution(solution.shifts, routes, solution.prize)
