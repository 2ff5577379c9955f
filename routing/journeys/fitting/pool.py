"""The stops that the search may use. Real journey times for every minute are affordable for a few hundred."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, zip_longest

import numpy as np
from numpy.typing import NDArray

from routing.cdp import lines_checked
from routing.cdp.solution import Routes
from routing.journeys.compiled import Floats
from routing.journeys.fitting.goals import Goals
from routing.journeys.fitting.legs import Clock
from routing.journeys.fitting.parameters import Parameters
from routing.journeys.network import Network

_FOR_AN_AREA = 2  # stops of one area among those chosen for their own prize


def choose_pool(
    network: Network,
    goals: Goals,
    starts: Sequence[Routes],
    clock: Clock,
    generator: np.random.Generator,
    parameters: Parameters,
) -> list[int]:
    """The office, the nodes of the routes in `starts`, some for each requirement, and the most promising others."""
    pool = dict.fromkeys([0, *(node for routes in starts for route in routes for node, _stay in route)])
    if not parameters.pool_size or not goals.instance.stops:
        return list(pool)
    ranking = _Ranking(network, goals, starts[0], clock)
    pool.update(dict.fromkeys(_for_requirements(goals, ranking, clock, parameters)))
    affordable = math.isqrt(parameters.pool_bytes // (2 * clock.length))
    size = min(max(parameters.pool_size, len(pool) + parameters.pool_spare), affordable)
    lists = [
        _in_turn(list(ranking.for_each_place_in_a_route(size))),
        _in_turn(list(ranking.for_each_line(size))),
        iter(ranking.by_promise()),
        ranking.by_own_prize(),
        iter((generator.permutation(len(goals.node_stops)) + 1).tolist()),
    ]
    while len(pool) < size and lists:
        for nodes in list(lists):
            node = next((node for node in nodes if node not in pool and ranking.is_open[node]), None)
            if node is None:
                lists.remove(nodes)
            elif len(pool) < size:
                pool[node] = None
    return list(pool)


def _for_requirements(goals: Goals, ranking: "_Ranking", clock: Clock, parameters: Parameters) -> list[int]:
    """The most promising stops of each, the heaviest requirements first."""
    node_of = {int(stop): node for node, stop in enumerate(goals.node_stops, 1) if goals.stay_prizes[node - 1]}
    first, last = clock.seconds(0), clock.seconds(clock.length)
    lists = []
    for requirement in sorted(goals.requirements, key=lambda requirement: -requirement.weight):
        own = requirement.windows
        stops = np.unique(own["stop"][(first <= own["start"]) & (own["end"] < last)]).tolist()
        nodes = sorted((node_of[stop] for stop in stops if stop in node_of), key=lambda node: ranking.detour[node])
        lists.append(nodes[: parameters.stops_for_a_requirement])
    return list(islice(dict.fromkeys(_in_turn(lists)), parameters.most_required_stops))


def _in_turn(lists: Sequence[Sequence[int]]) -> Iterator[int]:
    return (node for rank in zip_longest(*lists) for node in rank if node is not None)


class _Ranking:
    """Orders nodes by what they would earn for the minutes they would take, on mean journey times."""

    def __init__(self, network: Network, goals: Goals, routes: Routes, clock: Clock) -> None:
        instance, day = goals.instance, network.day
        self._goals, self._day, self._routes = goals, day, routes
        self._stops = np.array([0, *goals.node_stops])
        longest = [(0, 0), *(max(stays, default=(0, 0)) for stays in goals.stay_prizes)]
        self._stay, self._own_prize = np.array(longest, dtype=float).T
        for node in range(1, len(longest)):
            self._own_prize[node] += sum(goals.covering[other] for other in goals.covered_from(node))
        is_closed = [bool(goals.exemption_needed.get(stop)) for stop in self._stops.tolist()]
        self.is_open = np.array([False, *map(bool, goals.stay_prizes)]) & ~np.array(is_closed)

        first, last = clock.span
        self._calls = np.flatnonzero(goals.call_counts & (first <= day.call_departure) & (day.call_departure < last))
        runs_worth = self._watched(self._calls) * self._stay / clock.length
        self._stay_prize = self._own_prize + runs_worth
        self._line_prize = np.zeros((len(longest), len(instance.lines)), np.float32)
        for node, stop in enumerate(instance.stops, 1):
            for line in stop.lines:
                if instance.lines[line].minutes <= self._stay[node]:
                    self._line_prize[node, line] = instance.lines[line].prize
        visited = [0, *(node for route in routes for node, _stay in route)]
        self.detour = (instance.times[visited].astype(float) + instance.times[:, visited].T).min(axis=0)
        self._minutes = 1 + self._stay + self.detour
        self._promise = (self._stay_prize + self._line_prize.sum(axis=1) / 2) / self._minutes

    def by_promise(self) -> list[int]:
        return _best_first(self._promise)

    def by_own_prize(self) -> Iterator[int]:
        """A few stops of each area, since a neglected area has a high prize at all of its stops."""
        taken_nearby = np.zeros(len(self._stops), int)
        pairs = np.asarray(self._goals.instance.incompatible)
        for node in _best_first(self._own_prize / np.sqrt(self._minutes)):
            if taken_nearby[node] < _FOR_AN_AREA:
                taken_nearby[pairs[pairs[:, ::-1] == node]] += 1
                yield node

    def for_each_line(self, count: int) -> Iterator[list[int]]:
        """The best stops of each of the timetable's lines, the lines whose runs are worth most first."""
        day = self._day
        runs = day.call_run[self._calls]
        line_stops = np.unique(day.run_line[runs].astype(np.int64) * day.stop_count + day.call_stop[self._calls])
        lines, stops = np.divmod(line_stops, day.stop_count)
        runs = np.unique(runs)
        line_worth = np.bincount(day.run_line[runs], self._goals.run_worth[runs])
        node_of = np.zeros(day.stop_count, np.intp)
        node_of[self._stops[1:]] = np.arange(1, len(self._stops))
        for line in np.argsort(-line_worth, kind="stable").tolist():
            nodes = node_of[stops[lines == line]]
            nodes = nodes[nodes > 0]
            yield nodes[np.argsort(-self._promise[nodes], kind="stable")][:count].tolist()

    def for_each_place_in_a_route(self, count: int) -> Iterator[list[int]]:
        """The best stand-ins for each visit, and the best additions at either end of each route."""
        for index, route in enumerate(self._routes):
            nodes = [0, *(node for node, _stay in route), 0]
            for position in range(len(route)):
                others = [*self._routes[:index], route[:position], route[position + 1 :], *self._routes[index + 1 :]]
                yield self._between(nodes[position], nodes[position + 2], others)[:count]
            legs = list(pairwise(nodes))
            for before, after in (legs[0], legs[-1]):
                yield self._between(before, after, self._routes)[:count]

    def _between(self, before: int, after: int, routes: Routes) -> list[int]:
        instance = self._goals.instance
        unchecked = np.ones(len(instance.lines), np.float32)
        unchecked[list(lines_checked(instance, routes))] = 0
        minutes = 1 + self._stay + instance.times[before] + instance.times[:, after]
        return _best_first((self._stay_prize + self._line_prize @ unchecked) / minutes)

    def _watched(self, calls: NDArray[np.intp]) -> Floats:
        """For each node, the worth of these calls there and within sight."""
        day, goals = self._day, self._goals
        own = np.bincount(day.call_stop[calls], goals.run_worth[day.call_run[calls]], minlength=day.stop_count)
        return np.array([0, *(own[[stop, *goals.nearby.get(stop, ())]].sum() for stop in goals.node_stops)])


def _best_first(worth: Floats) -> list[int]:
    return (np.argsort(-worth[1:], kind="stable") + 1).tolist()
