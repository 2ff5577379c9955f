"""The visits that a solution can hold, as arrays."""

from collections.abc import Iterable

import numpy as np

from routing.cdp.instance import Instance
from routing.cdp.requirements import reach_of
from routing.cdp.solution import Route

Path = tuple[int, ...]
"""The options of a route of the relaxation, which may break the rules by coming back to a stop or its neighbours."""


class Options:
    """An option is a stop with one of its stays. Option 0 is the office, which earns nothing and pads short paths."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.reach = instance, reach_of(instance)
        self._standing_for: dict[tuple[int, int], int] = {}
        rows: list[tuple[int, int, int, list[int]]] = [(0, 0, 0, [])]
        for node, stays in enumerate(self.reach.stays):
            for minutes, prize in stays:
                lines = [line for line in instance.stops[node - 1].lines if instance.lines[line].minutes <= minutes]
                last_node, _minutes, last_prize, last_lines = rows[-1]
                if node != last_node or prize > last_prize or lines != last_lines:  # or the shorter stay is as good
                    rows.append((node, minutes, prize, lines))
                self._standing_for[node, minutes] = len(rows) - 1
        self.node, self.stay, self.prize = (np.array([row[i] for row in rows], dtype=np.int64) for i in range(3))
        self.line_prize = np.array([line.prize for line in instance.lines], dtype=np.int64)
        self.checks = np.zeros((len(rows), len(instance.lines)), dtype=np.bool_)
        for option, row in enumerate(rows):
            self.checks[option, row[3]] = True
        self.conflicts = [set(others) for others in instance.conflicts]

    def __len__(self) -> int:
        return len(self.node)

    def at(self, nodes: Iterable[int]) -> np.ndarray:
        """For each option, whether it is at one of these nodes."""
        chosen = np.zeros(len(self.conflicts), dtype=np.bool_)
        chosen[list(nodes)] = True
        return chosen[self.node]

    def by_node(self, values: np.ndarray, least: float = 0.0) -> np.ndarray:
        """The highest value among each node's options."""
        highest = np.full(len(self.conflicts), least, dtype=np.float64)
        np.maximum.at(highest, self.node, values)
        return highest

    def path_of(self, route: Route) -> Path:
        return tuple(self._standing_for[visit] for visit in route)

    def route_of(self, path: Path) -> Route:
        return tuple((int(self.node[option]), int(self.stay[option])) for option in path)

    def clique_around(self, nodes: Iterable[int], weight: np.ndarray) -> frozenset[int]:
        """Grow some nodes that exclude each other into a maximal clique, the heaviest nodes first."""
        clique = set(nodes)
        candidates = set.intersection(*(self.conflicts[node] for node in clique)) - clique
        for node in sorted(candidates, key=lambda node: -weight[node]):
            if node in candidates:
                clique.add(node)
                candidates &= self.conflicts[node]
        return frozenset(clique)
