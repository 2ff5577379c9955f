"""The baseline: Figure 6 of the paper, which imitates how controllers choose their stops by hand."""

import math
import time
from collections import defaultdict

import numpy as np

from routing.cdp.checker import solution_of, unmet_requirements
from routing.cdp.fields import UNREACHABLE
from routing.cdp.instance import Instance
from routing.cdp.requirements import Reach, least_stays, not_met_together, reach_of
from routing.cdp.solution import Solution, Visit

RUNS = 30
_MOST_RUNS = 300  # while none has met the requirements
_NEAREST = 20  # about as many as a stop has arcs in the paper's graph


def greedy(instance: Instance, *, seed: int = 0, seconds: float = math.inf) -> Solution:
    """The best of 30 runs, or of as many as fit in `seconds`. Raises Infeasible if none met the requirements."""
    deadline = time.monotonic() + seconds
    city = _City(instance, reach_of(instance))
    random = np.random.default_rng(seed % 2**64)
    runs: list[tuple[int, Solution]] = []
    while len(runs) < RUNS or (len(runs) < _MOST_RUNS and min(missed for missed, _solution in runs)):
        routes = _Day(city, random).routes()
        stops, lines = unmet_requirements(instance, routes)
        runs.append((len(stops) + len(lines), solution_of(instance, routes)))
        if time.monotonic() > deadline:
            break
    missed, best = min(runs, key=lambda run: (run[0], -run[1].prize))
    if missed:
        raise not_met_together(instance, *unmet_requirements(instance, best.routes))
    return best


class _City:
    """What all the runs share."""

    def __init__(self, instance: Instance, reach: Reach) -> None:
        self.instance, self.reach = instance, reach
        self.shortest = np.array([stays[0][0] if stays else UNREACHABLE for stays in reach.stays], dtype=np.int64)
        self.home = instance.times[:, 0].astype(np.int64)
        self._heads: dict[int, list[int]] = defaultdict(list)
        if instance.travel is None and instance.arcs is not None:
            for tail, head, _seconds in instance.arcs.tolist():
                self._heads[tail].append(head)

    def neighbours(self, node: int) -> list[int]:
        """The ends of the node's arcs. An instance with `travel` has no graph, so there the nearest stand in."""
        if self.instance.travel is not None and node not in self._heads:
            self._heads[node] = np.argsort(self.instance.times[node], kind="stable")[: _NEAREST + 1].tolist()
        return self._heads[node]


class _Day:
    """One run. The figure knows no requirements: here each controller sees to those first, the nearest each time."""

    def __init__(self, city: _City, random: np.random.Generator) -> None:
        self._city, self._instance, self._random = city, city.instance, random
        self._free = city.shortest < UNREACHABLE
        self._checked: set[int] = set()
        self._required = least_stays(city.instance)

    def routes(self) -> list[list[Visit]]:
        return [self._route(shift) for shift in self._instance.shifts]

    def _route(self, shift: int) -> list[Visit]:
        route: list[Visit] = []
        traversed = np.zeros(len(self._free), dtype=np.bool_)
        last = here = 0
        while True:
            # A leg runs straight from the last visit, however the controller wandered in looking for the next.
            legs = self._instance.times[last].astype(np.int64)
            room = shift - legs - self._city.home
            possible = self._free & (room >= self._city.shortest)
            if not possible.any():
                return route
            visit = self._duty(legs, room, possible)
            if visit is None and not route:
                start = int(self._random.choice(np.flatnonzero(possible)))
                visit = self._best([start], np.zeros_like(legs), room, even_for_nothing=True)
            while visit is None:
                visit = self._best([node for node in self._city.neighbours(here) if possible[node]], legs, room)
                if visit is None:
                    traversed[here] = True
                    onward = np.flatnonzero(possible & ~traversed)
                    if not len(onward):
                        return route
                    here = int(onward[self._instance.times[here, onward].argmin()])
                    visit = self._best([here], legs, room)
            self._make(visit)
            route.append(visit)
            last = here = visit[0]
            shift -= int(legs[last]) + visit[1]

    def _best(
        self, nodes: list[int], legs: np.ndarray, room: np.ndarray, *, even_for_nothing: bool = False
    ) -> Visit | None:
        """The visit with the most prize for its time."""
        best, best_ratio = None, -1.0 if even_for_nothing else 0.0
        for node in nodes:
            for minutes, prize in self._city.reach.stays[node]:
                earned = prize + sum(self._instance.lines[line].prize for line in self._new_lines(node, minutes))
                ratio = earned / max(int(legs[node]) + minutes, 0.5)
                if minutes <= room[node] and ratio > best_ratio:
                    best, best_ratio = (node, minutes), ratio
        return best

    def _duty(self, legs: np.ndarray, room: np.ndarray, possible: np.ndarray) -> Visit | None:
        """A quick visit that meets a requirement. Chance blurs the times, so that the runs differ."""
        lines = set(self._instance.required_lines) - self._checked
        nodes = np.flatnonzero(possible).tolist() if lines else [node for node in self._required if possible[node]]
        best, least = None, math.inf
        for node in nodes:
            if node not in self._required and lines.isdisjoint(self._instance.stops[node - 1].lines):
                continue
            for minutes, _prize in self._city.reach.stays[node]:
                met = (node in self._required) + len(lines & self._new_lines(node, minutes))
                if met and minutes <= room[node]:
                    cost = (legs[node] + minutes + 1) / met * self._random.uniform(1, 2)
                    if cost < least:
                        best, least = (node, minutes), cost
        return best

    def _new_lines(self, node: int, minutes: int) -> set[int]:
        lines = self._instance.lines
        return {line for line in self._instance.stops[node - 1].lines if lines[line].minutes <= minutes} - self._checked

    def _make(self, visit: Visit) -> None:
        self._checked |= self._new_lines(*visit)
        self._free[[visit[0], *self._instance.conflicts[visit[0]]]] = False
