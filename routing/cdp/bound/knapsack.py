"""A bound in milliseconds: forget the order of the visits, and pack the shifts' minutes like a knapsack."""

from dataclasses import dataclass

import numpy as np

from routing.cdp.instance import Instance
from routing.cdp.options import Options

_LINE_SHARES = (0.0, 0.1, 0.3, 1.0)  # of a line's prize, paid at every visit that checks it
_BLOCK = 256  # rows of the leg matrix at a time


@dataclass(frozen=True)
class Knapsack:
    bound: float
    line_prices: np.ndarray
    clique_prices: dict[frozenset[int], float]
    """What the best stop of each clique earns above the going rate."""


def pack(options: Options) -> Knapsack:
    """A visit takes its stay and the shortest leg that leads to it. Each clique of a partition gives one at most."""
    minutes = options.stay + _shortest_approach(options)[options.node]
    cliques = _partition(options, options.by_node(options.prize / np.maximum(minutes, 1)))
    clique_of = np.zeros(len(options.conflicts), dtype=np.int64)
    for index, clique in enumerate(cliques):
        clique_of[list(clique)] = index
    member, budget = clique_of[options.node], sum(options.instance.shifts)
    line_prize = options.line_prize * options.checks.any(axis=0)
    with_lines = options.checks @ line_prize

    def packed(share: float) -> Knapsack:
        gain = options.prize + share * with_lines

        def surplus(rate: float) -> np.ndarray:
            best = np.zeros(max(1, len(cliques)))
            np.maximum.at(best, member, gain - rate * minutes)
            return best

        # Any rate for a minute gives a bound, and the bound is convex in the rate.
        low, high = 0.0, float((gain / np.maximum(minutes, 1)).max())
        for _step in range(30):
            left, right = low + 0.45 * (high - low), low + 0.55 * (high - low)
            if (right - left) * budget + surplus(right).sum() < surplus(left).sum():
                low = left
            else:
                high = right
        prices = surplus(low)
        rounding = 1e-12 * (gain.sum() + low * budget + line_prize.sum())
        bound = low * budget + prices.sum() + (1 - share) * line_prize.sum() + rounding
        return Knapsack(bound, share * line_prize, {cliques[i]: prices[i] for i in np.flatnonzero(prices)})

    return min(map(packed, _LINE_SHARES), key=lambda knapsack: knapsack.bound)


def _shortest_approach(options: Options) -> np.ndarray:
    times = options.instance.times
    shortest = times[0].astype(np.int64)
    for first in range(1, len(times), _BLOCK):
        legs = times[first : first + _BLOCK].copy()
        for node, row in enumerate(legs, first):
            row[[node, *options.conflicts[node]]] = np.iinfo(legs.dtype).max
        np.minimum(shortest, legs.min(axis=0), out=shortest)
    shortest[0] = 0
    return shortest


def _partition(options: Options, weight: np.ndarray) -> list[frozenset[int]]:
    """Cliques that hold every node with an option. Where they overlap, a node counts in the last, its heaviest."""
    cliques, left = [], set(options.node[1:].tolist())
    weight = weight.copy()
    for node in np.argsort(-weight).tolist():
        if node in left:
            cliques.append(options.clique_around([node], weight))
            left -= cliques[-1]
            weight[list(cliques[-1])] = -1
    return cliques[::-1]


def packing_seconds(instance: Instance) -> float:
    """A rough guess at listing the options and packing them."""
    return 4e-5 * len(instance.stops) + 3e-9 * len(instance.stops) ** 2
