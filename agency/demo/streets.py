"""The demo city's streets: roads out of the old town, two ring roads, and a grid of its own in each district.

Places are complex numbers, in metres east (real) and north (imaginary) of the main square.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

BLOCK = 325.0
MAIN_ROADS = 10
OLD_WALLS = 1200.0
OUTER_RING = 3100.0
EDGE_OF_TOWN = 7000.0

_MAIN_ROAD_COST = 0.62  # of a side street of the same length
_SERVED_COST = 0.9  # a street with buses draws more of them, which makes corridors
_RIGHT_ANGLE_COST = 190.0

Block = tuple[int, int]
"""One side of the street between two junctions, in the direction of travel."""


class Streets:
    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._plan: list[complex] = [0j]
        self._main: set[Block] = set()
        self._served: set[Block] = set()
        self.bearings = [math.tau * (road + rng.uniform(-0.24, 0.24)) / MAIN_ROADS for road in range(MAIN_ROADS)]
        self._lay_main_roads()
        self._lay_districts()
        self._tree = KDTree(_xy(self._plan))
        self.junctions = self._bend(np.array(self._plan))
        self._blocks = sorted(self._main | self._side_streets())
        self._turns, self._turn_costs = self._list_turns()

    def junction_at(self, radius: float, bearing: float) -> int:
        place = cmath.rect(radius, bearing)
        return int(self._tree.query([place.real, place.imag])[1])

    def drive(self, waypoints: Sequence[int]) -> list[int]:
        """The junctions along a bus's way through the waypoints. Later lines will favour its streets."""
        starts, ends = np.array(self._blocks).T
        costs = np.abs(self.junctions[starts] - self.junctions[ends])
        costs *= [_MAIN_ROAD_COST if block in self._main else 1 for block in self._blocks]
        costs *= [_SERVED_COST if block in self._served else 1 for block in self._blocks]
        graph = csr_array((costs[self._turns[1]] + self._turn_costs, tuple(self._turns)), shape=(len(costs),) * 2)

        way, sources = [waypoints[0]], np.flatnonzero(starts == waypoints[0])
        for waypoint in waypoints[1:]:
            distance, before, _ = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)
            arrivals = np.flatnonzero(ends == waypoint)
            leg = [int(arrivals[distance[arrivals].argmin()])]
            while before[leg[-1]] >= 0:
                leg.append(int(before[leg[-1]]))
            if len(way) > 1:
                leg.pop()  # the block that the last leg ended on
            way += ends[leg[::-1]].tolist()
            sources = np.array(leg[:1]) if leg else sources
        way = _without_loops(way[:-1]) + way[-1:] if way[0] == way[-1] else _without_loops(way)
        self._served.update(pairwise(way), pairwise(way[::-1]))
        return way

    def _lay_main_roads(self) -> None:
        for radius in (OLD_WALLS, OUTER_RING):
            corners = [cmath.rect(radius, bearing) for bearing in self.bearings]
            for first, second in pairwise([*corners, corners[0]]):
                self._lay_road(first, second)
        for road, bearing in enumerate(self.bearings):
            # Only every other road is let through the old town.
            radii = (0.0, OLD_WALLS, OUTER_RING, EDGE_OF_TOWN)[road % 2 :]
            for inner, outer in pairwise(radii):
                self._lay_road(cmath.rect(inner, bearing), cmath.rect(outer, bearing))

    def _lay_road(self, start: complex, end: complex) -> None:
        junctions = []
        for place in np.linspace(start, end, max(2, round(abs(end - start) / BLOCK) + 1)):
            gaps = np.abs(np.array(self._plan) - place)
            if gaps.min() > 1:
                self._plan.append(complex(place))
            junctions.append(len(self._plan) - 1 if gaps.min() > 1 else int(gaps.argmin()))
        self._main.update(pairwise(junctions), pairwise(junctions[::-1]))

    def _lay_districts(self) -> None:
        steps = np.arange(-EDGE_OF_TOWN, EDGE_OF_TOWN, BLOCK)
        grid = (steps[:, None] + 1j * steps).ravel()
        roads = KDTree(_xy(self._plan))
        for first, second in pairwise([*self.bearings, self.bearings[0] + math.tau]):
            places = grid * cmath.rect(1, self._rng.uniform(first, second))
            inside = ((np.angle(places) - first) % math.tau < second - first) & (np.abs(places) < EDGE_OF_TOWN)
            clear = roads.query(_xy(places))[0] > 0.62 * BLOCK
            self._plan += places[inside & clear].tolist()

    def _side_streets(self) -> set[Block]:
        pairs = self._tree.query_pairs(1.33 * BLOCK)  # too short for a block's diagonal
        return pairs | {(second, first) for first, second in pairs}

    def _bend(self, places: np.ndarray) -> np.ndarray:
        """Push the drawing-board plan about, as hills and old field boundaries would."""
        bent = places.copy()
        for wavelength, height in [(11000, 330), (6000, 170), (3000, 70), (1500, 24)] * 3:
            heading, phase = self._rng.uniform(0, math.tau, 2)
            along = (places * cmath.rect(1, -heading)).real
            bent += 1j * cmath.rect(height, heading) * np.sin(math.tau * along / wavelength + phase)
        bent -= bent[0]
        return 1.1 * bent.real + 0.9j * bent.imag

    def _list_turns(self) -> tuple[np.ndarray, np.ndarray]:
        leaving = defaultdict(list)
        for index, (start, _) in enumerate(self._blocks):
            leaving[start].append(index)
        turns = np.array([(index, onto) for index, (_, end) in enumerate(self._blocks) for onto in leaving[end]]).T
        headings = np.array([self._plan[end] - self._plan[start] for start, end in self._blocks])
        right_angles = np.abs(np.angle(headings[turns[1]] / headings[turns[0]])) / (math.pi / 2)
        return turns, _RIGHT_ANGLE_COST * right_angles**2


def _xy(places: Sequence[complex] | np.ndarray) -> np.ndarray:
    return np.column_stack([np.real(places), np.imag(places)])


def _without_loops(way: list[int]) -> list[int]:
    kept: list[int] = []
    for junction in way:
        if junction in kept:
            del kept[kept.index(junction) :]
        kept.append(junction)
    return kept
