"""Cutting an instance down to what an exact solver can take: a few stops, the legs between them, and their cliques."""

from collections.abc import Collection, Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from routing.cdp.fields import UNREACHABLE
from routing.cdp.options import Options
from routing.cdp.solution import Solution, Visit

Leg = tuple[int, int]

_NOISE = 0.15  # of a stop's prize per minute, so that no two lists are alike


def stops_of(solution: Solution | None) -> list[int]:
    return [node for route in solution.routes for node, _stay in route] if solution else []


class Shortlister:
    def __init__(self, options: Options, seed: int = 0) -> None:
        self.options, self.instance = options, options.instance
        self.random = np.random.default_rng(seed % 2**64)
        self.usable: list[int] = np.unique(options.node[1:]).tolist()
        """The stops that a valid solution can visit. A model that has them all is one of the whole instance."""
        self._checks = csr_array(options.checks, dtype=np.float64)
        self._line_worth = options.line_prize.astype(np.float64)
        self._line_worth[list(self.instance.required_lines)] += 10 * (options.prize.max() + self._line_worth.sum() + 1)
        self._shortest = np.array([stays[0][0] if stays else UNREACHABLE for stays in options.reach.stays])
        self._outward, self._homeward = options.reach.outward.copy(), options.reach.homeward.copy()
        self._shortest[0] = self._outward[0] = self._homeward[0] = 0

    def promising(self, count: int, including: Iterable[int] = ()) -> list[int]:
        """Some given stops and the required ones, then the best of the rest until there are `count`."""
        if len(self.usable) <= count:
            return self.usable
        chosen = {*including, *self._ways_to_required_stops()}
        required = [(node, self.options.reach.stays[node][0][0]) for node in dict(self.instance.required_stops)]
        anchors = [0, *dict(required)]
        chosen.update(self.newcomers(count - len(chosen), required, anchors, sum(self.instance.shifts), chosen))
        return sorted(chosen)

    def newcomers(
        self, count: int, kept: Sequence[Visit], anchors: Sequence[int], minutes: int, known: Collection[int]
    ) -> list[int]:
        """Stops for some free minutes near the anchors: a knapsack is filled again and again, each time with others."""
        options = self.options
        barred = options.at({0, *known}.union(*({node} | options.conflicts[node] for node, _stay in kept)))
        line_worth = self._line_worth * ~options.checks[list(options.path_of(tuple(kept)))].any(axis=0)
        approach = np.min([self._distance(node) for node in anchors], axis=0)
        found: list[int] = []
        while len(found) < count and not barred.all():
            for node in self._knapsack(~barred, line_worth, approach, minutes):
                found.append(node)
                barred[options.node == node] = True
                if len(found) == count:
                    break
        return found

    def _knapsack(
        self, free: np.ndarray, line_worth: np.ndarray, approach: np.ndarray, minutes: float
    ) -> Iterator[int]:
        """By prize per minute, where a visit takes its stay and the way from the nearest stop already packed."""
        options = self.options
        luck = self.random.lognormal(0, _NOISE, len(approach))[options.node]
        while minutes >= 0 and free.any():
            time = options.stay + approach[options.node]
            rate = luck * (options.prize + self._checks @ line_worth + 1e-3) / (time + 0.5)
            best = int(np.where(free, rate, -1).argmax())
            node = int(options.node[best])
            yield node
            minutes -= time[best]
            free = free & ~options.at({node} | options.conflicts[node])
            line_worth = line_worth * ~options.checks[best]
            approach = np.minimum(approach, self._distance(node))

    def _distance(self, node: int) -> np.ndarray:
        return self.instance.times[node] / 2 + self.instance.times[:, node] / 2

    def _ways_to_required_stops(self) -> set[int]:
        """Without the triangle inequality, a required stop may be within reach only by way of others."""
        nodes = set()
        for step in (self.options.reach.previous, self.options.reach.following):
            for node, _least in self.instance.required_stops:
                while node:
                    nodes.add(node)
                    node = int(step[node])
        return nodes.intersection(self.usable)

    def legs_among(self, nodes: Iterable[int], shift: int) -> list[Leg]:
        """The legs between these stops and the office that a route of this length could use."""
        ends = np.array([0, *nodes])
        return self.possible(np.stack(np.meshgrid(ends, ends, indexing="ij"), axis=-1).reshape(-1, 2), shift)

    def possible(self, legs: np.ndarray, shift: int) -> list[Leg]:
        """Those of some (from, to) rows that a route of this length could use."""
        tail, head = legs.T
        before, after = self._outward + self._shortest, self._shortest + self._homeward
        fits = (before[tail] + self.instance.times[tail, head] + after[head] <= shift) & (tail != head)
        return [(a, b) for a, b in legs[fits].tolist() if b not in self.options.conflicts[a]]

    def clique_cover(self, nodes: Iterable[int]) -> Iterator[list[int]]:
        """Maximal cliques that hold each of these stops and each incompatible pair of them, built greedily."""
        among = set(nodes)
        rivals = {node: self.options.conflicts[node] & among for node in sorted(among)}
        uncovered = {node: set(others) for node, others in rivals.items()}
        for node, others in rivals.items():
            if not others:
                yield [node]
            while uncovered[node]:
                clique, candidates = [node], others
                while candidates:
                    clique.append(min(candidates & uncovered[node] or candidates))
                    candidates = candidates & rivals[clique[-1]]
                for member in clique:
                    uncovered[member].difference_update(clique)
                yield clique
