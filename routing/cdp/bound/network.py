"""Some of the options, laid out for the pricing kernels: in whole ticks, and in clusters of stops that lie close."""

import math
from typing import NamedTuple

import numpy as np

from routing.cdp.options import Options

NO_LEG = 30_000
_MOST_TICKS = 1000  # in a shift
_TICKS_A_PASS = 16
_CLUSTER_STOPS = 8
_BLOCK = 256  # rows of the leg matrix at a time


class Network(NamedTuple):
    """Options have their own numbers here, cluster by cluster. The office is option 0 and place 0, in no cluster."""

    option: np.ndarray  # each one's number in Options
    place: np.ndarray  # each one's row and column in `legs`
    stay: np.ndarray
    earliest: np.ndarray  # no route has ended this stay sooner
    legs: np.ndarray  # NO_LEG between stops that exclude each other
    first: np.ndarray  # cluster c holds the options from first[c] up to first[c + 1]
    approach: np.ndarray  # [place, cluster]: the shortest leg into the cluster
    shortest_step: int  # of a leg and the stay after it


class Ticks:
    """Times in a unit that is coarse enough for pricing. A route that fits its shift also fits it in ticks.

    Times are rounded down. Pricing cannot take a step of no time, so such a step takes one tick, and every shift gets
    one more tick for each stop at which that can happen.
    """

    def __init__(self, options: Options) -> None:
        shifts, times = options.instance.shifts, options.instance.times
        self.unit = max(1, math.ceil(max(shifts) / _MOST_TICKS))
        self.instant = np.zeros(len(times), dtype=np.bool_)
        self.instant[options.node[1:][options.stay[1:] < self.unit]] = True
        for node in np.flatnonzero(self.instant):
            self.instant[node] = np.delete(times[:, node], node).min() < self.unit
        spare = int(self.instant.sum())
        self.is_exact = self.unit == 1 and not spare
        self.is_usable = spare <= _MOST_TICKS
        self.shifts, self.counts = np.unique([shift // self.unit + spare for shift in shifts], return_counts=True)
        self._options = options

    def legs(self, origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        legs = self._options.instance.times[origins, targets]
        return self.of_legs(legs, targets)

    def of_legs(self, legs: np.ndarray, targets: np.ndarray) -> np.ndarray:
        if not self.is_exact:
            legs = np.maximum(legs // self.unit, self.instant[targets])
        return np.minimum(legs, NO_LEG)


def pricing_passes(options: Options) -> float:
    """About how many passes the dynamic program makes. Each moves on by one stay, and by no more than its lanes."""
    shift = max(options.instance.shifts, default=0)
    unit = max(1, shift / _MOST_TICKS)
    return shift / unit / min(_TICKS_A_PASS, 1 + options.stay[1:].min(initial=shift) / unit)


def pricing_seconds(options: Options) -> float:
    """A rough guess at one round on the whole network, until one has been timed."""
    return 8e-10 * len(options) ** 2 * pricing_passes(options)


def network_of(options: Options, ticks: Ticks, chosen: np.ndarray) -> Network:
    """`chosen` says for each option whether to take it."""
    times = options.instance.times
    nodes = np.concatenate([[0], *_clusters(times, np.setdiff1d(options.node[chosen], [0]))]).astype(np.int64)
    place_of = np.full(len(times), -1)
    place_of[nodes] = range(len(nodes))
    option = np.union1d([0], np.flatnonzero(chosen))
    option = option[np.argsort(place_of[options.node[option]], kind="stable")]
    place, stay = place_of[options.node[option]], options.stay[option] // ticks.unit

    legs = np.empty((len(nodes), len(nodes)), dtype=np.int16)
    for row in range(0, len(nodes), _BLOCK):
        legs[row : row + _BLOCK] = ticks.of_legs(times[nodes[row : row + _BLOCK]].take(nodes, axis=1), nodes)
    a, b = place_of[options.instance.incompatible.T]
    a, b = a[(a > 0) & (b > 0)], b[(a > 0) & (b > 0)]
    legs[a, b] = legs[b, a] = NO_LEG
    np.fill_diagonal(legs, NO_LEG)

    starts = np.arange(1, len(nodes), _CLUSTER_STOPS)
    approach = np.full((len(nodes), len(starts)), NO_LEG, dtype=np.int16)
    for member in range(1, _CLUSTER_STOPS + 1):
        into = legs[:, member::_CLUSTER_STOPS]
        np.minimum(approach[:, : into.shape[1]], into, out=approach[:, : into.shape[1]])
    earliest = (options.reach.outward[options.node[option]] + stay) * ticks.is_exact
    step = int((legs.min(axis=0)[place] + stay)[1:].min(initial=NO_LEG))
    return Network(option, place, stay, earliest, legs, np.searchsorted(place, [*starts, len(nodes)]), approach, step)


def _clusters(times: np.ndarray, nodes: np.ndarray) -> list[np.ndarray]:
    """From the outskirts inwards, each stop that is left takes its nearest ones. Only the last cluster is not full."""
    clusters = []
    left = nodes[np.argsort(-times[0, nodes])]
    while len(left) > _CLUSTER_STOPS:
        legs = times[left[0], left]
        legs[0] = -1
        nearest = np.argpartition(legs, _CLUSTER_STOPS)[:_CLUSTER_STOPS]
        clusters.append(left[nearest])
        left = np.delete(left, nearest)
    return [*clusters, left]
